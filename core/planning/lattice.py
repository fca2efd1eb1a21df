"""The T-shaped neighbourhood: the moves that a vessel can make, and the path that they add up to.

A mode is a heading, counted from the present course, and an engine order. A move goes straight on,
or runs as far as its turn needs, turns left or right, and runs on.
"""

import functools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from core.geometry import Floats, rotate, unit
from core.paths import Path
from core.planning.curves import along, join, mileage, run_for
from core.planning.scale import Scale
from core.planning.search import Facing, Moves

HEADINGS = 24
POINT = math.tau / HEADINGS  # 15°
TURNS = (1, 2, 3, 4, 6)  # points
ENGINE = (1.0, 0.5, 0.0)  # shares of the cruising speed
START = HEADINGS * len(ENGINE)  # the mode of the first node
STRIDE = 0.9  # spans, the shortest move
ENGINE_STRIDE = 0.3  # but for a change of speed, which is to be readily apparent (rule 8(b))
WAIT = 1.5  # beats
SAMPLES = 6  # places at which a move is priced
SPACING = 0.1  # spans between the points of a path

# Costs, in spans of extra distance.
TURN_COST = 0.2
TURN_COST_PER_RADIAN = 0.5
LATENESS_SHARE = 0.55  # of a detour's cost, for losing the same time by going slowly
SLOWING_COST = 1.8  # rule 8(c): with sea room, a turn alone is the plainest action


class Order(NamedTuple):
    """One move: a turn in points (to port is positive), and the speeds at its two ends."""

    turn: int
    before: float
    after: float

    @property
    def slows(self) -> bool:
        return self.after < 0.75 * self.before


class Shape(NamedTuple):
    """A move that starts at the origin, heading along x."""

    run: float  # m to the corner
    length: float
    duration: float
    cost: float
    sweep: Floats  # (SAMPLES, 2)


class Lattice(NamedTuple):
    moves: Moves
    orders: tuple[Order, ...]  # one for each move

    @classmethod
    def of(cls, scale: Scale, speed: float, course: float, slowing: bool) -> "Lattice":
        """For a vessel that now makes that speed and course."""
        moves, orders = _table(scale, round(speed, 1), slowing)
        return cls(moves._replace(sweep=rotate(moves.sweep, course)), orders)

    @property
    def openings(self) -> tuple[Order, ...]:
        return self.orders[self.moves.first[START] :]

    def biased(self, extra: Sequence[float]) -> "Lattice":
        """With more cost on each opening."""
        cost = self.moves.cost.copy()
        cost[self.moves.first[START] :] += extra
        return Lattice(self.moves._replace(cost=cost), self.orders)


@functools.lru_cache(maxsize=1024)
def shape(order: Order, scale: Scale) -> Shape:
    turn, before, after = order.turn * POINT, order.before, order.after
    if before == after == 0:
        wait = WAIT * scale.beat
        return Shape(0.0, 0.0, wait, LATENESS_SHARE * wait * scale.speed, np.zeros((SAMPLES, 2)))
    run = run_for(abs(turn), scale.radius)
    needed = abs(after**2 - before**2) / (2 * scale.acceleration)
    # A curve is shorter than its two runs, so the second is drawn out until the engine has time.
    stride = ENGINE_STRIDE if abs(after - before) > scale.speed / 4 and not turn else STRIDE
    onward = max(run, stride * scale.span - run, needed - run * math.cos(turn)) + 1e-3
    corner = np.array([run, 0.0])
    waypoints = np.array([(0, 0), *[corner] * (run > 0), corner + onward * unit(turn)])
    points = join(waypoints, scale.radius, scale.span)
    assert points is not None
    length = float(mileage(points)[-1])
    duration = 2 * length / (before + after)
    times = np.linspace(0, duration, SAMPLES + 1)[1:]
    sweep = along(points, before * times + (after - before) * times**2 / (2 * duration))
    effort = turn_cost(order.turn)
    effort += SLOWING_COST * (after < min(before, scale.speed) - scale.speed / 4)
    cost = length + LATENESS_SHARE * max(duration * scale.speed - length, 0) + effort * scale.span
    return Shape(run, length, duration, cost, sweep)


def turn_cost(points: int) -> float:
    return (TURN_COST + TURN_COST_PER_RADIAN * POINT * abs(points)) * (points != 0)


_APART = np.abs(
    (np.arange(HEADINGS)[:, None] - np.arange(START + 1) // len(ENGINE) + HEADINGS // 2) % HEADINGS
    - HEADINGS // 2
)
_TURN_COSTS = np.vectorize(turn_cost)(_APART)


def facing(remaining: Floats, course: float, scale: Scale) -> Facing:
    """The cost of turning towards where the distance to go falls. Without it, an impatient search
    runs on for as long as a heading gains any ground at all."""
    north, east = np.gradient(-np.minimum(remaining, 1e9))
    aims = np.rint((np.arctan2(north, east) - course) / POINT).astype(int) % HEADINGS
    return Facing(aims, _TURN_COSTS * scale.span)


def sail(
    orders: Sequence[Order], place: Floats, course: float, scale: Scale
) -> tuple[list[Floats], Floats, float]:
    """The corners of the turns, and the place and course at the end."""
    corners = []
    for order in orders:
        move = shape(order, scale)
        if order.turn:
            corners.append(place + move.run * unit(course))
        place, course = place + rotate(move.sweep[-1], course), course + order.turn * POINT
    return corners, place, course


def timed(points: Floats, orders: Sequence[Order], time: float, scale: Scale) -> Path:
    """A line sailed at the speeds of the orders, and after the last of them at cruising speed."""
    orders = [*orders, Order(0, orders[-1].after, scale.speed)]
    shapes = [shape(order, scale) for order in orders]
    marks = np.cumsum([0.0, *(move.length for move in shapes)])
    speeds = np.array([orders[0].before, *(order.after for order in orders)])
    miles = mileage(points)
    halts = marks[(speeds == 0) & (marks < miles[-1])]
    # A halt falls on a straight, so a point added there leaves the curvature as it is.
    distances = np.sort(np.concatenate([miles, halts[1:] if speeds[0] == 0 else halts]))
    pace = np.sqrt(np.interp(distances, marks, speeds**2))
    steps, mean = np.diff(distances), (pace[:-1] + pace[1:]) / 2
    seconds = np.where(mean > 0, steps / np.maximum(mean, 1e-9), WAIT * scale.beat)
    keep = np.concatenate([[True], seconds > 1e-6])
    times = time + np.concatenate([[0.0], np.cumsum(seconds)])
    return Path(along(points, distances)[keep], times[keep])


def _orders(speeds: Sequence[float], engine: int) -> Iterator[tuple[Order, int]]:
    """What may follow an engine order, each with the engine order that it ends in."""
    for other in range(len(speeds)):
        yield Order(0, speeds[engine], speeds[other]), other
    if speeds[engine] > 0:
        for turn in TURNS:
            yield Order(turn, speeds[engine], speeds[engine]), engine
            yield Order(-turn, speeds[engine], speeds[engine]), engine


def _openings(speeds: Sequence[float], speed: float) -> Iterator[tuple[Order, int]]:
    for engine, after in enumerate(speeds):
        yield Order(0, speed, after), engine
        for turn in TURNS * (after > 0):
            yield Order(turn, speed, after), engine
            yield Order(-turn, speed, after), engine


@functools.lru_cache(maxsize=16)
def _cruising(scale: Scale, slowing: bool) -> tuple[Moves, tuple[Order, ...]]:
    speeds = [share * scale.speed for share in ENGINE[: None if slowing else 1]]
    choices = [(engine, *to) for engine in range(len(speeds)) for to in _orders(speeds, engine)]
    engines, orders, ends = zip(*choices, strict=True)
    shapes = [shape(order, scale) for order in orders]
    headings = np.arange(HEADINGS)[:, None]
    before = headings * len(ENGINE) + engines
    after = (headings + [order.turn for order in orders]) % HEADINGS * len(ENGINE) + ends
    sweeps = np.array([move.sweep for move in shapes])
    return Moves(
        np.searchsorted(before.ravel(), np.arange(START + 1)),
        after.ravel(),
        np.concatenate([rotate(sweeps, heading * POINT) for heading in range(HEADINGS)]),
        np.tile([move.duration for move in shapes], HEADINGS),
        np.tile([move.cost for move in shapes], HEADINGS),
    ), orders * HEADINGS


@functools.lru_cache(maxsize=16)
def _table(scale: Scale, speed: float, slowing: bool) -> tuple[Moves, tuple[Order, ...]]:
    moves, orders = _cruising(scale, slowing)
    speeds = [share * scale.speed for share in ENGINE[: None if slowing else 1]]
    openings, engines = zip(*_openings(speeds, speed), strict=True)
    shapes = [shape(order, scale) for order in openings]
    modes = np.array([order.turn for order in openings]) % HEADINGS * len(ENGINE) + engines
    return Moves(
        np.append(moves.first, len(orders) + len(openings)),
        np.append(moves.mode, modes),
        np.concatenate([moves.sweep, [move.sweep for move in shapes]]),
        np.append(moves.duration, [move.duration for move in shapes]),
        np.append(moves.cost, [move.cost for move in shapes]),
    ), orders + openings
