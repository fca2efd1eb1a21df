"""Plain manoeuvres: an action now, at most one more, and then straight for the goal.

They are what a skipper would order, and few enough to be priced one by one on the cost grid. So the
best of each opening is known, which a search that stops at its first arrival cannot tell.
"""

import math
from typing import NamedTuple

import numpy as np

from core.geometry import Floats, Ints, unit
from core.kernels import kernel
from core.planning.curves import run_for
from core.planning.lattice import ENGINE, HEADINGS, POINT, START, Lattice, turn_cost
from core.planning.scale import Scale
from core.planning.search import Costs, Moves

MOST_MOVES = 24
SHARPEST = 8  # points of the turn for the goal
PACE = 1.25  # cells between the places at which the run to the goal is priced
_FREE, _ACTION, _BARRED = 0, 1, 2


class Manoeuvre(NamedTuple):
    """Moves of the lattice, after which she is at cruising speed and can turn for the goal."""

    cost: float
    moves: Ints


def manoeuvres(
    costs: Costs, lattice: Lattice, course: float, goal: Floats, scale: Scale, dearest: float
) -> list[Manoeuvre]:
    """From the origin, the cheapest of each opening, and the cheapest of those first.

    One that costs `dearest` more than the best is left out.
    """
    assert costs.timed is not None
    grid, moves = costs.grid, lattice.moves
    # An angle is rounded to points, and is a little sharper at the corner than before the run.
    turns = [
        (run_for((points + 1) * POINT, scale.radius) / grid.cell, turn_cost(points) * scale.span)
        for points in range(SHARPEST + 1)
    ]
    best, trails = _enumerate(
        np.ascontiguousarray(costs.static, np.float32),
        costs.timed,
        moves._replace(sweep=np.ascontiguousarray(moves.sweep / grid.cell)),
        _kinds(moves),
        unit(course + POINT * np.arange(HEADINGS)),
        np.array(turns),
        grid.to_cells([np.zeros(2), goal]),
        (float(costs.step), float(grid.cell), float(scale.speed), float(dearest)),
    )
    return [
        Manoeuvre(float(best[row]), trails[row][trails[row] >= 0])
        for row in np.argsort(best, kind="stable")
        if best[row] < best.min() + dearest
    ]


def _kinds(moves: Moves) -> Ints:
    """To go on, or to resume cruising speed, is no action. Half speed and stop do not mix."""
    before = np.repeat(np.arange(len(moves.first) - 1), np.diff(moves.first))
    (heading, engine), (new_heading, new_engine) = (
        np.divmod(modes, len(ENGINE)) for modes in (before, moves.mode)
    )
    slowing = (new_engine != engine) & (new_engine > 0)
    return np.select(
        [slowing & (engine > 0), slowing | (heading != new_heading)], [_BARRED, _ACTION], _FREE
    )


@kernel
def _enumerate(
    static: Floats,
    timed: Floats,
    moves: Moves,
    kinds: Ints,
    bows: Floats,
    turns: Floats,
    ends: Floats,
    scales: tuple[float, float, float, float],
) -> tuple[Floats, Ints]:
    """Depth first, giving up on whatever cannot beat the best so far. Lengths are in cells.

    Returns for each opening the least cost, and the moves, padded with -1.
    """
    step, cell, speed, dearest = scales
    first, modes, sweep, duration, price = moves
    rows, columns = static.shape
    goal_x, goal_y, samples = ends[1, 0], ends[1, 1], sweep.shape[1]

    def rate(x: float, y: float, time: float) -> float:
        row, column = min(max(int(y), 0), rows - 1), min(max(int(x), 0), columns - 1)
        layer = min(int(time / step + 0.5), len(timed) - 1)
        return float(static[row, column] + timed[layer, row, column])

    best = np.full(first[START + 1] - first[START], np.inf)
    trails, trail = np.full((len(best), MOST_MOVES), -1), np.full(MOST_MOVES, -1)
    bound = np.inf
    for opening in range(len(best)):
        stack = [(ends[0, 0], ends[0, 1], 0.0, 0.0, first[START] + opening, 0, 0)]
        while len(stack) > 0:
            x, y, time, cost, move, depth, actions = stack.pop()
            pause = duration[move] / samples
            cost += price[move]
            for sample in range(samples):
                time += pause
                cost += pause * rate(x + sweep[move, sample, 0], y + sweep[move, sample, 1], time)
            x, y, mode = x + sweep[move, -1, 0], y + sweep[move, -1, 1], modes[move]
            away, limit = math.hypot(goal_x - x, goal_y - y), min(best[opening], bound)
            if cost + away * cell >= limit or not (0 <= x < columns and 0 <= y < rows):
                continue
            trail[depth] = move
            for following in range(first[mode + 1] - 1, first[mode] - 1, -1):
                if actions + kinds[following] <= _ACTION and depth + 1 < MOST_MOVES:
                    stack.append(
                        (x, y, time, cost, following, depth + 1, actions + kinds[following])
                    )

            cos, sin = bows[mode // len(ENGINE), 0], bows[mode // len(ENGINE), 1]
            ahead = ((goal_x - x) * cos + (goal_y - y) * sin) / max(away, 1e-9)
            points = int(math.acos(min(max(ahead, -1.0), 1.0)) / POINT + 0.5)
            if mode % len(ENGINE) > 0 or points > SHARPEST or away < 2 * turns[points, 0]:
                continue
            run = turns[points, 0]
            dx, dy = goal_x - x - run * cos, goal_y - y - run * sin
            leg = math.hypot(dx, dy)
            cost += (run + leg) * cell + turns[points, 1]
            count = int((run + leg) / PACE) + 1
            pause = (run + leg) * cell / speed / count
            for sample in range(1, count + 1):
                if cost >= limit:
                    break
                miles = sample * (run + leg) / count
                on, share = min(miles, run), max(miles - run, 0.0) / leg
                place_x, place_y = x + on * cos + share * dx, y + on * sin + share * dy
                cost += pause * rate(place_x, place_y, time + sample * pause)
            if cost < limit:
                best[opening], bound = cost, min(bound, cost + dearest)
                for place in range(MOST_MOVES):
                    trails[opening, place] = trail[place] if place <= depth else -1
    return best, trails
