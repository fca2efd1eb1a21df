"""CARMEN logs, as robot link lines."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from core.errors import InputError
from core.geometry import Pose
from core.messages.robot import LaserScan, PoseFix
from core.settings import Settings
from devices.packets import Packet, Source, notice_packet
from devices.robot import encode
from devices.robot.log import arrival_times
from devices.text import read_text

RANGE_MAX = 80.0  # m; SICK scanners report a little more than this for "no return"
RECURRING = 20  # times that a log's greatest range must occur to be its value for "no return"
_RECORD = re.compile(r"^[ \t]*(ODOM|FLASER|ROBOTLASER1)[ \t]+[-+.\d]", re.MULTILINE)
_RANGE_PARAMETER = re.compile(r"^PARAM\s+robot_front_laser_max\s+(\d+\.?\d*)", re.MULTILINE)


class _Record(NamedTuple):
    time: float
    odometry: Pose
    laser: Pose | None = None  # which SLAM may have corrected
    scan: LaserScan | None = None


def is_carmen_log(start: str) -> bool:
    return _RECORD.search(start) is not None


class CarmenLog(Source):
    """The laser's logged pose is the robot's; between scans, the odometry carries it on."""

    kind = "CARMEN log"
    workspace = "lab"

    def __init__(self, path: Path) -> None:
        self.title = path.name
        text = read_text(path)
        parameter = _RANGE_PARAMETER.search(text)
        range_max = min(float(parameter[1]) or RANGE_MAX, RANGE_MAX) if parameter else RANGE_MAX
        self._records: list[_Record | str] = []  # or why a line could not be read
        for number, line in enumerate(text.split("\n"), 1):
            if _RECORD.match(line):
                try:
                    self._records.append(_read(line.split(), range_max))
                except (ValueError, IndexError):
                    self._records.append(f"line {number}: a damaged {line.split()[0]} record")
        # GMapping follows each scan with an ODOM record whose time is zero.
        times = [None if isinstance(one, str) else one.time for one in self._records]
        if all(time is None for time in times):
            cause = self._records[0] if self._records else "no ODOM, FLASER or ROBOTLASER1 record"
            raise InputError(f"{path}: {cause}")
        self._times = arrival_times([time or None for time in times] if any(times) else times)
        self.span = (self._times[0], self._times[-1])
        self._no_return = _no_return([one for one in self._records if isinstance(one, _Record)])

    def packets(self, settings: Settings) -> Iterator[Packet]:
        anchor: tuple[Pose, Pose] | None = None  # odometry and laser pose at the latest scan
        for time, record in zip(self._times, self._records, strict=True):
            if isinstance(record, str):
                yield notice_packet(time, f"{self.title}: {record} was skipped")
            elif record.laser is not None and record.scan is not None:
                anchor, scan = (record.odometry, record.laser), record.scan
                range_max = min(scan.range_max, self._no_return)
                stamped = LaserScan(time, scan.angle_min, scan.angle_step, range_max, scan.ranges)
                yield Packet(time, "robot", encode(PoseFix(time, record.laser)) + encode(stamped))
            else:
                pose = record.odometry
                if anchor is not None:
                    x, y = anchor[1].to_map(anchor[0].to_body(pose[:2]))
                    pose = Pose(x, y, anchor[1].heading + pose.heading - anchor[0].heading)
                yield Packet(time, "robot", encode(PoseFix(time, pose)))


def _read(words: list[str], range_max: float) -> _Record:
    """A record ends with its time, the name of a host and the logger's time."""
    numbers = np.array(words[1:-2], dtype=float)
    time = float(numbers[-1]) or float(words[-1])
    if words[0] == "ODOM":
        poses, scan = numbers[:-4], None
    elif words[0] == "FLASER":
        count = _count(numbers[0])
        step = math.pi / max(count - count % 2, 1)  # 180 and 181 beams are both a degree apart
        poses = numbers[1 + count : -1]
        scan = LaserScan(time, -math.pi / 2, step, range_max, numbers[1 : 1 + count])
    else:
        count, (start, _, step, range_max, accuracy) = _count(numbers[7]), numbers[1:6]
        poses = numbers[9 + count + _count(numbers[8 + count]) :][:6]
        scan = LaserScan(time, start, step, range_max - accuracy, numbers[8 : 8 + count])
    if len(poses) != (6 if scan else 3) or not np.isfinite([time, *poses]).all():
        raise ValueError
    first, last = Pose(*poses[:3].tolist()), Pose(*poses[-3:].tolist())
    return _Record(time, last, first if scan else None, scan)


def _no_return(records: list[_Record]) -> float:
    """Few logs state their laser's limit, which may be 50 m or 8 m; but it recurs exactly."""
    ranges = np.concatenate([[], *(one.scan.ranges for one in records if one.scan)])
    ranges = ranges[np.isfinite(ranges)]
    greatest = float(ranges.max(initial=0))
    recurs = np.count_nonzero(ranges == greatest) >= RECURRING
    return greatest if recurs and greatest > ranges.min(initial=math.inf) else math.inf


def _count(number: float) -> int:
    if not 0 <= number < 1e6:
        raise ValueError
    return int(number)
