"""One replan: the best evasive path, and the alternatives that really differ from it."""

import functools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from core.geometry import Floats, length, unit
from core.planning.costs import GOAL_RADIUS, Situation, cost_map
from core.planning.lattice import START, WAIT, Lattice, Order, facing, sail
from core.planning.manoeuvres import manoeuvres
from core.planning.plans import Plan, from_manoeuvre, from_trail, laid_out
from core.planning.search import flood, free_moves, search

ESCAPE = 6.0  # spans to be sailed, in any direction, when the track ahead ends on land
COARSENESS = 2  # cells a side within which nodes are rivals
# Each try weighs the distance to go more, which finds a worse path sooner. (weight, most nodes)
TRIES = ((1.2, 30_000), (2.5, 15_000), (10.0, 15_000), (100.0, 30_000))
SHORT_TRY = ((1.3, 10_000),)  # when a plain manoeuvre will do
CHECKS = 3  # plain manoeuvres of each kind that are checked, until one will do
LOYALTY = 0.15  # share by which a least bad path must be better, to change sides

# Costs, in spans of extra distance.
DEAREST = 10.0  # by which an alternative may cost more than the best path
INTRICACY_COST = 3.0  # of a path that is not a plain manoeuvre
TIMID_COST = 2.0  # rule 8: of opening with nothing, or with a turn too small to be seen
PORT_COST = 10.0  # of opening to port while a ship is crossing or head-on
FICKLE_COST = 0.6  # of opening otherwise than the suggestion on screen

# Turns in points, one after another, with a share of the cruising speed.
LAST_RESORTS = (
    ((0,), 0.0),
    ((0,), 1.0),
    *(((side * turn,), 1.0) for turn in (2, 4) for side in (-1, 1)),
    *(((side * 4,) * count, 1.0) for count in (2, 3) for side in (-1, 1)),
    *(((side * 4,), 0.5) for side in (-1, 1)),
)
LAST_RESORT_RUN = 2.5  # spans


def plan(situation: Situation) -> list[Plan]:
    """The best plan first; none if land bars every way."""
    planner = _Planner(situation)
    plans = planner.propose(TRIES)
    if plans and not max(plans, key=planner.rank).keeps(situation.sides):
        planner.map.domains.add_sides(situation.sides)
        plans += planner.propose(TRIES[:2])
    if all(each.margin < 1 for each in plans):
        plans += planner.last_resorts()
    plans = sorted((each for each in plans if each.shore_margin > 0), key=planner.rank)[::-1]
    distinct = plans[:1]
    for other in plans[1:]:
        worthy = other.merit >= plans[0].merit
        if worthy and all(_differ(other, each) for each in distinct):
            distinct.append(other)
    return distinct


def _differ(one: Plan, other: Plan) -> bool:
    """Whether they pass some target on different sides, or only one of them slows down."""
    return not one.keeps(other.sides) or one.orders[0].slows != other.orders[0].slows


def _kind(order: Order) -> tuple[int, bool]:
    """To starboard, straight on or to port; and whether it is a slowing alone."""
    return int(np.sign(order.turn)), order.slows and not order.turn


class _Planner:
    """What the searches of one replan share."""

    def __init__(self, situation: Situation) -> None:
        self.situation, self.scale = situation, situation.scale
        self.map = cost_map(situation)
        self._course = situation.course - self.map.frame.heading
        self._goal = self.map.frame.to_body(situation.track.line[-1])
        lattice = Lattice.of(self.scale, situation.own.speed, self._course, situation.rules)
        self._lattice = lattice.biased([self._reluctance(order) for order in lattice.openings])
        self._rejoins = bool(
            length(self._goal) > GOAL_RADIUS * self.scale.span and not situation.track.blocked
        )

    def rank(self, candidate: Plan) -> tuple[float, bool, bool, float]:
        """Safe or the least bad; then lawful; then on the same sides as before; then cheap."""
        steady = candidate.keeps(self.situation.sides)
        safety = 1.0 if candidate.margin >= 1 else candidate.margin * (1 - LOYALTY * (not steady))
        return safety, candidate.lawful, steady, -candidate.cost

    def propose(self, tries: Sequence[tuple[float, int]]) -> list[Plan]:
        """Plain manoeuvres, and the path of the A* search unless it could not be better."""
        plans = list(self._plain()) if self.situation.rules and self._rejoins else []
        least = min((each.cost for each in plans if each.will_do), default=math.inf)
        if least > length(self._goal) + 2 * INTRICACY_COST * self.scale.span:
            plans += self._searched(SHORT_TRY if least < math.inf else tries, least)
        return plans

    def last_resorts(self) -> Iterator[Plan]:
        """One bold action and then straight on, whatever the rules and the route (rule 2(b)).

        With danger on every side no way to the goal is any good, so these are simply tried.
        """
        own, course, scale = self.situation.own, self.situation.course, self.scale
        for turns, share in LAST_RESORTS:
            speed = share * scale.speed
            first = Order(turns[0], round(own.speed, 1), speed)
            if first not in self._lattice.openings:
                continue
            later = (*turns[1:], 0, 0) if speed else (0,)
            orders = (first, *(Order(turn, speed, speed) for turn in later))
            corners, place, onward = sail(orders[: len(turns)], own.position, course, scale)
            end = place + LAST_RESORT_RUN * scale.span * unit(onward)
            if found := laid_out(self.situation, [own.position, *corners, end], orders):
                yield found

    def _reluctance(self, order: Order) -> float:
        situation, shown = self.situation, self.situation.opening
        meeting = situation.rules and any(each.meeting for each in situation.traffic.encounters)
        cost = TIMID_COST * (situation.fresh and abs(order.turn) < 2 and not order.slows)
        cost += PORT_COST * (situation.fresh and order.turn > 0 and meeting)
        if shown is not None and (order.turn, order.after) != (shown.turn, shown.after):
            cost += FICKLE_COST
        return cost * self.scale.span

    def _plain(self) -> Iterator[Plan]:
        checks: dict[tuple[int, bool], int] = {}
        dearest = DEAREST * self.scale.span
        for cost, moves in manoeuvres(
            self.map.costs, self._lattice, self._course, self._goal, self.scale, dearest
        ):
            orders = tuple(self._lattice.orders[move] for move in moves)
            kind = _kind(orders[0])
            if checks.setdefault(kind, CHECKS) and (
                found := from_manoeuvre(self.situation, orders)
            ):
                checks[kind] = 0 if found.will_do else checks[kind] - 1
                yield found._replace(cost=cost)

    def _searched(self, tries: Sequence[tuple[float, int]], least: float) -> Iterator[Plan]:
        """Nothing, if the path costs more than `least`."""
        remaining, rejoins = self._remaining
        turning = facing(remaining, self._course, self.scale)
        for weight, most_nodes in tries:
            trail = search(
                self.map.costs,
                self._lattice.moves,
                (0.0, 0.0),
                weight * remaining,
                facing=turning._replace(extra=weight * turning.extra),
                mode=START,
                coarseness=COARSENESS,
                period=WAIT * self.scale.beat * 0.999,
                most_nodes=most_nodes,
            )
            if trail.arrived:
                break
        cost = trail.cost + INTRICACY_COST * self.scale.span if trail.arrived else math.inf
        orders = tuple(self._lattice.orders[move] for move in trail.moves)
        if orders and cost <= least:
            found = from_trail(self.situation, orders, trail.arrived and rejoins)
            yield from [found._replace(cost=cost)] if found else []

    @functools.cached_property
    def _remaining(self) -> tuple[Floats, bool]:
        """The distance to go from each cell, and whether that is to the goal or only away."""
        costs, span = self.map.costs, self.scale.span
        remaining = direct = length(costs.grid.centres() - self._goal)
        if self.situation.shore is not None:
            moves = free_moves(costs.grid.cell, self.scale.speed)
            remaining = flood(costs._replace(timed=None), moves, self._goal)
        rejoins = self._rejoins and bool(np.isfinite(remaining[costs.grid.locate((0.0, 0.0))]))
        if not rejoins:
            remaining = direct = ESCAPE * span - length(costs.grid.centres())
        return np.where(direct < GOAL_RADIUS * span, 0.0, remaining), rejoins
