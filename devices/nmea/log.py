"""An NMEA log as a source. A log has no arrival times, so they are worked out from its lines."""

import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from core.geometry import Floats
from core.settings import Settings
from devices.nmea.framer import SENTENCE, checksum
from devices.packets import Packet, Source
from devices.text import iso_seconds, read_text

DAY = 86_400
LINE_TIME = 0.05  # s a line, where the log has no clock
LONGEST_LINE_TIME = 2.0  # s; lines between two readings of the clock are spread no thinner
_TIME_FIELD = {"RMC": 1, "GGA": 1, "GNS": 1, "ZDA": 1, "GLL": 5}
_JOINT = re.compile(rb"(\*[0-9A-Fa-f]{2})(?=[$!][A-Z0-9]{5},)")  # datagrams saved with no line ends
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:[.,]\d+)?(?:Z|[+-]\d\d:?\d\d)?")
_UNIX = re.compile(r"(?<![\d.])([12]\d{9})(?:\.?(\d{1,9}))?(?!\d)")
_CLOCK = re.compile(r"(?<!\d)([01]\d|2[0-3]):?([0-5]\d):?([0-5]\d(?:\.\d+)?)(?!\d)")


class NmeaLog(Source):
    kind = "NMEA 0183 log"
    workspace = "bridge"

    def __init__(self, path: Path) -> None:
        self.title = path.name
        self._lines = _JOINT.sub(rb"\1\n", read_text(path).encode()).splitlines()
        self._times = line_times(self._lines)
        self.span = (float(self._times[0]), float(self._times[-1]))

    def packets(self, settings: Settings) -> Iterator[Packet]:
        for time, line in zip(self._times.tolist(), self._lines, strict=True):
            yield Packet(time, "nmea", line + b"\r\n")


def line_times(lines: list[bytes]) -> Floats:
    """A time for each line, never running backwards.

    The clock is whichever reads most often: a logger's stamps, or one kind of sentence. Lines
    between two readings are spread evenly.
    """
    clocks: dict[str, dict[int, float]] = defaultdict(dict)
    dates: dict[str, float] = {}
    for index, line in enumerate(lines):
        match = SENTENCE.search(line)
        if match is None or line.lstrip().startswith(b"#"):
            continue
        if (stamp := _stamp(line[: match.start()] + b" " + line[match.end() :])) is not None:
            clocks["stamp"][index] = stamp
        fields = match[1].decode().split(",")
        kind, sound = fields[0][2:], match[2] is None or int(match[2], 16) == checksum(match[1])
        reading = sound and len(fields) > _TIME_FIELD.get(kind, len(fields))
        if reading and (seconds := _time_of_day(fields[_TIME_FIELD[kind]])) is not None:
            clocks[fields[0]][index] = seconds
            if kind not in dates and (midnight := _midnight(kind, fields)) is not None:
                dates[kind] = midnight + seconds
    readings = max(clocks.values(), key=lambda clock: len(set(clock.values())), default={0: 0.0})
    times = _spread(readings, len(lines))
    if times[0] < 2 * DAY and dates:
        times += DAY * round((dates.get("ZDA", dates.get("RMC", 0.0)) - times[0]) / DAY)
    return times


def _spread(readings: dict[int, float], count: int) -> Floats:
    indices, times = [], []
    shift, previous = 0.0, None
    for index, reading in readings.items():
        if reading == previous:
            continue
        if previous is not None:
            room = index - indices[-1]
            if reading < previous:  # midnight, or a clock that was set back
                midnight = reading + DAY - previous < 3600 and previous < DAY
                shift += DAY if midnight else previous - reading + room * LINE_TIME
            if room > 1 and reading + shift - times[-1] > room * LONGEST_LINE_TIME:
                indices.append(index - 1)
                times.append(times[-1] + (room - 1) * LINE_TIME)
        indices.append(index)
        times.append(reading + shift)
        previous = reading
    lines = np.arange(count)
    outside = np.minimum(lines - indices[0], 0) + np.maximum(lines - indices[-1], 0)
    return np.asarray(np.interp(lines, indices, times) + outside * LINE_TIME)


def _stamp(around: bytes) -> float | None:
    """The time that a logger or a tag block put beside a sentence."""
    text = around.decode(errors="replace")
    if match := _ISO.search(text):
        return iso_seconds(match[0])
    if match := _UNIX.search(text):
        return float(f"{match[1]}.{match[2] or 0}")
    match = _CLOCK.search(text)
    return _time_of_day(match[0]) if match and ":" in match[0] else None


def _time_of_day(text: str) -> float | None:
    match = _CLOCK.fullmatch(text)
    return int(match[1]) * 3600 + int(match[2]) * 60 + float(match[3]) if match else None


def _midnight(kind: str, fields: list[str]) -> float | None:
    digits = {"ZDA": fields[2:5], "RMC": fields[9:10]}.get(kind, [])
    date = "".join(digits)
    try:
        day = datetime.strptime(date, "%d%m%y" if len(date) == 6 else "%d%m%Y")
    except ValueError:
        return None
    return day.replace(tzinfo=UTC).timestamp()
