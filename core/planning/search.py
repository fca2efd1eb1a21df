"""The one grid search: A* over cell, mode and time, driven by a table of moves.

A mode is whatever limits the next move, such as a heading and a speed. A node keeps its exact
position and time; cells and periods only decide which nodes are rivals. With whole-cell moves this
is the textbook search, and with others it is a hybrid A*, whose moves may have any direction.
"""

import heapq
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from core.geometry import Bools, Floats, Ints, Point
from core.kernels import kernel


class Grid(NamedTuple):
    """Square cells, indexed [y, x]. `origin` is the lower left corner of cell [0, 0]."""

    origin: Point
    cell: float
    shape: tuple[int, int]

    def centres(self) -> Floats:
        """Shape (rows, columns, 2)."""
        rows, columns = np.indices(self.shape)
        return np.asarray(self.origin + (np.stack([columns, rows], axis=-1) + 0.5) * self.cell)

    def to_cells(self, points: ArrayLike) -> Floats:
        """Points (..., 2) as x and y in cells from the origin."""
        return np.asarray(np.subtract(points, self.origin) / self.cell)

    def locate(self, points: ArrayLike) -> tuple[Ints, Ints]:
        """Rows and columns of points (..., 2); the nearest cell for a point outside."""
        cells = np.clip(self.to_cells(points), 0, np.subtract(self.shape[::-1], 1)).astype(int)
        return cells[..., 1], cells[..., 0]

    def holds(self, points: ArrayLike) -> Bools:
        cells = self.to_cells(points)
        return np.asarray(((cells >= 0) & (cells < self.shape[::-1])).all(axis=-1))


class Moves(NamedTuple):
    """The m moves, of which those from mode k are `first[k]` up to `first[k + 1]`."""

    first: Ints  # (modes + 1,)
    mode: Ints  # (m,) in which each ends
    sweep: Floats  # (m, s, 2) offsets in metres at s equal steps of time; the last is the end
    duration: Floats  # (m,)
    cost: Floats  # (m,)

    @classmethod
    def table(cls, rows: Sequence[tuple[int, int, Floats, float, float]]) -> "Moves":
        """From rows of (mode before, mode after, sweep, duration, cost), sorted by the first."""
        before, after, sweep, duration, cost = (
            np.array(column) for column in zip(*rows, strict=True)
        )
        first = np.searchsorted(before, np.arange(max(before.max(), after.max()) + 2))
        return cls(first, after, sweep, duration.astype(float), cost.astype(float))


class Costs(NamedTuple):
    """What a second in a cell adds to the cost of a move. Infinity blocks the cell."""

    grid: Grid
    static: Floats  # (rows, columns)
    timed: Floats | None = None  # (layers, rows, columns); layer k is for time k * step
    step: float = 1.0  # s; after the last layer, that layer holds


class Facing(NamedTuple):
    """What the mode adds to the estimated cost to go: `extra[aims[y, x], mode]`."""

    aims: Ints  # (rows, columns), such as the heading that leads to the goal
    extra: Floats  # (aims, modes)


class Trail(NamedTuple):
    """The n nodes from the start, and the n - 1 moves between them."""

    points: Floats
    times: Floats
    moves: Ints
    cost: float
    arrived: bool  # if not, the trail ends as near to the goal as the search came


def search(
    costs: Costs,
    moves: Moves,
    start: ArrayLike,
    remaining: Floats,
    *,
    facing: Facing | None = None,
    mode: int = 0,
    coarseness: int = 1,
    period: float | None = None,
    most_nodes: int = 2_000_000,
) -> Trail:
    """The cheapest way to any cell where `remaining`, the estimated cost to go, is zero.

    Nodes are rivals if they share a mode, a block of `coarseness` cells a side, and a `period` of
    time (by default, a layer).
    """
    limits = coarseness, period or costs.step, most_nodes
    _, nodes, arrived = _run(costs, moves, start, mode, remaining, facing, limits)
    points = costs.grid.origin + nodes[:, :2] * costs.grid.cell
    return Trail(points, nodes[:, 2], nodes[1:, 4].astype(int), float(nodes[-1, 3]), arrived)


def flood(costs: Costs, moves: Moves, start: ArrayLike) -> Floats:
    """The least cost from a place to every cell, which is infinite where there is no way."""
    no_goal = np.ones(costs.grid.shape)
    best, _, _ = _run(costs, moves, start, 0, no_goal, None, (1, costs.step, 2**62))
    return np.asarray(best.min(axis=(0, 3)))


def free_moves(cell: float, speed: float = 1.0, wait: float = 0.0) -> Moves:
    """Sixteen directions in one mode, and perhaps a wait of some seconds. Cost is in metres."""
    along = np.linspace(0.25, 1, 4)[:, None]
    steps = [(x, y) for x in range(-2, 3) for y in range(-2, 3) if math.gcd(x, y) == 1]
    rows = [
        (0, 0, along * step * cell, math.hypot(*step) * cell / speed, math.hypot(*step) * cell)
        for step in steps
    ]
    return Moves.table(rows + [(0, 0, np.zeros((4, 2)), wait, wait * speed)] * (wait > 0))


def _run(
    costs: Costs,
    moves: Moves,
    start: ArrayLike,
    mode: int,
    remaining: Floats,
    facing: Facing | None,
    limits: tuple[int, float, int],
) -> tuple[Floats, Floats, bool]:
    """Give the kernel one set of types, so that it is compiled once."""
    grid, (coarseness, period, most_nodes) = costs.grid, limits
    aims, extra = facing or (np.zeros(grid.shape, int), np.zeros((1, len(moves.first))))
    timed = np.zeros((1, *grid.shape)) if costs.timed is None else costs.timed
    if not grid.shape == costs.static.shape == timed.shape[1:] == remaining.shape == aims.shape:
        raise ValueError("the costs and the grid differ in shape")
    if not grid.holds(start):
        raise ValueError("the start is off the grid")
    periods = int((len(timed) - 1) * costs.step / period) + 1
    blocks = [math.ceil(side / coarseness) for side in grid.shape]
    best = np.full((periods, *blocks, len(moves.first) - 1), np.inf, np.float32)
    x, y = grid.to_cells(start)
    nodes, arrived = _expand(
        np.ascontiguousarray(costs.static, np.float32),
        np.ascontiguousarray(timed, np.float32),
        np.ascontiguousarray(remaining, np.float32),
        Facing(np.ascontiguousarray(aims, np.int64), np.ascontiguousarray(extra, np.float64)),
        moves._replace(sweep=np.ascontiguousarray(moves.sweep / grid.cell)),
        (float(x), float(y), int(mode)),
        (float(costs.step), float(period), int(coarseness), int(most_nodes)),
        best,
    )
    return best, np.array(nodes[::-1]), arrived


@kernel
def _expand(
    static: Floats,
    timed: Floats,
    remaining: Floats,
    facing: Facing,
    moves: Moves,
    start: tuple[float, float, int],
    scales: tuple[float, float, int, int],
    best: Floats,
) -> tuple[list[tuple[float, float, float, float, int, int]], bool]:
    """Fill `best`; return the nodes (x, y, time, cost, move, parent) from the end to the start."""
    step, period, coarseness, most_nodes = scales
    first, modes, sweep, duration, price = moves
    aims, extra = facing
    rows, columns = static.shape
    samples, last_layer, last_period = sweep.shape[1], len(timed) - 1, len(best) - 1
    closed = np.zeros(best.shape, np.bool_)
    nodes = [(start[0], start[1], 0.0, 0.0, -1, -1)]
    best[0, int(start[1]) // coarseness, int(start[0]) // coarseness, start[2]] = 0.0
    queue = [(0.0, 0)]
    nearest, least = 0, np.inf
    while len(queue) > 0 and len(nodes) < most_nodes and least > 0:
        number = heapq.heappop(queue)[1]
        x, y, time, cost, move, _ = nodes[number]
        mode = modes[move] if move >= 0 else start[2]
        when = min(int(time / period), last_period)
        key = (when, int(y) // coarseness, int(x) // coarseness, mode)
        if closed[key]:
            continue
        closed[key] = True
        if remaining[int(y), int(x)] < least:
            nearest, least = number, remaining[int(y), int(x)]
        for move in range(first[mode], first[mode + 1]):
            to_x, to_y = x + sweep[move, -1, 0], y + sweep[move, -1, 1]
            if not (0 <= to_x < columns and 0 <= to_y < rows):
                continue
            total, then = cost + price[move], time + duration[move]
            when = min(int(then / period), last_period)
            key = (when, int(to_y) // coarseness, int(to_x) // coarseness, modes[move])
            if closed[key] or total >= best[key]:
                continue
            pause = duration[move] / samples
            for sample in range(samples):
                column = min(max(int(x + sweep[move, sample, 0]), 0), columns - 1)
                row = min(max(int(y + sweep[move, sample, 1]), 0), rows - 1)
                layer = min(int((time + (sample + 1) * pause) / step + 0.5), last_layer)
                total += pause * (static[row, column] + timed[layer, row, column])
            if total < best[key]:
                best[key] = total
                to_go = float(remaining[int(to_y), int(to_x)])
                if to_go > 0:
                    to_go += extra[aims[int(to_y), int(to_x)], modes[move]]
                heapq.heappush(queue, (total + to_go, len(nodes)))
                nodes.append((to_x, to_y, then, total, move, number))
    trail = [nodes[nearest]]
    while trail[-1][5] >= 0:
        trail.append(nodes[trail[-1][5]])
    return trail, least <= 0
