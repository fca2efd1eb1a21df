"""A file of robot link lines."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

from core.errors import InputError
from core.settings import Settings
from devices.packets import Packet, Source
from devices.robot import lines
from devices.robot.clock import STEP, STEP_LINES
from devices.text import read_text

USUAL_STEP = 0.1  # s put between the two sides of a clock's restart


def is_robot_log(start: str) -> bool:
    """Whether the start of a text holds a line of the robot link."""
    return any(_stamp(line.encode()) is not None for line in start.split("\n")[:200])


class RobotLog(Source):
    """Each line is a packet. Lines keep the order of the file, which is their order of arrival."""

    kind = "robot log"
    workspace = "lab"

    def __init__(self, path: Path) -> None:
        self.title = path.name
        self._lines = read_text(path).encode().split(b"\n")
        stamps = [_stamp(line) for line in self._lines]
        if all(stamp is None for stamp in stamps):
            raise InputError(f'{path}: line 1: no robot link message with a time "t" in seconds')
        self._times = arrival_times(stamps)
        self.span = (self._times[0], self._times[-1])

    def packets(self, settings: Settings) -> Iterator[Packet]:
        for time, line in zip(self._times, self._lines, strict=True):
            if line:
                yield Packet(time, "robot", line + b"\n")


def arrival_times(stamps: Sequence[float | None]) -> list[float]:
    """A time for each line that never runs backwards, given at least one stamp.

    A late line, a line without a stamp and a lone stamp far in the future arrive with the line
    before. After a restart of the clock, time goes on from where it was.
    """
    known = [stamp for stamp in stamps if stamp is not None]
    now, shift, index, times = -math.inf, 0.0, 0, []
    for stamp in stamps:
        if stamp is not None:
            index += 1
            if not now <= stamp + shift <= now + STEP:
                after = max(known[index : index + STEP_LINES], default=stamp)
                if stamp > after + STEP and after + shift >= now:
                    stamp = -math.inf
                elif max(stamp, after) + shift < now - STEP and index + STEP_LINES <= len(known):
                    shift = now + USUAL_STEP - stamp
            now = max(now, stamp + shift)
        times.append(now)
    first = next(time for time in times if time > -math.inf)
    return [max(time, first) for time in times]


def _stamp(line: bytes) -> float | None:
    try:
        fields = lines.parse(line)
        return lines.time_of(fields) if fields["type"] in lines.TYPES else None
    except lines.LineError:
        return None
