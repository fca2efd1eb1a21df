"""The ground that obstacles move on, cut into cells, and what a sensor covers of it."""

import math

import numpy as np
import shapely
from numpy.typing import ArrayLike
from scipy.special import ndtr

from core.geometry import Bools, Floats, Pose, unit
from core.planning import Grid

MOST_CELLS = 40_000  # a larger field gets larger cells
CONE_RAY = math.radians(3)  # between the rays that outline a cone
COVER_SAMPLES = 4  # along each side of a cell, to measure how much of it is in view


class Field:
    """An area on a grid. `free` marks the cells whose centres lie in it."""

    def __init__(self, area: shapely.Geometry, cell: float, headings: int) -> None:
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
        rings = shapely.get_rings(shapely.get_parts(area.simplify(cell / 10)))
        corners = [shapely.get_coordinates(ring) for ring in rings]
        self._walls = np.concatenate([np.stack([c[:-1], np.diff(c, axis=0)], 1) for c in corners])

    def uniform(self) -> Floats:
        """The density of complete ignorance, shape (headings, rows, columns)."""
        plane = self.free / (self.free.sum() * len(self.headings))
        return np.repeat(plane[None], len(self.headings), axis=0).astype(np.float32)

    def runs(self, points: ArrayLike, angles: Floats) -> Floats:
        """Metres to the first wall from points (..., 2) in n directions, shape (n, ...).

        Infinite where no wall lies that way, as from a point outside.
        """
        x, y = np.moveaxis(np.asarray(points, dtype=float), -1, 0)
        cos, sin = unit(angles).T.reshape(2, -1, *[1] * x.ndim)
        nearest = np.full((len(angles), *x.shape), np.inf)
        for (wall_x, wall_y), (dx, dy) in self._walls:
            slant = cos * dy - sin * dx
            slant = np.where(abs(slant) < 1e-12, 1e-12, slant)
            distance = ((wall_x - x) * dy - (wall_y - y) * dx) / slant
            along = ((wall_x - x) * sin - (wall_y - y) * cos) / slant
            hit = (distance > 0) & (abs(along - 0.5) <= 0.5 + 1e-9)
            nearest = np.where(hit, np.minimum(nearest, distance), nearest)
        return nearest

    def cone(self, pose: Pose, reach: float, angle: float) -> Floats:
        """The outline (n, 2) of what a sensor at that pose sees, cut short by walls."""
        apex = np.array([pose.x, pose.y])
        angles = pose.heading + np.linspace(-angle / 2, angle / 2, math.ceil(angle / CONE_RAY) + 1)
        inside = shapely.contains_xy(self.area, pose.x, pose.y)
        ranges = np.minimum(self.runs(apex, angles), reach) if inside else np.array([reach])
        arc = apex + ranges[:, None] * unit(angles)
        return np.asarray(arc if angle > math.tau - CONE_RAY else np.vstack([apex, arc]))

    def cover(self, outline: Floats) -> Floats:
        """The share of each cell that lies within an outline (n, 2), shape (rows, columns)."""
        share = np.zeros(self.grid.shape, np.float32)
        if len(outline) < 3:
            return share
        (bottom, top), (left, right) = self.grid.locate([outline.min(axis=0), outline.max(axis=0)])
        x, y = (
            start + (np.arange(first * COVER_SAMPLES, (last + 1) * COVER_SAMPLES) + 0.5) * spacing
            for start, first, last in zip(
                self.grid.origin, (left, bottom), (right, top), strict=True
            )
            for spacing in [self.grid.cell / COVER_SAMPLES]
        )
        inside = shapely.contains_xy(shapely.Polygon(outline), x[None, :], y[:, None])
        blocks = inside.reshape(top + 1 - bottom, COVER_SAMPLES, right + 1 - left, COVER_SAMPLES)
        share[bottom : top + 1, left : right + 1] = blocks.mean(axis=(1, 3))
        return np.asarray(share * self.free)

    def likelihoods(self, positions: Floats, sigmas: Floats) -> Floats:
        """f(m | x) for m detections, averaged over each cell: shape (m, rows, columns), in 1/m²."""
        rows, columns = self.grid.shape
        cells, spread = self.grid.to_cells(positions), sigmas[:, None] / self.grid.cell
        across = np.diff(ndtr((np.arange(columns + 1) - cells[:, :1]) / spread))
        up = np.diff(ndtr((np.arange(rows + 1) - cells[:, 1:]) / spread))
        product = up[:, :, None] * across[:, None, :] / self.grid.cell**2
        return np.where(product > 1e-20, product, 0.0).astype(np.float32)
