"""The bridge's lines in the files of a run."""

from typing import ClassVar

from core.geometry import direction, length, to_compass
from core.messages import Row
from core.navigation.navigator import Readings
from core.vessels import OwnShip, Target, closest_approach


class TrackRow(Row, frozen=True):
    TABLE: ClassVar[str] = "tracks"

    time_s: float
    track_id: int
    east_m: float
    north_m: float
    range_m: float
    bearing_deg: float
    course_deg: float
    speed_mps: float
    cpa_m: float
    tcpa_s: float
    length_m: float
    name: str

    @classmethod
    def of(cls, own: OwnShip, target: Target, convergence: float) -> "TrackRow":
        offset = target.position - own.position
        return cls(
            own.time,
            target.id,
            float(target.position[0]),
            float(target.position[1]),
            float(length(offset)),
            to_compass(float(direction(offset)) - convergence),
            to_compass(target.course - convergence),
            target.speed,
            *closest_approach(own, target),
            target.length,
            target.name,
        )


class OwnShipRow(Row, frozen=True):
    """Without a position, east and north are zero, as they are for the tracks."""

    TABLE: ClassVar[str] = "ownship"

    time_s: float
    east_m: float
    north_m: float
    lat: float | None
    lon: float | None
    heading_deg: float | None
    speed_mps: float | None

    @classmethod
    def of(cls, time: float, readings: Readings) -> "OwnShipRow":
        east, north = (0.0, 0.0) if readings.position is None else readings.position.tolist()
        heading = None if readings.heading is None else to_compass(readings.heading)
        return cls(time, east, north, readings.lat, readings.lon, heading, readings.speed)
