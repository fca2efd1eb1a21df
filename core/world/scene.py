"""Where objects can be: the observed scene, and the named regions of the knowledge base."""

import numpy as np
import shapely

from core.geometry import Bools, Floats
from core.world.knowledge import SCENE, Knowledge

MARGIN = 0.5  # m round the objects seen so far that counts as part of a learnt scene
LARGEST = 400.0  # m2; a robot that has roamed further still sees no more than this at a time


class Scene:
    """The regions, in the order of `Kinds.regions`. The first is the scene itself."""

    def __init__(self) -> None:
        self._box = np.array([[np.inf, np.inf], [-np.inf, -np.inf]])  # lower and upper corner
        self._learnt = True
        self.regions = np.array([shapely.box(-MARGIN, -MARGIN, MARGIN, MARGIN)])

    def adopt(self, knowledge: Knowledge, names: list[str]) -> None:
        given = {name: shapely.Polygon(corners) for name, corners in knowledge.regions.items()}
        self._learnt = SCENE not in given
        self.regions = np.array([given.get(name, self.regions[0]) for name in names])
        self._outline()

    def include(self, points: Floats) -> None:
        """Take note that objects were at these points (2, n)."""
        if self.beyond(points, learnt=True).any():
            corners = np.hstack([points, self._box[np.isfinite(self._box[:, 0])].T])
            self._box = np.array([corners.min(1), corners.max(1)])
            self._outline()

    def beyond(self, points: Floats, learnt: bool = False) -> Bools:
        """Which points (2, n) are outside the given scene, or else past all seen so far."""
        if learnt or self._learnt:
            low, high = self._box[..., None]
            return np.asarray(((points < low) | (points > high)).any(0))
        return np.asarray(~shapely.intersects_xy(self.regions[0], *points))

    @property
    def area(self) -> float:
        """V of equation 6, on the floor."""
        return float(min(self.regions[0].area, LARGEST) if self._learnt else self.regions[0].area)

    def densities(self, points: Floats) -> Floats:
        """The uniform density (regions, n) of each region at points (2, n)."""
        regions = self.regions[:, None]
        return np.asarray(shapely.intersects_xy(regions, *points) / shapely.area(regions))

    def shares_within(self, view: shapely.Geometry) -> Floats:
        overlaps = shapely.area(shapely.intersection(self.regions, view))
        return np.asarray(np.minimum(overlaps / shapely.area(self.regions), 1.0))

    def _outline(self) -> None:
        if self._learnt and np.isfinite(self._box).all():
            self.regions = self.regions.copy()
            self.regions[0] = shapely.box(*self._box[0] - MARGIN, *self._box[1] + MARGIN)
