"""The messages of the robot link. Angles and points are in the robot's frame unless stated."""

from typing import Literal

import msgspec

from core.geometry import Floats, Point, Pose
from core.messages.base import Message, Outbound


class Odometry(Message, frozen=True):
    """Speed and turn rate, which hold until the next odometry."""

    speed: float
    turn_rate: float


class Sighting(msgspec.Struct, frozen=True):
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


class PoseFix(Message, frozen=True):
    """The robot's pose in the map frame, from outside: motion capture, SLAM."""

    pose: Pose


class Detection(msgspec.Struct, frozen=True):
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


class Drive(Outbound, frozen=True):
    speed: float
    turn_rate: float


class Halt(Outbound, frozen=True):
    pass
