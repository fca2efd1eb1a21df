"""The land near own ship."""

import numpy as np
import shapely

from core.geometry import Bools, Floats, length

REACH = 40.0  # spans of chart kept on each side; more than any path is long
DRIFT = 5.0  # spans that own ship may move before the chart is cut again


class Shore:
    """A piece of the chart, small enough to be asked about many points on every scan."""

    def __init__(self, chart: shapely.Geometry, centre: Floats, span: float) -> None:
        self._chart, self._centre, self._span = chart, centre, span
        self._land = shapely.clip_by_rect(chart, *(centre - REACH * span), *(centre + REACH * span))
        outline = shapely.boundary(shapely.get_parts(self._land))
        self.outline: Floats = shapely.get_coordinates(shapely.segmentize(outline, span / 10))

    def serves(self, chart: shapely.Geometry, centre: Floats, span: float) -> bool:
        moved = length(centre - self._centre)
        return bool(chart is self._chart and moved < DRIFT * span and 0.9 < span / self._span < 1.1)

    def covers(self, points: Floats) -> Bools:
        shapely.prepare(self._land)
        return np.asarray(shapely.contains_xy(self._land, points[..., 0], points[..., 1]))

    def near(self, points: Floats, distance: float) -> Bools:
        shapely.prepare(self._land)
        return np.asarray(shapely.dwithin(self._land, shapely.points(points), distance))

    def margin(self, line: Floats, clearance: float) -> float:
        """A line's least distance from land over the distance needed, up to 1.

        A line that starts too near need only come no nearer than half of that.
        """
        shapely.prepare(self._land)
        path = shapely.linestrings(line)
        if not shapely.dwithin(self._land, path, clearance):
            return 1.0
        start, least = shapely.distance(self._land, [shapely.points(line[0]), path])
        needed = clearance if start > clearance else max(start / 2, 1e-6)
        return min(float(least / needed), 1.0)
