"""Where objects can be: the observed scene, and the named regions of the knowledge base."""

import math

import numpy as np
import shapely

from core.geometry import Bools, Floats
from core.world.knowledge import SCENE, Knowledge

MARGIN = 0.5  # m round the objects seen so far that counts as part of a learnt scene
LARGEST = 400.0  # m2; a robot that has roamed further still sees no more than this at a time


class Scene:
    """The regions, in the order of `Kinds.regions`. The first is the scene itself.

    Unless the knowledge base gives the scene, it is a box round all objects so far.
    """

    def __init__(self) -> None:
        self.given = False
        self._low, self._high = np.full((2, 1), math.inf), np.full((2, 1), -math.inf)
        self._outline([shapely.box(-MARGIN, -MARGIN, MARGIN, MARGIN)])

    def adopt(self, knowledge: Knowledge, names: list[str]) -> None:
        given = {name: shapely.Polygon(corners) for name, corners in knowledge.regions.items()}
        self.given = SCENE in given
        self._outline([given.get(name, self.regions[0]) for name in names])

    def include(self, points: Floats) -> None:
        """Take note that objects were at these points (2, n)."""
        if self._outside(points).any():
            self._low = np.minimum(self._low, points.min(1, keepdims=True))
            self._high = np.maximum(self._high, points.max(1, keepdims=True))
            self._outline(list(self.regions))

    def beyond(self, points: Floats) -> Bools:
        """Which points (2, n) are outside the given scene, or else past all seen so far."""
        if self.given:
            return np.asarray(~shapely.intersects_xy(self.regions[0], *points))
        return np.asarray(self._outside(points).any(0))

    def densities(self, points: Floats) -> Floats:
        """The uniform density (regions, n) of each region at points (2, n)."""
        inside = shapely.intersects_xy(self.regions[:, None], *points)
        return np.asarray(inside / self._areas[:, None])

    def shares_within(self, view: shapely.Geometry) -> Floats:
        overlaps = shapely.area(shapely.intersection(self.regions, view))
        return np.asarray(np.minimum(overlaps / self._areas, 1.0))

    def _outside(self, points: Floats) -> Bools:
        return np.asarray((points < self._low) | (points > self._high))

    def _outline(self, regions: list[shapely.Polygon]) -> None:
        if not self.given and np.isfinite(self._low).all():
            regions[0] = shapely.box(*self._low[:, 0] - MARGIN, *self._high[:, 0] + MARGIN)
        self.regions, self._areas = np.array(regions), shapely.area(regions)
        self.area = min(self._areas[0], math.inf if self.given else LARGEST)  # V of equation 6
