"""The scenario kind "robot": a robot with odometry, a laser and a landmark camera, in a room."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import msgspec
import numpy as np
import shapely

from core.errors import InputError
from core.geometry import Floats, Point, Pose, direction, length, wrap
from core.mapping.rays import Walls
from core.messages import Outbound
from core.messages.maps import Room
from core.messages.robot import Drive, Landmarks, LaserScan, Odometry, RobotMessage, Sighting
from core.settings import Settings
from devices.geojson import read_map
from devices.simulators.robot_body import STEP, RobotSimulator, due
from devices.simulators.scenario import Scenario
from devices.text import convert

REACHED = 0.15  # m from a point of the tour
TOUR_GAIN = 2.0  # rad/s for each rad off course
TOUR_TURN_RATE = 0.9  # rad/s
_Number = Annotated[float, msgspec.Meta(ge=-1e6, le=1e6)]
_Amount = Annotated[float, msgspec.Meta(ge=0, le=1e6)]
_Place = tuple[_Number, _Number]
_Pose = tuple[_Number, _Number, _Number]


class _Table(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    pass


class Wheels(_Table, frozen=True):
    """What the odometry reports, as a share of the truth, and its noise in each step."""

    speed_scale: _Amount = 1.0
    turn_scale: _Amount = 1.0
    noise: _Amount = 0.05


class Laser(_Table, frozen=True):
    period: _Amount = 0.3  # s
    field: Annotated[float, msgspec.Meta(gt=0, le=360)] = 240.0  # degrees
    beams: Annotated[int, msgspec.Meta(ge=2, le=5000)] = 181
    reach: Annotated[float, msgspec.Meta(gt=0, le=1e4)] = 4.0  # m
    noise: _Amount = 0.01  # m


class Camera(_Table, frozen=True):
    period: _Amount = 0.5  # s
    field: Annotated[float, msgspec.Meta(gt=0, le=360)] = 90.0  # degrees
    reach: _Amount = 3.0  # m
    labelled: bool = True
    range_noise: _Amount = 0.03  # m
    bearing_noise: _Amount = 0.8  # degrees


class Kidnap(_Table, frozen=True):
    """At a time the robot is carried to a pose, and goes on from there with another tour."""

    time: _Amount
    to: _Pose
    tour: tuple[_Place, ...] = ()


class RobotScenario(Scenario, frozen=True, kw_only=True, forbid_unknown_fields=True):
    room: str  # a GeoJSON file, relative to the scenario
    start: _Pose
    duration: _Amount = 600.0  # s
    tour: tuple[_Place, ...] = ()  # driven round by hand, until the console sends anything
    tour_speed: _Amount = 0.3  # m/s
    unmapped: tuple[tuple[_Number, _Number, _Number, _Number], ...] = ()  # boxes, by two corners
    sends_pose: bool = False
    wheels: Wheels = Wheels()
    laser: Laser | None = None
    camera: Camera | None = None
    kidnap: tuple[Kidnap, ...] = ()


def open_scenario(document: dict[str, Any], path: Path) -> "SensingRobot":
    scenario = convert(document, RobotScenario, path)
    room = read_map(path.parent / scenario.room)
    if not isinstance(room, Room):
        raise InputError(f"{path}: room: {scenario.room} is a shoreline, and not a room")
    floor = room.floor()
    for key, pose in [("start", scenario.start), *(("kidnap", one.to) for one in scenario.kidnap)]:
        if floor is not None and not floor.contains(shapely.Point(pose[:2])):
            raise InputError(f"{path}: {key}: {pose[0]:g}, {pose[1]:g} is not on the room's floor")
    return SensingRobot(scenario, room)


class SensingRobot(RobotSimulator):
    def __init__(self, scenario: RobotScenario, room: Room) -> None:
        boxes = tuple(shapely.box(*corners) for corners in scenario.unmapped)
        truth = msgspec.structs.replace(room, obstacles=room.obstacles + boxes)
        super().__init__(Pose(*scenario.start), scenario.duration, room, truth)
        self.scenario, self.sends_pose = scenario, scenario.sends_pose
        self._landmarks = room.landmarks
        self._walls = Walls(truth.outline, *truth.obstacles)
        self._tour: list[Point] = []
        self._by_hand = True

    def begin(self, settings: Settings) -> None:
        self._tour, self._by_hand = list(self.scenario.tour), True

    def send(self, output: Outbound) -> None:
        self._by_hand = False
        super().send(output)

    def sense(self, time: float) -> Iterator[RobotMessage]:
        step = round(time / STEP)
        for kidnap in self.scenario.kidnap:
            if round(kidnap.time / STEP) == step:
                self.body.pose, self._tour = Pose(*kidnap.to), list(kidnap.tour)
        if self._by_hand and self._tour:
            self.body.command(self._steer())
        laser, camera = self.scenario.laser, self.scenario.camera
        if laser and due(time, laser.period):
            yield self._scan(time, laser)
        if camera and due(time, camera.period):
            yield self._sight(time, camera)

    def odometry(self, time: float) -> Odometry:
        wheels = self.scenario.wheels
        along, around = self.random.normal(0.0, wheels.noise, 2).tolist()
        speed, rate = self.body.speed, self.body.turn_rate
        reported = rate * wheels.turn_scale + around * (abs(rate) + abs(speed))
        return Odometry(time, speed * (wheels.speed_scale + along), reported)

    def _steer(self) -> Drive:
        if math.dist(self.body.pose[:2], self._tour[0]) < REACHED:
            self._tour.append(self._tour.pop(0))
        off = float(direction(self.body.pose.to_body(self._tour[0])))
        rate = min(max(TOUR_GAIN * off, -TOUR_TURN_RATE), TOUR_TURN_RATE)
        return Drive(self.scenario.tour_speed * max(math.cos(off), 0.0) ** 4, rate)

    def _scan(self, time: float, laser: Laser) -> LaserScan:
        angles = np.radians(np.linspace(-laser.field / 2, laser.field / 2, laser.beams))
        ranges = self._cast(angles) + self.random.normal(0.0, laser.noise, laser.beams)
        ranges[ranges >= laser.reach] = np.nan
        return LaserScan(time, angles[0], angles[1] - angles[0], laser.reach, ranges)

    def _sight(self, time: float, camera: Camera) -> Landmarks:
        offsets = self.body.pose.to_body(np.reshape(list(self._landmarks.values()), (-1, 2)))
        ranges, bearings = length(offsets), direction(offsets)
        visible = (ranges < camera.reach) & (np.abs(bearings) <= math.radians(camera.field / 2))
        visible &= self._cast(bearings) > ranges - 1e-3
        ranges = ranges + self.random.normal(0.0, camera.range_noise, len(ranges))
        bearings = wrap(
            bearings + np.radians(self.random.normal(0, camera.bearing_noise, len(ranges)))
        )
        seen = (
            Sighting(
                round(ranges[k], 3), round(bearings[k], 4), number if camera.labelled else None
            )
            for k, number in enumerate(self._landmarks)
            if visible[k]
        )
        return Landmarks(time, tuple(seen))

    def _cast(self, angles: Floats) -> Floats:
        """The distance to the nearest true wall in each of the robot's directions."""
        pose = self.body.pose
        return self._walls.runs(pose[:2], angles + pose.heading)
