"""A simulated helmsman who follows the route that the console puts out."""

from collections import Counter

import numpy as np
import shapely

from core.geometry import Point, length
from core.paths import Path
from devices.nmea.framer import Framer
from devices.nmea.sentences import Fields
from devices.simulators.boats.voyage import Voyage

SPACING = 2.0  # m between the points of his path
LEAST_SPEED = 0.5  # m/s
MOST_WAYPOINTS = 100


class Autopilot:
    """A route has no times, so he holds his speed."""

    def __init__(self, voyage: Voyage) -> None:
        self._voyage = voyage
        self._framer = Framer(Counter())
        self._waypoints: list[Point] = []
        self._followed: list[Point] = []

    def read(self, time: float, line: bytes) -> None:
        for body in self._framer.sentences(line + b"\n", need_checksum=True):
            if body[2:6] == b"WPL," and len(self._waypoints) < MOST_WAYPOINTS:
                self._waypoints += _place(body)
            elif body[2:6] == b"RTE," and body.split(b",")[2:3] == [b"1"]:
                waypoints, self._waypoints = self._waypoints, []
                if waypoints != self._followed:
                    self._followed = waypoints
                    self._voyage.own.follow(self._path(time) if len(waypoints) > 1 else None)

    def _path(self, time: float) -> Path:
        voyage = self._voyage
        legs = shapely.LineString(voyage.frame.to_local(*np.transpose(self._followed)))
        points = shapely.get_coordinates(shapely.segmentize(legs, SPACING))
        run = np.append(0.0, np.cumsum(length(np.diff(points, axis=0))))
        return Path(points, time + run / max(voyage.own.speed, LEAST_SPEED))


def _place(body: bytes) -> list[Point]:
    try:
        fields = Fields(0.0, "", body.decode())
        lat, lon = fields.degrees("lat", "NS", 90), fields.degrees("lon", "EW", 180)
    except ValueError:
        return []
    return [] if lat is None or lon is None else [(lat, lon)]
