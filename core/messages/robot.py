"""The messages of the robot link. Angles and points are in the robot's frame unless stated."""

from typing import Literal

import msgspec
import numpy as np

from core.geometry import Floats, Point, Pose, unit
from core.messages.base import Message, Outbound


class Odometry(Message, frozen=True):
    """Speed and turn rate, which hold until the next odometry."""

    speed: float
    turn_rate: float


class Sighting(msgspec.Struct, frozen=True, omit_defaults=True):
    range: float
    bearing: float
    id: int | None = None


class Landmarks(Message, frozen=True):
    seen: tuple[Sighting, ...]


class LaserScan(Message, frozen=True):
    """`ranges` holds NaN where a beam had no return. `mount` is the laser's pose on the robot."""

    angle_min: float
    angle_step: float
    range_max: float
    ranges: Floats
    mount: Pose = Pose(0.0, 0.0, 0.0)

    def angles(self) -> Floats:
        """The direction of each beam in the laser's frame."""
        return self.angle_min + self.angle_step * np.arange(len(self.ranges))

    def points(self) -> Floats:
        """Where the beams that returned ended, (n, 2) in the robot's frame."""
        hit = np.isfinite(self.ranges)
        return self.mount.to_map(unit(self.angles()[hit]) * self.ranges[hit, None])


class PoseFix(Message, frozen=True):
    """The robot's pose from outside: motion capture, SLAM.

    A pose in the frame "odom" is the robot's own dead reckoning. It is used only where there is
    nothing better: no pose in the map frame, and no map to localise on.
    """

    pose: Pose
    frame: Literal["map", "odom"] = "map"


class Detection(msgspec.Struct, frozen=True, omit_defaults=True):
    """One object as a detector saw it. `position` has two or three numbers."""

    position: tuple[float, ...]
    sigma: float | None = None
    classes: dict[str, float] = msgspec.field(default_factory=dict, name="class")
    colours: dict[str, float] = msgspec.field(default_factory=dict, name="color")
    hsv: tuple[float, float, float] | None = None
    size: float | None = None
    ratio: float | None = None


class Objects(Message, frozen=True):
    """One look. An empty `seen` means that nothing was there; `visible` is where it could see."""

    seen: tuple[Detection, ...]
    frame: Literal["robot", "map"] = "robot"
    visible: tuple[Point, ...] | None = None


class Wind(Message, frozen=True):
    """Where the air goes."""

    toward: float
    speed: float | None = None


class Gas(Message, frozen=True):
    value: float


RobotMessage = Odometry | Landmarks | LaserScan | PoseFix | Objects | Wind | Gas


class Drive(Outbound, frozen=True):
    speed: float
    turn_rate: float


class Halt(Outbound, frozen=True):
    """Stop now."""
