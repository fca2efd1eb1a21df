"""Paths for a round robot that can turn on the spot, over a grid of blocked cells."""

import math
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike
from scipy import ndimage

from core.geometry import Bools, Floats, Point, length
from core.paths import Path
from core.planning.search import Costs, Grid, flood, free_moves, search

CROWDING = 1.0  # extra cost of a metre with no room to spare, in metres
SMOOTHING_PASSES = 6  # each spreads a corner over half a cell more on either side


class Risk(NamedTuple):
    """A danger that changes with time. A path costs its length plus `price` * ∫ volume dt."""

    volume: Floats  # (layers, rows, columns) on the floor's grid; layer k is for time + k * step
    step: float  # s; after the last layer, that layer holds
    price: float  # metres of detour that one second at a value of 1 is worth


class Floor:
    """Where a robot of some radius can go. It keeps `margin` more from things where it can."""

    def __init__(
        self, blocked: Bools, origin: Point, cell: float, radius: float, margin: float = 0.0
    ) -> None:
        """`blocked` is indexed [y, x], and `origin` is the lower left corner of cell [0, 0]."""
        self.grid = Grid(origin, cell, (blocked.shape[0], blocked.shape[1]))
        self.radius, self.margin = radius, margin
        walled = np.pad(~blocked, 1)
        # From each cell's centre to the edge of the nearest blocked cell, or of the grid.
        self.clearance: Floats = (ndimage.distance_transform_edt(walled)[1:-1, 1:-1] - 0.5) * cell
        self.free: Bools = self.clearance >= radius

    @classmethod
    def within(
        cls, area: shapely.Geometry, cell: float, radius: float, margin: float = 0.0
    ) -> "Floor":
        """The floor of an area such as `Room.floor()`. A wall thinner than a cell still blocks."""
        west, south, east, north = area.bounds
        shape = math.ceil((north - south) / cell), math.ceil((east - west) / cell)
        centres = Grid((west, south), cell, shape).centres()
        inside = shapely.contains_xy(area.buffer(-0.499 * cell), centres[..., 0], centres[..., 1])
        return cls(~inside, (west, south), cell, radius, margin)

    def fits(self, points: ArrayLike) -> Bools:
        """Whether the robot can stand at each of the points (..., 2)."""
        return np.asarray(self.grid.holds(points) & self.free[self.grid.locate(points)])

    def distances(self, start: ArrayLike) -> Floats:
        """Metres of travel to every cell, or infinity; `grid.locate(points)` looks places up."""
        if not self.grid.holds(start):
            return np.full(self.grid.shape, np.inf)
        costs = Costs(self.grid, np.where(self._passable(start), 0.0, np.inf))
        return flood(costs, free_moves(self.grid.cell), self._centre(start))

    def path(
        self,
        start: ArrayLike,
        goal: ArrayLike,
        speed: float,
        time: float = 0.0,
        *,
        risk: Risk | None = None,
        tolerance: float = 0.0,
    ) -> Path | None:
        """The best path that sets out at `time`, or None if there is no way.

        Where the robot does not fit at the goal, the path ends at the nearest place within
        `tolerance` where it does. With a risk the path may wait: points repeat as times go on.
        """
        if not (self.grid.holds(start) and np.isfinite(goal).all()):
            return None
        passable, centres = self._passable(start), self.grid.centres()
        end = np.asarray(goal, dtype=float)
        if not self.fits(end):
            gaps = np.where(np.isfinite(self.distances(start)), length(centres - end), np.inf)
            if gaps.min() > tolerance:
                return None
            end = centres.reshape(-1, 2)[gaps.argmin()]
        tightness = np.clip(1 - (self.clearance - self.radius) / max(self.margin, 1e-9), 0, 1)
        costs = Costs(self.grid, np.where(passable, CROWDING * speed * tightness**2, np.inf))
        if risk is None:
            moves, remaining = (
                free_moves(self.grid.cell, speed),
                length(centres - self._centre(end)),
            )
        else:
            moves = free_moves(self.grid.cell, speed, wait=risk.step)
            remaining = flood(costs, moves, self._centre(end))
            if not np.isfinite(remaining[self.grid.locate(start)]):
                return None
            costs = costs._replace(timed=risk.volume * risk.price, step=risk.step)
        trail = search(costs, moves, self._centre(start), remaining)
        if not trail.arrived:
            return None
        nodes = np.column_stack([trail.points, trail.times])
        nodes = np.vstack([nodes, nodes[-1] + (0, 0, 1e-3)]) if len(nodes) == 1 else nodes
        nodes[0, :2], nodes[-1, :2] = np.asarray(start), end
        nodes = _smooth(_shorten(nodes, costs, speed), costs, speed)
        least = length(np.diff(nodes[:, :2], axis=0)) / speed + 1e-9
        steps = least if risk is None else np.maximum(least, np.diff(nodes[:, 2]))
        return Path(nodes[:, :2], time + np.concatenate([[0.0], np.cumsum(steps)]))

    def _centre(self, point: ArrayLike) -> Floats:
        row, column = self.grid.locate(point)
        return np.asarray(self.grid.origin + (np.array([column, row]) + 0.5) * self.grid.cell)

    def _passable(self, start: ArrayLike) -> Bools:
        """The free cells, and a way out for a robot that stands too near to something."""
        here = self.clearance[self.grid.locate(start)]
        if here >= self.radius:
            return self.free
        near = length(self.grid.centres() - np.asarray(start)) <= 2 * (self.radius + self.grid.cell)
        return np.asarray(self.free | (near & (self.clearance >= here)))


def _rates(nodes: Floats, costs: Costs) -> Floats:
    """The cost of a second at each of the nodes (n, 3) of x, y and time."""
    rows, columns = costs.grid.locate(nodes[:, :2])
    if costs.timed is None:
        return costs.static[rows, columns]
    layers = np.minimum(nodes[:, 2] / costs.step + 0.5, len(costs.timed) - 1).astype(int)
    return np.asarray(costs.static[rows, columns] + costs.timed[layers, rows, columns])


def _resample(nodes: Floats, interval: float) -> Floats:
    count = math.ceil((nodes[-1, 2] - nodes[0, 2]) / interval) + 1
    times = np.linspace(nodes[0, 2], nodes[-1, 2], max(count, 2))
    return np.column_stack([np.interp(times, nodes[:, 2], column) for column in nodes.T])


def _shorten(nodes: Floats, costs: Costs, speed: float) -> Floats:
    """Skip nodes wherever the straight line, over the same span of time, costs no more."""

    def cost(part: Floats) -> float:
        rates = _rates(_resample(part, costs.grid.cell / speed / 4), costs)
        metres = length(np.diff(part[:, :2], axis=0)).sum()
        return float(metres + rates.mean() * (part[-1, 2] - part[0, 2]))

    steps = np.diff(nodes[:, :2], axis=0)
    bends = (np.flatnonzero(length(np.diff(steps, axis=0)) > 1e-9) + 1).tolist()
    kept = [0]
    for corner, following in zip(bends, [*bends[1:], len(nodes) - 1], strict=False):
        direct = cost(nodes[[kept[-1], following]])
        if math.isinf(direct) or direct > cost(nodes[[kept[-1], corner, following]]) + 1e-9:
            kept.append(corner)
    return nodes[[*kept, -1]]


def _smooth(nodes: Floats, costs: Costs, speed: float) -> Floats:
    """Points half a cell apart, with corners rounded wherever that stays on passable cells."""
    nodes = _resample(nodes, costs.grid.cell / speed / 2)
    for _ in range(SMOOTHING_PASSES):
        rounded = (nodes[:-2] + 2 * nodes[1:-1] + nodes[2:]) / 4
        clear = np.isfinite(_rates(rounded, costs))
        nodes[1:-1][clear] = rounded[clear]
    return nodes
