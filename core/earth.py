"""Latitude and longitude to local metres, and back."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from pyproj import Geod

from core.geometry import Floats, direction, from_compass, length, to_compass, unit, wrap

_WGS84 = Geod(ellps="WGS84")


@dataclass(frozen=True)
class LocalFrame:
    """An azimuthal equidistant projection about an origin given in degrees."""

    lat: float
    lon: float

    def to_local(self, lat: ArrayLike, lon: ArrayLike) -> Floats:
        """East and north, shape (..., 2)."""
        azimuth, _, distance = _WGS84.inv(*self._beside(lon, lat))
        return np.asarray(unit(from_compass(azimuth)) * np.asarray(distance)[..., None])

    def to_degrees(self, points: ArrayLike) -> tuple[Floats, Floats]:
        """Latitude and longitude of points of shape (..., 2)."""
        lon, lat, _ = _WGS84.fwd(*self._beside(to_compass(direction(points)), length(points)))
        return np.asarray(lat), np.asarray(lon)

    def convergence(self, lat: float, lon: float) -> float:
        """What to add to a true direction at that place to have it in this frame."""
        outward, back, distance = _WGS84.inv(self.lon, self.lat, lon, lat)
        return wrap(math.radians(back + 180 - outward)) if distance > 1 else 0.0

    def _beside(self, first: ArrayLike, second: ArrayLike) -> list[Floats] | list[float]:
        """The origin and two operands in one shape, as pyproj wants them."""
        if np.ndim(first) == np.ndim(second) == 0:
            return [self.lon, self.lat, float(np.asarray(first)), float(np.asarray(second))]
        operands = np.broadcast_arrays(self.lon, self.lat, first, second)
        return [np.array(operand, dtype=float) for operand in operands]
