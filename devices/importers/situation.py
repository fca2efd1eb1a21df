"""A DNV maritime-schema traffic situation, as a simulated voyage."""

import math
from pathlib import Path
from typing import Annotated

import msgspec
import numpy as np
from msgspec import Meta

from core.earth import LocalFrame
from core.errors import InputError
from core.geometry import KNOT, NAUTICAL_MILE, from_compass, length, unit
from devices.simulators.boats.scene import Boat, RadarModel, Scene
from devices.simulators.boats.voyage import Voyage
from devices.text import convert, legible, parse_json, read_text

TURNING_LENGTHS = 2.5  # radius of the turning circle: the IMO's largest tactical diameter is 5
STOPPING = 0.5  # m/s² for a hull of 1 m, falling with the root of the length
PATIENCE = 2.0  # times the planned duration of the passage
GRACE = 1200.0  # s more, since one manoeuvre can outlast a short passage
HOUR = 3600.0
_Knots = Annotated[float, Meta(ge=0, le=100)]


class _Position(msgspec.Struct):
    lat: Annotated[float, Meta(ge=-85, le=85)]
    lon: Annotated[float, Meta(ge=-180, le=180)]


class _Leg(msgspec.Struct):
    sog: _Knots | None = None


class _Waypoint(msgspec.Struct):
    position: _Position
    leg: _Leg | None = None


class _Initial(msgspec.Struct):
    position: _Position | None = None
    sog: _Knots | None = None
    cog: float | None = None
    heading: float = 0.0


class _Dimensions(msgspec.Struct):
    length: Annotated[float, Meta(ge=1, le=500)] = 50.0


class _Static(msgspec.Struct):
    name: str = ""
    dimensions: _Dimensions = msgspec.field(default_factory=_Dimensions)


class _Ship(msgspec.Struct):
    initial: _Initial = msgspec.field(default_factory=_Initial)
    waypoints: list[_Waypoint] = []
    static: _Static = msgspec.field(default_factory=_Static)


class _Situation(msgspec.Struct, rename="camel"):
    own_ship: _Ship
    target_ships: Annotated[list[_Ship], Meta(max_length=1000)] = []
    title: str = ""


def open_situation(path: Path) -> Voyage:
    """The ships are seen by radar alone, on a range that holds them all from the start."""
    situation = convert(parse_json(read_text(path), path), _Situation, path)
    start = _start(situation.own_ship, f"{path}: ownShip")
    frame = LocalFrame(start.lat, start.lon)
    own = _boat(situation.own_ship, frame, f"{path}: ownShip")
    boats = [
        _boat(ship, frame, f"{path}: targetShips[{index}]")
        for index, ship in enumerate(situation.target_ships)
    ]
    furthest = max([3 * NAUTICAL_MILE, *(math.hypot(*boat.waypoints[0]) for boat in boats)])
    legs = length(np.diff(own.waypoints, axis=0))
    planned = float(np.sum(legs / np.maximum(KNOT * np.array(own.speed), 0.5)))
    scene = Scene(
        kind="boats",
        origin=(frame.lat, frame.lon),
        own=own,
        boats=boats,
        duration=min(PATIENCE * planned + GRACE, 24 * HOUR) if planned else HOUR,
        radar=RadarModel(range=min(1.1 * furthest, 74_000.0)),
    )
    voyage = Voyage(scene)
    voyage.kind, voyage.title = "traffic situation", legible(situation.title, path) or path.stem
    voyage.defaults = {
        "vessel.length": own.length,
        "vessel.turning_radius": own.turning_radius,
        "vessel.acceleration": round(STOPPING / math.sqrt(own.length), 3),
    }
    return voyage


def _start(ship: _Ship, place: str) -> _Position:
    position = ship.waypoints[0].position if ship.waypoints else ship.initial.position
    if position is None:
        raise InputError(f"{place}: neither waypoints nor an initial position")
    return position


def _boat(ship: _Ship, frame: LocalFrame, place: str) -> Boat:
    initial, size = ship.initial, ship.static.dimensions.length
    positions = [waypoint.position for waypoint in ship.waypoints] or [_start(ship, place)]
    points = [frame.to_local(position.lat, position.lon) for position in positions]
    speeds, speed = [], initial.sog
    for leg in [waypoint.leg for waypoint in ship.waypoints[: max(len(points) - 1, 1)]] or [None]:
        speed = speed if leg is None or leg.sog is None else leg.sog
        if speed is None and len(points) > 1:
            raise InputError(f"{place}: no speed (sog) for the first leg")
        speeds.append(speed or 0.0)
    if len(points) == 1:
        course = from_compass(initial.heading if initial.cog is None else initial.cog)
        points.append(points[0] + unit(course) * speeds[0] * KNOT * HOUR)
    waypoints = [(float(east), float(north)) for east, north in points]
    name = legible(ship.static.name, place)
    return Boat(waypoints, speeds, size, TURNING_LENGTHS * size, name=name)
