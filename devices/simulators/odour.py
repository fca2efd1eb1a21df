"""A robot with a wind vane and a gas sensor, in a room whose air comes from a field file."""

import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import shapely
from shapely.ops import polylabel

from core.errors import InputError
from core.geometry import Pose, wrap
from core.messages.maps import Room
from core.messages.robot import Gas, RobotMessage, Wind
from core.settings import Settings
from devices.geojson import read_map
from devices.packets import Source
from devices.simulators.odour_field import read_field
from devices.simulators.robot_body import RobotSimulator, due
from devices.simulators.scenario import Scenario
from devices.text import convert

DURATION = 1800.0  # s
PERIOD = 0.2  # s between readings
VANE_ERROR = math.radians(20)
VANE_THRESHOLD = 0.03  # m/s, below which the vane points anywhere
VANE_FAULTS = 0.05  # share of readings that point anywhere
GAS_NOISE = 0.05  # share of the reading
RISE_TIME, FALL_TIME = 2.0, 8.0  # s
LEAST_GAIN, MOST_GAIN = 0.3, 3.0


class OdourScenario(Scenario, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """Files are named relative to the scenario's own."""

    room: str  # the map that the station is given
    field: str
    true_room: str = ""  # what the robot bumps into, if that is not the map
    duration: float = DURATION


class OdourSimulator(RobotSimulator):
    kind = "simulated odour search"

    def __init__(self, room: Room, true_room: Room, field: Path | None, duration: float) -> None:
        super().__init__(Pose(0.0, 0.0, 0.0), duration, room, true_room)
        self._field_path, self._floor = field, shapely.union_all([true_room.floor()])

    def begin(self, settings: Settings) -> None:
        odour = settings.odour
        path = Path(odour.field).expanduser() if odour.field else self._field_path
        if path is None:
            raise InputError(
                f"{self.title}: a search needs the setting odour.field, a CSV file of wind and gas"
            )
        self.field = read_field(path, odour.gas_column)
        covered = shapely.multipoints(self.field.places).convex_hull.buffer(2 * self.field.spacing)
        if self._floor.intersection(covered).area < 0.9 * self._floor.area:
            raise InputError(f"{path}: x_m and y_m: the field does not cover the room")
        self.body.pose = self._start(odour.start, settings.robot.radius)
        self.gain = math.exp(self.random.uniform(math.log(LEAST_GAIN), math.log(MOST_GAIN)))
        self._shown: float | None = None

    def sense(self, time: float) -> Iterable[RobotMessage]:
        if not due(time, PERIOD):
            return ()
        (x, y, heading), rim = self.body.pose, self.body.radius
        east, north, gas = self.field.at(
            (x + rim * math.cos(heading), y + rim * math.sin(heading))
        ).tolist()
        if math.hypot(east, north) < VANE_THRESHOLD or self.random.random() < VANE_FAULTS:
            toward = self.random.uniform(-math.pi, math.pi)
        else:
            toward = math.atan2(north, east) - heading + self.random.normal(0, VANE_ERROR)
        shown = gas if self._shown is None else self._shown
        self._shown = gas + (shown - gas) * math.exp(
            -PERIOD / (RISE_TIME if gas > shown else FALL_TIME)
        )
        reading = self.gain * self._shown * self.random.normal(1, GAS_NOISE)
        return Wind(time, wrap(toward)), Gas(time, reading)

    def _start(self, wanted: tuple[float, float, float] | None, radius: float) -> Pose:
        """The pose asked for, or else the middle of the widest part of the floor."""
        widest = polylabel(max(shapely.get_parts(self._floor), key=shapely.area), radius / 10)
        x, y, heading = wanted or (widest.x, widest.y, 0.0)
        if not shapely.contains_xy(self._floor, x, y):
            raise InputError(f"setting odour.start: ({x:g}, {y:g}) is not on the floor of the room")
        return Pose(x, y, heading)


def open_scenario(document: dict[str, Any], path: Path) -> Source:
    scenario = convert(document, OdourScenario, path)
    if not 0 < scenario.duration < math.inf:
        raise InputError(
            f"{path}: duration: {scenario.duration} is not a positive number of seconds"
        )
    room = _read_room(path.parent / scenario.room)
    true_room = _read_room(path.parent / scenario.true_room) if scenario.true_room else room
    return OdourSimulator(room, true_room, path.parent / scenario.field, scenario.duration)


def open_room(path: Path) -> Source:
    """A search in this room, whose air is in the file that the setting `odour.field` names."""
    room = _read_room(path)
    simulator = OdourSimulator(room, room, None, DURATION)
    simulator.title = path.name
    return simulator


def _read_room(path: Path) -> Room:
    room = read_map(path)
    if not isinstance(room, Room) or (floor := room.floor()) is None or floor.is_empty:
        raise InputError(f"{path}: top level: no polygon of the kind 'room' with a floor to search")
    return room
