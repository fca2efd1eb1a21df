"""The charted land round own ship, in local metres."""

import math

import numpy as np
import shapely
from shapely.affinity import translate

from core.earth import LocalFrame
from core.geometry import Bools, Floats, length
from core.messages.maps import Chart

EXTENT = 1.5  # degrees of latitude either way, beyond the reach of any of these radars
RENEWAL = 50_000.0  # m sailed after which another part of the chart is needed


class Coast:
    def __init__(self, chart: Chart, frame: LocalFrame, centre: Floats) -> None:
        self._centre = centre
        lat, lon = map(float, frame.to_degrees(centre))
        across = EXTENT / max(math.cos(math.radians(lat)), 0.05)
        south, north = max(lat - EXTENT, -90), min(lat + EXTENT, 90)
        window = shapely.box(lon - across, south, lon + across, north)
        area = _unwrapped(chart.area, window)
        land = window.difference(area) if chart.is_water else window.intersection(area)
        local = shapely.transform(land, lambda degrees: frame.to_local(*degrees.T[::-1]))
        parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(local)))
        self.land = shapely.MultiPolygon([part for part in parts if part.geom_type == "Polygon"])

    def serves(self, position: Floats) -> bool:
        return bool(length(position - self._centre) < RENEWAL)

    def afloat(self, points: Floats, margin: float) -> Bools:
        """Which of the points (n, 2) are further than the margin from any land."""
        shapely.prepare(self.land)
        return ~np.asarray(shapely.dwithin(self.land, shapely.points(points), margin), bool)


def _unwrapped(area: shapely.Geometry, window: shapely.Polygon) -> shapely.Geometry:
    """The area with what lies in the window a whole turn east or west, as across the date line."""
    beyond = [
        translate(moved.intersection(area), -turn)
        for turn in (-360, 360)
        if (moved := translate(window, turn)).intersects(shapely.envelope(area))
    ]
    return shapely.union_all([window.intersection(area), *beyond]) if beyond else area
