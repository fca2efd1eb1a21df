"""A timed path, as both planners suggest it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from core.geometry import Floats, length


@dataclass(frozen=True, eq=False)
class Path:
    """Closely spaced points (n, 2) and the time (n,) at which each is to be reached."""

    points: Floats
    times: Floats

    @property
    def length(self) -> float:
        return float(length(np.diff(self.points, axis=0)).sum())

    def at(self, time: ArrayLike) -> Floats:
        """Where the path is at those times, shape (..., 2); its ends hold outside its span."""
        times = np.asarray(time, dtype=float)
        return np.stack([np.interp(times, self.times, axis) for axis in self.points.T], axis=-1)

    def nearest(self, position: ArrayLike) -> int:
        """The index of the point nearest to a position."""
        return int(length(self.points - np.asarray(position)).argmin())
