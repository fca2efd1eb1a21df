"""Polygons as painter paths, cut to the view and simplified to its scale, and kept."""

import math
from functools import lru_cache

import numpy as np
import shapely
from pyqtgraph.functions import create_qpolygonf, ndarray_from_qpolygonf
from PySide6.QtGui import QPainterPath, QPolygonF

from core.geometry import Floats, length


def polygon(points: Floats) -> QPolygonF:
    result: QPolygonF = create_qpolygonf(len(points))
    if len(points):
        ndarray_from_qpolygonf(result)[:] = points
    return result


def outline_between(geometry: shapely.Geometry, near: Floats, far: Floats) -> QPainterPath:
    """For a view with those opposite corners. A small pan or zoom gets the same path again."""
    step = 2.0 ** math.ceil(math.log2(float(length(far - near)) / 2))
    x, y = (np.round((near + far) / 2 / step) * step).tolist()
    return _outline(_Same(geometry), x, y, step)


class _Same:
    """A cache key that compares by identity, since hashing a geometry reads all of it."""

    def __init__(self, geometry: shapely.Geometry) -> None:
        self.geometry = geometry

    def __hash__(self) -> int:
        return id(self.geometry)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.geometry is self.geometry


@lru_cache(maxsize=32)
def _outline(key: _Same, x: float, y: float, step: float) -> QPainterPath:
    part = shapely.clip_by_rect(
        key.geometry, x - 2 * step, y - 2 * step, x + 2 * step, y + 2 * step
    )
    path = QPainterPath()
    for ring in shapely.get_rings(shapely.get_parts(shapely.simplify(part, step / 3000))):
        path.addPolygon(polygon(shapely.get_coordinates(ring)))
    return path
