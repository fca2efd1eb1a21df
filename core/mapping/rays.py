"""How far rays run among the edges of polygons."""

import math

import numpy as np
import shapely
from numpy.typing import ArrayLike

from core.geometry import Floats, unit

BATCH = 20_000  # pairs of a ray and a wall that are tested at once


class Walls:
    def __init__(self, *areas: shapely.Geometry | None) -> None:
        rings = map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(areas)))
        edges = (np.hstack([ring[:-1], np.diff(ring, axis=0)]) for ring in rings)
        self._edges = np.vstack([np.zeros((0, 4)), *edges])  # x, y, dx, dy

    def runs(self, points: ArrayLike, angles: Floats) -> Floats:
        """Metres to the first wall from points (..., 2) in n directions, shape (n, ...).

        Infinite where no wall lies that way.
        """
        x, y = np.moveaxis(np.asarray(points, dtype=float), -1, 0)
        cos, sin = unit(angles).T.reshape(2, len(angles), *[1] * x.ndim)
        nearest = np.full((len(angles), *x.shape), np.inf)
        batch = math.ceil(BATCH / max(nearest.size, 1))
        for first in range(0, len(self._edges), batch):
            edges = self._edges[first : first + batch]
            wall_x, wall_y, dx, dy = edges.T.reshape(4, -1, *[1] * nearest.ndim)
            slant = cos * dy - sin * dx
            slant = np.where(abs(slant) < 1e-12, 1e-12, slant)
            distance = ((wall_x - x) * dy - (wall_y - y) * dx) / slant
            along = ((wall_x - x) * sin - (wall_y - y) * cos) / slant
            hit = (distance > 0) & (abs(along - 0.5) <= 0.5 + 1e-9)
            nearest = np.minimum(nearest, np.where(hit, distance, np.inf).min(axis=0))
        return nearest
