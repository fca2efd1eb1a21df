"""The ground that obstacles move on, cut into cells, and what a sensor covers of it."""

import math

import numpy as np
import shapely
from scipy.special import ndtr

from core.geometry import Bools, Floats, Pose, unit
from core.mapping.rays import Walls
from core.planning.search import Grid

HEADINGS = 24  # directions of travel that are told apart
MOST_CELLS = 40_000  # a larger field gets larger cells
CONE_RAY = math.radians(3)  # between the rays that outline a cone
COVER_LINES = 4  # across each cell, along which it is measured how much is in view
REMOTE = 1e-9  # chance of a detection's error, below which it counts as impossible


class Field:
    """An area on a grid. `free` marks the cells whose centres lie in it."""

    def __init__(self, area: shapely.Geometry, cell: float, headings: int = HEADINGS) -> None:
        west, south, east, north = area.bounds
        width, height = east - west, north - south
        cell = max(cell, math.sqrt(width * height / MOST_CELLS), max(width, height) / 1000)
        shape = max(math.ceil(height / cell - 1e-9), 1), max(math.ceil(width / cell - 1e-9), 1)
        self.area, self.grid = area, Grid((west, south), cell, shape)
        centres = self.grid.centres()
        self.free: Bools = shapely.contains_xy(area, centres[..., 0], centres[..., 1])
        if not self.free.any():
            self.free[self.grid.locate(area.representative_point().coords[0])] = True
        self.headings: Floats = np.arange(headings) * math.tau / headings
        self.walls = Walls(area.simplify(cell / 10))

    def uniform(self) -> Floats:
        """The density of complete ignorance, shape (headings, rows, columns)."""
        plane = (self.free / (self.free.sum() * len(self.headings))).astype(np.float32)
        return np.broadcast_to(plane, (len(self.headings), *plane.shape))

    def cone(self, pose: Pose, reach: float, angle: float) -> Floats:
        """The outline (n, 2) of what a sensor at that pose sees, cut short by walls."""
        apex = np.array([pose.x, pose.y])
        angles = pose.heading + np.linspace(-angle / 2, angle / 2, math.ceil(angle / CONE_RAY) + 1)
        inside = shapely.contains_xy(self.area, pose.x, pose.y)
        ranges = np.minimum(self.walls.runs(apex, angles), reach) if inside else np.array([reach])
        arc = apex + ranges[:, None] * unit(angles)
        return np.asarray(arc if angle > math.tau - CONE_RAY else np.vstack([apex, arc]))

    def cover(self, outline: Floats) -> Floats:
        """The share of each cell that lies within an outline (n, 2), shape (rows, columns)."""
        rows, columns = self.grid.shape
        x, y = self.grid.to_cells(outline).T
        next_x, next_y = np.roll(x, -1), np.roll(y, -1)
        heights = (np.arange(rows * COVER_LINES)[:, None] + 0.5) / COVER_LINES
        line, edge = np.nonzero((y <= heights) != (next_y <= heights))
        rise = (next_y - y)[edge]
        crossing = x[edge] + (heights[line, 0] - y[edge]) / rise * (next_x - x)[edge]
        column, part = np.divmod(np.clip(crossing, 0, columns), 1)
        # Each crossing changes the winding number from there on; a running sum fills the rows.
        cells, size = line // COVER_LINES * (columns + 2) + column.astype(int), rows * (columns + 2)
        changes = np.bincount(cells, np.sign(rise) * (1 - part), size)
        changes += np.bincount(cells + 1, np.sign(rise) * part, size)
        winding = changes.reshape(rows, -1).cumsum(axis=1)[:, :columns] / COVER_LINES
        return np.asarray(np.minimum(abs(winding), 1) * self.free, np.float32)

    def likelihoods(self, positions: Floats, sigmas: Floats) -> Floats:
        """f(m | x) for m detections, averaged over each cell: shape (m, rows, columns), in 1/m²."""
        rows, columns = self.grid.shape
        cells, spread = self.grid.to_cells(positions), sigmas[:, None] / self.grid.cell
        across = np.diff(ndtr((np.arange(columns + 1) - cells[:, :1]) / spread))
        up = np.diff(ndtr((np.arange(rows + 1) - cells[:, 1:]) / spread))
        across, up = (np.where(part > REMOTE, part / self.grid.cell, 0) for part in (across, up))
        return (up[:, :, None] * across[:, None, :]).astype(np.float32)
