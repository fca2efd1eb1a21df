"""ROS 1 and ROS 2 bags, as robot link lines. They need the optional extra `ros`."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.spatial.transform import Rotation

from core.errors import InputError
from core.geometry import Floats, Pose
from core.messages.robot import LaserScan, Odometry, PoseFix, RobotMessage
from core.settings import Settings
from devices.packets import Packet, Source
from devices.robot import encode
from devices.text import read_start

if TYPE_CHECKING:
    from rosbags.highlevel import AnyReader
    from rosbags.interfaces import Connection

ODOMETRY, SCAN = "nav_msgs/msg/Odometry", "sensor_msgs/msg/LaserScan"
POSE, TRANSFORMS = "geometry_msgs/msg/PoseStamped", ("tf2_msgs/msg/TFMessage", "tf/msg/tfMessage")
NOT_THE_ROBOT = ("goal", "target", "setpoint", "initial")  # in the names of pose topics
BASE_FRAMES = ("base_footprint", "base_link")
CLOCK_GAP = 2.0  # s between a message's stamp and the bag's time, beyond which they are two clocks
MOST_LINKS = 100  # in a chain of transforms, so that a loop ends


def is_ros_bag(path: Path) -> bool:
    if path.is_dir():
        return (path / "metadata.yaml").is_file()
    start = read_start(path, 64)
    ros_mcap = start.startswith(b"\x89MCAP") and start[21:25] == b"ros2"
    return ros_mcap or start.startswith((b"#ROSBAG V", b"SQLite format 3"))


class RosBag(Source):
    """Every laser, the busiest odometry topic and the busiest pose topic of a bag."""

    kind = "ROS bag"
    workspace = "lab"

    def __init__(self, path: Path) -> None:
        self.title, self._path = path.name, path
        with _open(path) as bag:
            chosen = _choose(bag.connections)
            if not chosen:
                raise InputError(f"{path}: no Odometry, LaserScan or PoseStamped message")
            connection, recorded, data = next(bag.messages(chosen))
            stamp = _stamp(bag.deserialize(data, connection.msgtype))
            gap = stamp - recorded / 1e9 if stamp else 0.0
            self._shift = gap if abs(gap) > CLOCK_GAP else 0.0  # a simulator's clock, say
            self.span = (bag.start_time / 1e9 + self._shift, bag.end_time / 1e9 + self._shift)

    def packets(self, settings: Settings) -> Iterator[Packet]:
        with _open(self._path) as bag:
            chosen = _choose(bag.connections)
            translator, now = _Translator({one.msgtype for one in chosen}), -math.inf
            trees = [one for one in bag.connections if one.msgtype in TRANSFORMS]
            if static := [one for one in trees if one.topic.endswith("tf_static")]:
                for connection, _, data in bag.messages(static):
                    translator.link(bag.deserialize(data, connection.msgtype))
            for connection, recorded, data in bag.messages(chosen + trees):
                message = bag.deserialize(data, connection.msgtype)
                if connection.msgtype in TRANSFORMS:
                    translator.link(message)
                    continue
                stamp, clock = _stamp(message), recorded / 1e9 + self._shift
                time = stamp if stamp and abs(stamp - clock) <= CLOCK_GAP else clock
                now = max(now, time)
                lines = map(encode, translator.translate(connection.msgtype, message, time))
                yield Packet(now, "robot", b"".join(lines))


class _Translator:
    """ROS messages as ours, through the latest transform between each pair of frames."""

    def __init__(self, types: set[str]) -> None:
        self._types = types
        self._links: dict[str, tuple[str, Any]] = {}  # by child: the parent, and the transform
        self._base = ""

    def link(self, message: Any) -> None:
        for one in message.transforms:
            self._links[one.child_frame_id.lstrip("/")] = (_frame(one), one.transform)

    def translate(self, kind: str, message: Any, time: float) -> Iterator[RobotMessage]:
        if kind == SCAN:
            yield from self._scan(message, time)
        elif kind == POSE:
            yield self._fix(time, _frame(message), message.pose, outside=True)
        else:
            self._base, twist = message.child_frame_id.lstrip("/"), message.twist.twist
            yield Odometry(time, twist.linear.x, twist.angular.z)
            if POSE not in self._types:
                yield self._fix(time, _frame(message), message.pose.pose, outside=False)

    def _fix(self, time: float, frame: str, pose: Any, outside: bool) -> PoseFix:
        root, placed = self._to_root(frame)
        whole = placed @ _matrix(pose.position, pose.orientation)
        return PoseFix(time, _flatten(whole), "map" if outside or "odom" not in root else "odom")

    def _scan(self, scan: Any, time: float) -> Iterator[RobotMessage]:
        known = set(self._links) | {parent for parent, _ in self._links.values()}
        base = next((name for name in (self._base, *BASE_FRAMES) if name in known), "")
        (base_root, body), (laser_root, laser) = self._to_root(base), self._to_root(_frame(scan))
        mount = np.linalg.solve(body, laser) if base_root == laser_root else np.eye(4)
        if self._types == {SCAN} and base_root not in ("", *BASE_FRAMES):
            yield PoseFix(time, _flatten(body), "odom" if "odom" in base_root else "map")
        sign = math.copysign(1.0, mount[2, 2])  # a laser hung upside down sweeps the other way
        ranges = np.where(scan.ranges >= scan.range_min, scan.ranges, np.nan)
        start, step = sign * scan.angle_min, sign * scan.angle_increment
        yield LaserScan(time, start, step, min(scan.range_max, 1e4), ranges, _flatten(mount))

    def _to_root(self, frame: str) -> tuple[str, Floats]:
        """The root of a frame's tree, and the frame's place in it as a (4, 4) matrix."""
        placed: Floats = np.eye(4)
        for _ in range(MOST_LINKS):
            if frame not in self._links or frame == "map":
                break
            frame, link = self._links[frame]
            placed = _matrix(link.translation, link.rotation) @ placed
        return frame, placed


@contextmanager
def _open(path: Path) -> Iterator["AnyReader"]:
    try:
        from rosbags.highlevel import AnyReader
        from rosbags.typesys import Stores, get_typestore
    except ImportError:
        raise InputError(
            f'{path}: a ROS bag needs the extra "ros": install crossfix[ros]'
        ) from None
    try:
        with AnyReader([path], default_typestore=get_typestore(Stores.LATEST)) as bag:
            yield bag
    except InputError:
        raise
    except Exception as error:  # each storage format has its own errors for a damaged file
        cause = " ".join(str(error).split()) or type(error).__name__
        raise InputError(f"{path}: not a readable ROS bag: {cause}") from None


def _choose(connections: list["Connection"]) -> list["Connection"]:
    used = [one for one in connections if one.msgcount]
    chosen = [one for one in used if one.msgtype == SCAN]
    for kind in (ODOMETRY, POSE):
        fitting = [
            one
            for one in used
            if one.msgtype == kind and not any(word in one.topic for word in NOT_THE_ROBOT)
        ]
        if fitting:
            best = max(fitting, key=lambda one: (one.topic.endswith("/odom"), one.msgcount))
            chosen += [one for one in fitting if one.topic == best.topic]
    return chosen


def _stamp(message: Any) -> float:
    return float(message.header.stamp.sec + message.header.stamp.nanosec / 1e9)


def _frame(message: Any) -> str:
    return str(message.header.frame_id).lstrip("/")


def _matrix(position: Any, turn: Any) -> Floats:
    """A pose as a (4, 4) matrix. A quaternion that was never filled in means no rotation."""
    matrix, quaternion = np.eye(4), (turn.x, turn.y, turn.z, turn.w)
    if 0 < math.hypot(*quaternion) < math.inf:
        matrix[:3, :3] = Rotation.from_quat(quaternion).as_matrix()
    matrix[:3, 3] = position.x, position.y, position.z
    return matrix


def _flatten(matrix: Floats) -> Pose:
    return Pose(float(matrix[0, 3]), float(matrix[1, 3]), math.atan2(matrix[1, 0], matrix[0, 0]))
