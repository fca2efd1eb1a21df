"""One replan: the best evasive path, and the alternatives that really differ from it."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from core.geometry import Floats, direction, length, unit, wrap
from core.paths import Path
from core.planning.costs import GOAL_RADIUS, CostMap, Situation, cost_map
from core.planning.curves import join, run_for
from core.planning.lattice import (
    POINT,
    SPACING,
    START,
    WAIT,
    Lattice,
    Order,
    corners,
    facing,
    shape,
    timed,
)
from core.planning.route import continued, straight_on
from core.planning.search import Trail, flood, free_moves, search
from core.planning.traffic import Passing

ESCAPE = 6.0  # spans to be sailed, in any direction, when the track ahead ends on land
COARSENESS = 2  # cells a side within which nodes are rivals
# Each try weighs the distance to go more, which finds a worse path sooner. (weight, most nodes)
TRIES = ((1.2, 30_000), (2.5, 15_000), (10.0, 15_000), (100.0, 30_000))
ALTERNATIVE_TRIES = ((1.3, 6_000),)
DEAREST = 10.0  # spans by which an alternative may cost more than the best path
TIMID_COST = 2.0  # spans; rule 8: of opening with nothing, or with a turn too small to be seen
PORT_COST = 10.0  # spans; of opening to port while a ship is crossing or head-on
FICKLE_COST = 0.6  # spans; of opening otherwise than the last suggestion did
LOYALTY = 0.15  # share by which a least bad path must be better, to change sides
SPARE = 1.1  # margin that a path must keep without its last turn
HOOK = 2.5  # spans from the end within which a last turn is left out, if that is safe
# Turns in points, each with a share of the cruising speed.
LAST_RESORTS = (
    (0, 0.0),
    (0, 1.0),
    *((side * turn, 1.0) for turn in (2, 4, 6) for side in (-1, 1)),
    (-6, 0.5),
    (6, 0.5),
)
LAST_RESORT_RUN = 3.5  # spans
CONCERN = 2.5  # limits within which a target matters to a path


class Plan(NamedTuple):
    path: Path
    waypoints: Floats  # (n, 2)
    orders: tuple[Order, ...]
    passings: tuple[Passing, ...]
    shore_margin: float

    @property
    def margin(self) -> float:
        """Under 1 the path is unsafe. The shore counts only if it is too near."""
        shore = self.shore_margin if self.shore_margin < 1 else math.inf
        return min([shore, *(passing.margin for passing in self.passings)])

    @property
    def lawful(self) -> bool:
        return all(passing.lawful for passing in self.passings)

    @property
    def merit(self) -> tuple[float, bool]:
        """Greater is better: safe or the least bad, then within the rules."""
        return min(self.margin, 1.0), self.lawful

    @property
    def concerns(self) -> dict[int, Passing]:
        """By target id, the passings that are close enough to have shaped the path."""
        return {
            passing.encounter.target.id: passing
            for passing in self.passings
            if passing.distance < CONCERN * passing.encounter.limit and not passing.encounter.hidden
        }

    @property
    def sides(self) -> dict[int, Passing]:
        """Those of them that happen between the ends of the path, and so on one side."""
        start, end = self.path.times[[0, -1]]
        return {key: each for key, each in self.concerns.items() if start < each.time < end - 1e-3}


def plan(situation: Situation, offered: Plan | None = None) -> list[Plan]:
    """The best plan first; none if land bars every way. `offered` is the one on screen."""
    searcher, habit = _Searcher(situation), offered.orders[0] if offered else None
    best = searcher.find(lambda order: searcher.reluctance(order, habit), TRIES)
    plans = [best] if best else []
    for kind in ("starboard", "slow", "port"):
        if best and kind != _kind(best.orders[0]) and (other := searcher.alternative(kind)):
            plans.append(other)
    if best and not searcher.steady(best):
        searcher.map.domains.add_habits(situation.habits)
        if steady := searcher.find(lambda order: searcher.reluctance(order, habit), TRIES):
            plans.insert(0, steady)
        if offered is not None:
            plans += searcher.repeats(offered)
    if all(each.margin < 1 for each in plans):
        plans += searcher.last_resorts()
    plans = [each for each in plans if each.shore_margin > 0]
    plans.sort(key=searcher.rank, reverse=True)
    distinct = plans[:1]
    for other in plans[1:]:
        worthy = other.merit >= plans[0].merit
        if worthy and all(_differ(other, each) for each in distinct):
            distinct.append(other)
    return distinct


def slows(order: Order) -> bool:
    return order.after < 0.75 * order.before


def _kind(order: Order) -> str:
    if order.turn:
        return "port" if order.turn > 0 else "starboard"
    return "slow" if slows(order) else "hold"


def _differ(one: Plan, other: Plan) -> bool:
    """Whether they pass some target on different sides, or only one of them slows down."""
    mine, theirs = one.sides, other.sides
    if any(mine[key].to_port != theirs[key].to_port for key in mine.keys() & theirs.keys()):
        return True
    return slows(one.orders[0]) != slows(other.orders[0])


class _Searcher:
    """What the searches of one replan share."""

    def __init__(self, situation: Situation) -> None:
        self.situation, self.scale = situation, situation.scale
        self._meeting = situation.rules and any(
            each.meeting for each in situation.traffic.encounters
        )
        self._least = math.inf  # the cost of the best trail so far
        self.map: CostMap = cost_map(situation)
        frame, costs, _ = self.map
        course = situation.course - frame.heading
        self.lattice = Lattice.of(self.scale, situation.own.speed, course, situation.rules)
        goal = frame.to_body(situation.track.line[-1])
        remaining = direct = length(costs.grid.centres() - goal)
        if situation.shore is not None:
            moves = free_moves(costs.grid.cell, self.scale.speed)
            remaining = flood(costs._replace(timed=None), moves, goal)
        self.rejoins = bool(
            length(goal) > GOAL_RADIUS * self.scale.span
            and np.isfinite(remaining[costs.grid.locate((0.0, 0.0))])
            and not situation.track.blocked
        )
        if not self.rejoins:
            remaining = direct = ESCAPE * self.scale.span - length(costs.grid.centres())
        self.facing = facing(remaining, course, self.scale)
        self.remaining = np.where(direct < GOAL_RADIUS * self.scale.span, 0.0, remaining)

    def reluctance(self, order: Order, habit: Order | None = None) -> float:
        cost = TIMID_COST * (abs(order.turn) < 2 and not slows(order) and self.situation.fresh)
        if order.turn > 0 and self._meeting and self.situation.fresh:
            cost += PORT_COST
        if habit is not None and (order.turn, slows(order)) != (habit.turn, slows(habit)):
            cost += FICKLE_COST
        return cost * self.scale.span

    def steady(self, candidate: Plan) -> bool:
        """Whether it passes each target on the same side as the last suggestion did."""
        now, before = candidate.sides, self.situation.habits
        return all(now[key].to_port == before[key].to_port for key in now.keys() & before.keys())

    def rank(self, candidate: Plan) -> tuple[float, bool, bool]:
        steady = self.steady(candidate)
        safety = 1.0 if candidate.margin >= 1 else candidate.margin * (1 - LOYALTY * (not steady))
        return safety, candidate.lawful, steady

    def alternative(self, kind: str) -> Plan | None:
        def bias(order: Order) -> float:
            pure = _kind(order) == kind and not (order.turn and slows(order))
            return self.reluctance(order) if pure else math.inf

        return self.find(bias, ALTERNATIVE_TRIES)

    def repeats(self, offered: Plan) -> Iterator[Plan]:
        """The last suggestion from where own ship now is: its first turn moved on, or all turns."""
        own, course, old = self.situation.own, self.situation.course, offered.waypoints
        orders = (offered.orders[0]._replace(before=round(own.speed, 1)), *offered.orders[1:])
        first = own.position + math.dist(old[0], old[1]) * unit(course)
        moved = old[2:] + (first - old[1]) * (length(old[2:] - old[-1]) > self.scale.span)[:, None]
        for rest in (old[2:], moved):
            if (found := self._plan([own.position, first, *rest], orders)) is not None:
                yield found

    def last_resorts(self) -> Iterator[Plan]:
        """One bold action and then straight on, whatever the rules and the route (rule 2(b)).

        With danger on every side the search runs out of nodes, so these are simply tried.
        """
        own, course, scale = self.situation.own, self.situation.course, self.scale
        for turn, share in LAST_RESORTS:
            speed = share * scale.speed
            first = Order(turn, round(own.speed, 1), speed)
            if first not in self.lattice.openings:
                continue
            orders = (first, *[Order(0, speed, speed)] * (2 if speed else 1))
            corner = own.position + shape(first, scale).run * unit(course)
            end = corner + LAST_RESORT_RUN * scale.span * unit(course + turn * POINT)
            waypoints = [own.position, corner, end] if turn else [own.position, end]
            if (found := self._plan(waypoints, orders)) is not None:
                yield found

    def find(
        self, bias: Callable[[Order], float], tries: Sequence[tuple[float, int]]
    ) -> Plan | None:
        moves = self.lattice.biased([bias(order) for order in self.lattice.openings])
        for weight, most_nodes in tries:
            trail = search(
                self.map.costs,
                moves,
                (0.0, 0.0),
                weight * self.remaining,
                facing=self.facing._replace(extra=weight * self.facing.extra),
                mode=START,
                coarseness=COARSENESS,
                period=WAIT * self.scale.beat * 0.999,
                most_nodes=most_nodes,
            )
            if trail.arrived:
                break
        if len(trail.moves) == 0 or (tries is not TRIES and not self._worthy(trail)):
            return None
        self._least = min(self._least, trail.cost)
        return self._finished(trail)

    def _worthy(self, trail: Trail) -> bool:
        return trail.arrived and trail.cost < self._least + DEAREST * self.scale.span

    def _finished(self, trail: Trail) -> Plan | None:
        """The trail with the neatest ending that is safe, or else with the least bad one."""
        situation, scale = self.situation, self.scale
        orders = tuple(self.lattice.orders[move] for move in trail.moves)
        nodes = self.map.frame.to_map(trail.points)
        start = [nodes[0], *corners(orders, nodes, situation.course, scale)]
        endings = [[*start, nodes[-1]]]
        if trail.arrived and self.rejoins and len(start) > 1:
            endings = self._rejoining(start) + endings
            if len(start) > 2 and length(situation.track.line[-1] - start[-1]) < HOOK * scale.span:
                direct = self._plan(self._rejoining(start[:-1])[0], orders)
                if direct is not None and direct.margin >= SPARE and direct.lawful:
                    return direct
        plans = []
        for ending in endings:
            if (candidate := self._plan(ending, orders)) is not None:
                plans.append(candidate)
                if candidate.margin >= 1:
                    break
        return max(plans, key=lambda each: each.merit, default=None)

    def _plan(self, waypoints: list[Floats], orders: tuple[Order, ...]) -> Plan | None:
        situation, scale = self.situation, self.scale
        points = join(np.array(waypoints), scale.radius, SPACING * scale.span)
        if points is None:
            return None
        path = timed(points, orders, situation.own.time, scale)
        shore = situation.shore.margin(points, scale.shore) if situation.shore else 1.0
        judged = path
        if (
            min(math.dist(each, situation.track.line[-1]) for each in waypoints[-2:])
            > scale.span / 2
        ):
            # It rejoins nothing, so a danger that lies just beyond its end must count against it.
            onward = straight_on(
                points[-1], float(direction(points[-1] - points[-2])), scale.speed * scale.warning
            )
            judged = continued(path, onward, scale.speed)
        passings = tuple(situation.traffic.passings(judged))
        return Plan(path, np.array(waypoints), orders, passings, shore)

    def _rejoining(self, start: list[Floats]) -> list[list[Floats]]:
        """Waypoints that go on to the goal: with a turn onto the track there, and without."""
        goal, onward = self.situation.track.line[-1], self.situation.track.onward
        if onward is None:
            return [[*start, goal]]
        turn = abs(wrap(onward - float(direction(goal - start[-1]))))
        run = run_for(turn, self.scale.radius) + SPACING * self.scale.span
        return [[*start, goal, goal + run * unit(onward)], [*start, goal]]
