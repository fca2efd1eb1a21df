"""Orders and waypoints laid out as a path, and checked exactly against targets and shore."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from core.geometry import Floats, direction, length, unit, wrap
from core.paths import Path
from core.planning.costs import Situation
from core.planning.curves import join, run_for
from core.planning.lattice import POINT, SPACING, Order, sail, timed
from core.planning.route import continued, straight_on
from core.planning.traffic import Passing

CONCERN = 2.5  # limits within which a target matters to a path
SPARE = 1.1  # margin that a path must keep without its last turn
HOOK = 2.5  # spans from the end within which a last turn is left out, if that is safe
DEAD_AHEAD = math.radians(1)  # a goal so near the bow needs no turn


class Plan(NamedTuple):
    path: Path
    waypoints: Floats  # (n, 2)
    orders: tuple[Order, ...]
    passings: tuple[Passing, ...]
    shore_margin: float
    cost: float = math.inf  # on the grid, in metres

    @property
    def margin(self) -> float:
        """Under 1 the path is unsafe. The shore counts only if it is too near."""
        shore = self.shore_margin if self.shore_margin < 1 else math.inf
        return min([shore, *(passing.margin for passing in self.passings)])

    @property
    def lawful(self) -> bool:
        return all(passing.lawful for passing in self.passings)

    @property
    def will_do(self) -> bool:
        return self.margin >= 1 and self.lawful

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
    def sides(self) -> dict[int, int]:
        """By target id, the side on which each of those is passed, if she is."""
        return {key: each.side for key, each in self.concerns.items() if each.side}

    def keeps(self, sides: Mapping[int, int]) -> bool:
        """Whether it passes no target on another side than those."""
        return all(
            each.side * sides.get(each.encounter.target.id, 0) >= 0
            for each in self.passings
            if not each.encounter.hidden
        )


def laid_out(
    situation: Situation, waypoints: list[Floats], orders: tuple[Order, ...]
) -> Plan | None:
    """None if the waypoints leave no room for their turns."""
    scale = situation.scale
    points = join(np.array(waypoints), scale.radius, SPACING * scale.span)
    if points is None:
        return None
    path = judged = timed(points, orders, situation.own.time, scale)
    shore = situation.shore.margin(points, scale.shore) if situation.shore else 1.0
    if min(math.dist(each, situation.track.line[-1]) for each in waypoints[-2:]) > scale.span / 2:
        # It rejoins nothing, so a danger that lies just beyond its end must count against it.
        course = float(direction(points[-1] - points[-2]))
        onward = straight_on(points[-1], course, scale.speed * scale.warning)
        judged = continued(path, onward, scale.speed)
    passings = tuple(situation.traffic.passings(judged))
    return Plan(path, np.array(waypoints), orders, passings, shore)


def from_manoeuvre(situation: Situation, orders: tuple[Order, ...]) -> Plan | None:
    """The orders, and then a turn for the goal."""
    own, scale, goal = situation.own, situation.scale, situation.track.line[-1]
    corners, end, course = sail(orders, own.position, situation.course, scale)
    start = [own.position, *corners]
    turn = wrap(float(direction(goal - end)) - course)
    if abs(turn) > DEAD_AHEAD:
        points = round(turn / POINT)
        start.append(end + run_for((abs(points) + 1) * POINT, scale.radius) * unit(course))
        orders += (Order(points, scale.speed, scale.speed),)
    return _first_safe(situation, _rejoining(situation, start), orders)


def from_trail(situation: Situation, orders: tuple[Order, ...], arrived: bool) -> Plan | None:
    """What a search found, with the neatest ending that is safe."""
    own, scale = situation.own, situation.scale
    corners, end, _ = sail(orders, own.position, situation.course, scale)
    start = [own.position, *corners]
    endings = [[*start, end]]
    if arrived and corners:
        endings = _rejoining(situation, start) + endings
        if len(corners) > 1 and length(situation.track.line[-1] - start[-1]) < HOOK * scale.span:
            direct = laid_out(situation, _rejoining(situation, start[:-1])[0], orders)
            if direct is not None and direct.margin >= SPARE and direct.lawful:
                return direct
    return _first_safe(situation, endings, orders)


def _first_safe(
    situation: Situation, choices: list[list[Floats]], orders: tuple[Order, ...]
) -> Plan | None:
    """Or else the least bad."""
    plans = []
    for waypoints in choices:
        if (candidate := laid_out(situation, waypoints, orders)) is not None:
            plans.append(candidate)
            if candidate.margin >= 1:
                break
    return max(plans, key=lambda each: each.merit, default=None)


def _rejoining(situation: Situation, start: list[Floats]) -> list[list[Floats]]:
    """Waypoints that go on to the goal: with a turn onto the track there, and without."""
    scale, goal, onward = situation.scale, situation.track.line[-1], situation.track.onward
    if onward is None:
        return [[*start, goal]]
    turn = abs(wrap(onward - float(direction(goal - start[-1]))))
    run = run_for(turn, scale.radius) + SPACING * scale.span
    return [[*start, goal, goal + run * unit(onward)], [*start, goal]]
