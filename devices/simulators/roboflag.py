"""The RoboFlag game: a robot with a conic sensor, among obstacles that take no notice of it."""

import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any

import msgspec
import numpy as np
import shapely

from core.errors import InputError
from core.geometry import Floats, Ints, Pose, direction, length, unit
from core.messages.maps import Room
from core.messages.robot import Detection, Objects
from core.settings import Settings
from devices.simulators.roboflag_obstacles import Wanderers
from devices.simulators.robot_body import STEP, RobotSimulator, due
from devices.simulators.scenario import Scenario
from devices.text import convert

Positive = Annotated[float, msgspec.Meta(gt=0, le=1e4)]
Rate = Annotated[float, msgspec.Meta(ge=0, le=10)]


class Obstacles(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    count: Annotated[int, msgspec.Meta(ge=0, le=1000)] = 8
    speed: Annotated[float, msgspec.Meta(gt=0, le=50)] = 5.0
    switch_rate: Rate = 1.6  # 1/s
    radius: Positive = 0.5


class Sensor(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    range: Positive = 12.0
    angle: Annotated[float, msgspec.Meta(gt=0, le=360)] = 120.0  # degrees, the whole cone
    period: Annotated[float, msgspec.Meta(ge=STEP, le=60)] = 0.5
    sigma: Positive = 0.3
    detection: Annotated[float, msgspec.Meta(ge=0, le=1)] = 0.9
    false_rate: Rate = 0.05  # in one look

    def look(self, pose: Pose, places: Floats, random: np.random.Generator) -> tuple[Floats, Ints]:
        """Detections (m, 2) in the robot's frame, and for scoring whose each is (-1: false)."""
        near, half = pose.to_body(places), math.radians(self.angle) / 2
        in_view = (length(near) < self.range) & (abs(direction(near)) <= half)
        found = np.flatnonzero(in_view & (random.random(len(near)) < self.detection))
        reach, bearing = random.random((2, random.poisson(self.false_rate)))
        false = self.range * np.sqrt(reach)[:, None] * unit((2 * bearing - 1) * half)
        seen = np.vstack([near[found] + random.normal(0, self.sigma, (len(found), 2)), false])
        order = random.permutation(len(seen))
        return seen[order], np.append(found, np.full(len(false), -1))[order]


class Game(Scenario, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """The field is centred on the origin. What the station assumes is in `settings`."""

    size: tuple[Positive, Positive] = (60.0, 40.0)
    start: tuple[float, float, float] = (-25.5, 0.5, 0.0)
    duration: Annotated[float, msgspec.Meta(gt=0, le=1e6)] = 600.0
    obstacles: Obstacles = Obstacles()
    sensor: Sensor = Sensor()


class RoboFlag(RobotSimulator):
    """`collisions` counts each time that the robot and an obstacle come into contact."""

    def __init__(self, game: Game) -> None:
        x, y = np.divide(game.size, 2)
        self._ground = shapely.box(-x, -y, x, y)
        super().__init__(Pose(*game.start), game.duration, Room(0.0, self._ground))
        self.game = game
        self.begin(Settings())

    def begin(self, settings: Settings) -> None:
        # The obstacles draw from a stream of their own, so one seed is one game for any robot.
        random, kind = np.random.default_rng([settings.sim.seed, 1]), self.game.obstacles
        self.wanderers = Wanderers.scattered(
            kind.count, self.game.size, kind.speed, kind.switch_rate, random
        )
        self.collisions = 0
        self._offsets = self.wanderers.positions - self.body.pose[:2]
        self._touching = length(self._offsets) < self.body.radius + kind.radius

    def sense(self, time: float) -> Iterable[Objects]:
        if time > 0:
            self.wanderers.advance(STEP)
            self._count_collisions()
        sensor, pose = self.game.sensor, self.body.pose
        if not due(time, sensor.period):
            return ()
        seen, _ = sensor.look(pose, self.wanderers.positions, self.random)
        seen = seen[shapely.contains_xy(self._ground, *pose.to_map(seen).T)]
        return [Objects(time, tuple(Detection((x, y), sensor.sigma) for x, y in seen.tolist()))]

    def _count_collisions(self) -> None:
        """By the closest approach within the step, so that nothing passes through unnoticed."""
        before, after = self._offsets, self.wanderers.positions - self.body.pose[:2]
        change = after - before
        when = np.clip(-(before * change).sum(axis=1) / (length(change) ** 2 + 1e-12), 0, 1)
        reach = self.body.radius + self.game.obstacles.radius
        touched = length(before + when[:, None] * change) < reach
        self.collisions += int((touched & ~self._touching).sum())
        self._offsets, self._touching = after, length(after) < reach


def open_scenario(document: Mapping[str, Any], path: Path) -> RoboFlag:
    game = convert(document, Game, path)
    x, y, heading = game.start
    if not (abs(x) < game.size[0] / 2 and abs(y) < game.size[1] / 2 and math.isfinite(heading)):
        raise InputError(f"{path}: start: {list(game.start)} is not on the field")
    return RoboFlag(game)
