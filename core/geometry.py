"""The frame convention, and conversions to the units used at the edges.

Inside Crossfix, x points east and y north (in the lab: the map's x and y), in metres. Angles are
radians, anticlockwise from the x axis; an angle relative to a vehicle is anticlockwise from its
nose. Compass degrees, knots and miles exist only in files, on the wire and on the screen.
"""

import math
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Bytes = NDArray[np.uint8]
Point = tuple[float, float]
Angle = TypeVar("Angle", float, Floats)

NAUTICAL_MILE = 1852.0
KNOT = NAUTICAL_MILE / 3600


def wrap(angle: Angle) -> Angle:
    """The same direction within [-pi, pi)."""
    return (angle + math.pi) % math.tau - math.pi


def to_compass(angle: Angle) -> Angle:
    """Degrees clockwise from north, within [0, 360)."""
    return (90.0 - angle * (180 / math.pi)) % 360.0 % 360.0  # -1e-15 % 360 is 360


def from_compass(degrees: Angle) -> Angle:
    return wrap((90.0 - degrees) * (math.pi / 180))


def unit(angle: ArrayLike) -> Floats:
    """Unit vectors, shape (..., 2)."""
    cos = np.cos(angle)
    vectors = np.empty((*cos.shape, 2), cos.dtype)  # several times as fast as np.stack
    vectors[..., 0], vectors[..., 1] = cos, np.sin(angle)
    return vectors


def direction(vector: ArrayLike) -> Floats:
    """The angles of vectors of shape (..., 2)."""
    xy = np.asarray(vector)
    return cast(Floats, np.arctan2(xy[..., 1], xy[..., 0]))


def length(vector: ArrayLike) -> Floats:
    """The lengths of vectors of shape (..., 2)."""
    xy = np.asarray(vector)
    return cast(Floats, np.hypot(xy[..., 0], xy[..., 1]))


def rotate(points: ArrayLike, angle: float) -> Floats:
    """Points of shape (..., 2), turned anticlockwise about the origin."""
    cos, sin = math.cos(angle), math.sin(angle)
    return np.asarray(np.asarray(points) @ np.array([[cos, sin], [-sin, cos]]))


class Pose(NamedTuple):
    x: float
    y: float
    heading: float

    def to_map(self, points: ArrayLike) -> Floats:
        """Points (..., 2) in the frame of a body at this pose, as the map sees them."""
        return np.asarray(rotate(points, self.heading) + np.array([self.x, self.y]))

    def to_body(self, points: ArrayLike) -> Floats:
        return rotate(np.subtract(points, (self.x, self.y)), -self.heading)
