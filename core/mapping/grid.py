"""A log-odds occupancy grid that grows as needed."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from core.geometry import Bools, Floats, Ints, Point
from core.kernels import kernel
from core.messages import Message

OCCUPIED = 0.65  # probability above which a cell is occupied, as in ROS
FREE = 0.196  # and below which it is surely free
CERTAIN = 6.0  # bound on the log odds, so that a cell can still change
GROWTH = 64  # spare cells added on a side that has to grow
MOST_CELLS = 25_000_000
FARTHEST = 1e12  # cells from the origin


def log_odds(probability: float) -> float:
    return math.log(probability / (1 - probability))


@dataclass(frozen=True, eq=False)
class OccupancyGrid:
    """A map that no longer changes. `cells[row, column]` is the log odds of being occupied.

    Rows run along y and columns along x, from `origin`, the outer corner of cell (0, 0).
    """

    origin: Point
    resolution: float
    cells: Floats

    @property
    def occupied(self) -> Bools:
        return self.cells > log_odds(OCCUPIED)

    @property
    def free(self) -> Bools:
        """More likely free than not, so that floor which few beams have crossed is not unseen."""
        return self.cells < 0

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """The least x and y, then the greatest."""
        (x, y), (rows, columns) = self.origin, self.cells.shape
        return x, y, x + columns * self.resolution, y + rows * self.resolution

    def centres(self, chosen: Bools) -> Floats:
        """The centres (n, 2) of the cells that a mask picks."""
        return np.asarray((np.argwhere(chosen)[:, ::-1] + 0.5) * self.resolution + self.origin)

    def at(self, points: ArrayLike, layer: Floats | Bools | None = None) -> Floats:
        """The log odds, or a layer such as `occupied`, at points (..., 2); zero outside the map."""
        columns, rows = np.moveaxis(np.subtract(points, self.origin) / self.resolution, -1, 0)
        height, width = self.cells.shape
        inside = (columns >= 0) & (columns < width) & (rows >= 0) & (rows < height)
        cells, values = self.cells if layer is None else layer, np.zeros(inside.shape)
        values[inside] = cells[rows[inside].astype(int), columns[inside].astype(int)]
        return values


class GridLoaded(Message, frozen=True):
    """A saved map, to be used and added to."""

    grid: OccupancyGrid


class GridBuilder:
    """Adds beams to a map: l += log(p / (1 - p)) in each cell that a scan says something of."""

    def __init__(self, resolution: float, start: OccupancyGrid | None = None) -> None:
        """Begin with nothing, or with a map, which is resampled if its cells differ."""
        self.resolution = resolution
        self._anchor = np.array(start.origin if start else (0.0, 0.0))
        self._cells = _resample(start, resolution) if start else np.zeros((0, 0), np.float32)
        self._corner = np.zeros(2, int)  # column and row of _cells[0, 0], counted from the anchor
        self._low, self._high = np.zeros(2, int), np.array(self._cells.shape[::-1])  # part in use
        self._grid: OccupancyGrid | None = None

    def add(self, sensor: Point, ends: Floats, hits: Bools, hit: float, miss: float) -> bool:
        """Add beams from `sensor` to `ends` (n, 2), of which `hits` ended on something.

        Returns False, and adds nothing, if the map would outgrow `MOST_CELLS`.
        """
        points = (np.vstack([sensor, ends]) - self._anchor) / self.resolution
        if not np.abs(points).max() < FARTHEST:
            return False
        low = np.floor(points.min(axis=0)).astype(int) - 1
        high = np.floor(points.max(axis=0)).astype(int) + 2
        if not self._make_room(low, high):
            return False
        (left, bottom), (right, top) = low - self._corner, high - self._corner
        window = self._cells[bottom:top, left:right]
        _trace(window, points - low, hits, log_odds(hit), log_odds(miss))
        self._grid = None
        return True

    def grid(self) -> OccupancyGrid | None:
        """The map so far. It is the same object until something is added."""
        if self._grid is None and self._cells.size:
            (left, bottom), (right, top) = self._low - self._corner, self._high - self._corner
            x, y = self._anchor + self._low * self.resolution
            cells = self._cells[bottom:top, left:right].copy()
            self._grid = OccupancyGrid((float(x), float(y)), self.resolution, cells)
        return self._grid

    def __getstate__(self) -> dict[str, object]:
        return self.__dict__ | {"_grid": None}

    def _make_room(self, low: Ints, high: Ints) -> bool:
        if self._cells.size:
            low, high = np.minimum(low, self._low), np.maximum(high, self._high)
        else:
            self._corner = low
        if np.prod(high - low, dtype=float) > MOST_CELLS:
            return False
        self._low, self._high = low, high
        before = self._corner - low
        after = high - self._corner - self._cells.shape[::-1]
        if (before > 0).any() or (after > 0).any():
            before, after = (np.where(lack > 0, lack + GROWTH, 0) for lack in (before, after))
            self._cells = np.pad(self._cells, np.column_stack([before, after])[::-1])
            self._corner = self._corner - before
        return True


def _resample(grid: OccupancyGrid, resolution: float) -> Floats:
    """The cells of a map at another size. A coarser cell keeps the most occupied of its parts."""
    cells = grid.cells.astype(np.float32)
    if resolution != grid.resolution:
        ratio = resolution / grid.resolution
        for axis, count in enumerate(cells.shape):
            starts = (np.arange(math.ceil(count / ratio - 1e-9)) * ratio + 1e-9).astype(int)
            cells = np.maximum.reduceat(cells, starts, axis=axis)
    return cells


@kernel
def _trace(cells: Floats, points: Floats, hits: Bools, hit: float, miss: float) -> None:
    """Walk from points[0] to each other point, in cell units (Amanatides and Woo).

    A scan changes a cell once, and a hit wins over the beams that pass by.
    """
    done = np.zeros(cells.shape, np.bool_)
    for beam in range(len(hits)):
        column, row = int(points[beam + 1, 0]), int(points[beam + 1, 1])
        if hits[beam] and not done[row, column]:
            done[row, column] = True
            cells[row, column] = min(cells[row, column] + hit, CERTAIN)
    x, y = points[0, 0], points[0, 1]
    for beam in range(len(hits)):
        dx, dy = points[beam + 1, 0] - x, points[beam + 1, 1] - y
        column, row = int(x), int(y)
        step_x, step_y = 1 / max(abs(dx), 1e-12), 1 / max(abs(dy), 1e-12)
        next_x = (column + 1 - x if dx > 0 else x - column) * step_x
        next_y = (row + 1 - y if dy > 0 else y - row) * step_y
        while min(next_x, next_y) < 1:
            if not done[row, column]:
                done[row, column] = True
                cells[row, column] = max(cells[row, column] + miss, -CERTAIN)
            if next_x < next_y:
                column, next_x = column + (1 if dx > 0 else -1), next_x + step_x
            else:
                row, next_y = row + (1 if dy > 0 else -1), next_y + step_y
