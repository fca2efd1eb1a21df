"""The scenario of kind `boats`. Places are metres east and north of the origin."""

from typing import Annotated

import msgspec
from msgspec import Meta

from devices.simulators.scenario import Scenario

_Metres = Annotated[float, Meta(ge=-500_000, le=500_000)]
_Knots = Annotated[float, Meta(ge=0, le=100)]


class Boat(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """She starts at her first waypoint, and holds her course after the last unless she loops."""

    waypoints: Annotated[list[tuple[_Metres, _Metres]], Meta(min_length=1, max_length=10_000)]
    speed: _Knots | list[_Knots] = 0.0  # or one for each leg
    length: Annotated[float, Meta(gt=0, le=500)] = 8.0
    turning_radius: Annotated[float, Meta(gt=0, le=10_000)] = 25.0
    loop: bool = False
    name: str = ""
    mmsi: Annotated[int, Meta(ge=1, le=999_999_999)] | None = None  # with one, she sends AIS


class RadarModel(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    range: Annotated[float, Meta(ge=50, le=75_000)] = 800.0  # m
    period: Annotated[float, Meta(ge=1, le=5)] = 2.5  # s
    clutter: Annotated[float, Meta(ge=0, le=200)] = 3.0  # false echoes a turn
    detection: Annotated[float, Meta(ge=0, le=1)] = 0.95  # chance that a boat in view paints
    bearing_noise: Annotated[float, Meta(ge=0, le=10)] = 0.6  # degrees, sigma
    range_noise: Annotated[float, Meta(ge=0, le=200)] = 1.2  # m, sigma, beside half a cell


class Scene(Scenario, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """Own ship's size and handling come from the `vessel` settings."""

    origin: tuple[Annotated[float, Meta(ge=-85, le=85)], Annotated[float, Meta(ge=-180, le=180)]]
    own: Boat
    boats: Annotated[list[Boat], Meta(max_length=1000)] = msgspec.field(default_factory=list)
    shore: str = ""  # a GeoJSON file beside the scenario
    duration: Annotated[float, Meta(gt=0, le=86_400)] = 600.0  # s
    compass_error: Annotated[float, Meta(ge=0, le=20)] = 2.0  # degrees, root mean square
    gps_noise: Annotated[float, Meta(ge=0, le=50)] = 1.0  # m, sigma
    radar: RadarModel = RadarModel()
