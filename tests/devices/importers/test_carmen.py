import math

import pytest

from core.errors import InputError
from core.messages.robot import LaserScan, PoseFix
from core.settings import Settings
from devices.importers.carmen import CarmenLog
from devices.robot import RobotDecoder

LOG = """# CARMEN Logfile
PARAM robot_front_laser_max 50.0 host 0
ODOM 0 0 0 0 0 0 10.0 host 0.0
FLASER 3 1.0 51.1 2.0 5 5 1.5707963 0 0 0 10.5 host 0.5
ODOM 1 0 0 0 0 0 11.0 host 1.0
FLASER 3 1.0 2.0
ROBOTLASER1 0 -0.5 1.0 0.5 30 0.1 0 3 1 30 3 2 9 9 7 7 0 2 0 0 0 0 0 0 0 12.0 host 2.0
"""


def read(path):
    packets, decoder = list(CarmenLog(path).packets(Settings())), RobotDecoder()
    messages = [m for one in packets if one.protocol == "robot" for m in decoder.decode(one)]
    kinds = ([one for one in messages if isinstance(one, kind)] for kind in (PoseFix, LaserScan))
    return packets, *kinds


def test_poses_and_scans(tmp_path):
    (tmp_path / "a.log").write_text(LOG, encoding="utf-8")
    packets, fixes, (front, other) = read(tmp_path / "a.log")
    assert [fix.time for fix in fixes] == [10, 10.5, 11, 12]
    assert list(fixes[2].pose) == pytest.approx([5, 6, math.pi / 2])  # the odometry, corrected
    assert front.points().ravel() == pytest.approx([0, -1, 0, 2])
    assert other.ranges == pytest.approx([1, math.nan, 3], nan_ok=True)
    assert fixes[3].pose == (7, 7, 0)
    assert [one.data for one in packets if one.protocol == "notice"] == [
        b"a.log: line 6: a damaged FLASER record was skipped"
    ]


def test_a_log_with_nothing_sound_is_refused(tmp_path):
    (tmp_path / "a.log").write_text("ODOM 1 2\n", encoding="utf-8")
    with pytest.raises(InputError, match="line 1: a damaged ODOM"):
        CarmenLog(tmp_path / "a.log")


def test_the_intel_log(data):
    packets, _, scans = read(data / "robot/intel-lab.log.gz")
    times = [packet.time for packet in packets]
    assert times == sorted(times)
    assert len(scans) == 910
    assert (scans[0].angle_min, scans[0].angle_step) == pytest.approx((-math.pi / 2, math.pi / 180))
    assert not any((scan.ranges > 80).any() for scan in scans)


def test_an_unstated_value_for_no_return_is_told_by_its_recurring(tmp_path):
    lines = [f"FLASER 3 1.5 8.183 8.1 0 0 0 0 0 0 {time} host {time}\n" for time in range(1, 30)]
    (tmp_path / "a.log").write_text("".join(lines), encoding="utf-8")
    _, _, scans = read(tmp_path / "a.log")
    assert scans[0].ranges == pytest.approx([1.5, math.nan, 8.1], nan_ok=True)
