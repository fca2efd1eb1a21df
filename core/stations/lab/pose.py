"""The robot's pose, as a part of the Lab."""

import math
from typing import ClassVar

import numpy as np

from core.geometry import Pose
from core.localisation import PoseEstimate
from core.localisation.fixes import Fixes
from core.localisation.odometer import Odometer
from core.messages import Command, Message, Row, Tick
from core.messages.robot import Odometry, PoseFix
from core.stations.lab.part import Context, Part

FIX_COVARIANCE = np.diag([0.01**2, 0.01**2, math.radians(0.5) ** 2])


class PoseRow(Row, frozen=True):
    TABLE: ClassVar[str] = "pose"

    time_s: float
    x_m: float
    y_m: float
    heading_rad: float
    var_x: float
    cov_xy: float
    var_y: float
    var_heading: float
    health: str


class PosePart(Part):
    def __init__(self) -> None:
        self._odometer = Odometer()
        self._fixes = Fixes()

    def handle(self, message: Message | Command, lab: Context) -> None:
        match message:
            case Odometry():
                self._odometer.add(message.time, message.speed, message.turn_rate)
            case PoseFix():
                self._fixes.add(message.time, message.pose)
            case Tick() if estimate := self.estimate(lab):
                (xx, xy, _), (_, yy, _), (*_, turn) = estimate.covariance.tolist()
                lab.emit(PoseRow(lab.time, *estimate.pose, xx, xy, yy, turn, estimate.health))

    def estimate(self, lab: Context) -> PoseEstimate | None:
        if math.isinf(age := self._fixes.age(lab.time)):
            return None
        fresh = age <= lab.settings.localisation.fix_timeout
        pose = self._fixes.at(lab.time, self._odometer)
        return PoseEstimate(pose, FIX_COVARIANCE, "ok" if fresh else "stale", "outside")

    def pose_at(self, time: float, lab: Context) -> Pose | None:
        if self._fixes.age(time) > lab.settings.localisation.fix_timeout:
            return None
        return self._fixes.at(time, self._odometer)
