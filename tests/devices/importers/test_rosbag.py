import math

import numpy as np
import pytest
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from core.errors import InputError
from core.messages.robot import LaserScan, Odometry, PoseFix
from core.settings import Settings
from devices.importers.rosbag import RosBag, is_ros_bag
from devices.robot import RobotDecoder

QUARTER = (0, 0, math.sin(math.pi / 4), math.cos(math.pi / 4))
LEVEL, UPSIDE_DOWN = (0, 0, 0, 1), (1, 0, 0, 0)


class Maker:
    def __init__(self, ros1):
        self.ros1 = ros1
        self.store = get_typestore(Stores.ROS1_NOETIC if ros1 else Stores.LATEST)
        if ros1:
            text = "geometry_msgs/TransformStamped[] transforms"
            self.store.register(get_types_from_msg(text, "tf2_msgs/msg/TFMessage"))

    def new(self, name, *values):
        package, _, kind = name.rpartition("/")
        return self.store.types[f"{package or 'geometry_msgs'}/msg/{kind}"](*values)

    def header(self, second, frame):
        stamp = self.new("builtin_interfaces/Time", second, 0)
        return self.new("std_msgs/Header", *[0] * self.ros1, stamp, frame)

    def pose(self, x, y, turn):
        return self.new("Pose", self.new("Point", x, y, 0), self.new("Quaternion", *turn))

    def link(self, parent, child, x, turn):
        step = self.new("Transform", self.new("Vector3", x, 0, 0), self.new("Quaternion", *turn))
        stamped = self.new("TransformStamped", self.header(0, parent), child, step)
        return self.new("tf2_msgs/TFMessage", [stamped])

    def odometry(self, second):
        twist = self.new("Twist", self.new("Vector3", 0.5, 0, 0), self.new("Vector3", 0, 0, 0.1))
        return self.new(
            "nav_msgs/Odometry",
            self.header(second, "odom"),
            "base_link",
            self.new("PoseWithCovariance", self.pose(1, 2, QUARTER), np.zeros(36)),
            self.new("TwistWithCovariance", twist, np.zeros(36)),
        )

    def scan(self, second):
        ranges, header = np.array([np.inf, 0.01, 2], "f4"), self.header(second, "/laser")
        limits = (0, math.pi / 2, math.pi / 4, 0, 0, 0.1, 10)
        return self.new("sensor_msgs/LaserScan", header, *limits, ranges, np.zeros(0, "f4"))

    def fix(self, second, x):
        return self.new("PoseStamped", self.header(second, "map"), self.pose(x, 0, LEVEL))


def write(path, form, extra=lambda make: []):
    make = Maker(form == "bag")
    records = [
        ("/odom", make.odometry(7)),
        ("/scan", make.scan(8)),
        ("/tf_static", make.link("base_link", "mast", 0.2, LEVEL)),
        ("/tf_static", make.link("mast", "laser", 0.1, UPSIDE_DOWN)),
        ("/goal_pose", make.fix(8, 99)),
        *extra(make),
    ]
    if make.ros1:
        writer, serialise = rosbag1.Writer(path), make.store.serialize_ros1
    else:
        plugin = rosbag2.StoragePlugin.MCAP if form == "mcap" else rosbag2.StoragePlugin.SQLITE3
        writer = rosbag2.Writer(path, version=9, storage_plugin=plugin)
        serialise = make.store.serialize_cdr
    with writer:
        kinds = {topic: message.__msgtype__ for topic, message in records}
        links = {
            t: writer.add_connection(t, kind, typestore=make.store) for t, kind in kinds.items()
        }
        for index, (topic, message) in enumerate(records):
            recorded = 1_700_000_000 * 10**9 + index * 10**8  # not the clock of the stamps
            writer.write(links[topic], recorded, serialise(message, kinds[topic]))
    return path if form in ("bag", "folder") else next(path.glob(f"*.{form}"))


def read(path):
    decoder = RobotDecoder()
    return [one for packet in RosBag(path).packets(Settings()) for one in decoder.decode(packet)]


@pytest.mark.parametrize("form", ["bag", "folder", "db3", "mcap"])
def test_every_form_of_bag(tmp_path, form):
    path = write(tmp_path / ("a.bag" if form == "bag" else "a"), form)
    assert is_ros_bag(path)
    odometry, fix, scan = read(path)
    assert odometry == Odometry(7, 0.5, 0.1)
    assert (list(fix.pose), fix.frame) == (pytest.approx([1, 2, math.pi / 2]), "odom")
    assert isinstance(scan, LaserScan)
    assert scan.time == 8
    assert scan.points().ravel() == pytest.approx([0.3, -2], abs=1e-5)


def test_a_pose_topic_outranks_the_odometry(tmp_path):
    path = write(tmp_path / "a", "db3", lambda make: [("/mocap", make.fix(8, 4))])
    assert [one for one in read(path) if isinstance(one, PoseFix)] == [PoseFix(8, (4, 0, 0))]


def test_a_transform_from_the_map_corrects_the_odometry(tmp_path):
    def slam(make):
        return [("/tf", make.link("map", "odom", 10, LEVEL)), ("/odom", make.odometry(9))]

    fix = read(write(tmp_path / "a", "db3", slam))[-1]
    assert (fix.pose.x, fix.frame) == (11, "map")


def test_a_damaged_bag_is_explained(tmp_path):
    path = write(tmp_path / "a.bag", "bag")
    path.write_bytes(path.read_bytes()[:4200])
    with pytest.raises(InputError, match=r"a\.bag: not a readable ROS bag"):
        RosBag(path)
