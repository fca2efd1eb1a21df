"""The latest traffic of every link, as text for the raw data monitor."""

import threading
import time
from collections import deque
from typing import NamedTuple

from devices.links.profiles import Device, Radar
from devices.navico.frames import is_frame

KEPT = 2000  # lines
LONGEST = 160  # bytes shown of a line
SHOWN_OF_DATAGRAM = 24  # bytes
FRAME_PERIOD = 1.0  # s between the spoke frames that are shown


class Line(NamedTuple):
    number: int
    time: float  # Unix
    device: str
    sent: bool
    text: str


class Monitor:
    """Any thread may add to it and read it."""

    def __init__(self) -> None:
        self._lines: deque[Line] = deque(maxlen=KEPT)
        self._unfinished: dict[tuple[str, bool], bytes] = {}
        self._frame_due = 0.0
        self._lock = threading.Lock()

    def add(self, device: Device, data: bytes, sent: bool) -> None:
        with self._lock:
            radar = isinstance(device, Radar)
            for text in self._datagram(data) if radar else self._split((device.name, sent), data):
                number = self._lines[-1].number + 1 if self._lines else 1
                self._lines.append(Line(number, time.time(), device.name, sent, text))

    def after(self, number: int) -> list[Line]:
        with self._lock:
            return [line for line in self._lines if line.number > number]

    def _datagram(self, data: bytes) -> list[str]:
        if is_frame(data):
            if time.monotonic() < self._frame_due:
                return []
            self._frame_due = time.monotonic() + FRAME_PERIOD
        more = f" … {len(data)} bytes" * (len(data) > SHOWN_OF_DATAGRAM)
        return [data[:SHOWN_OF_DATAGRAM].hex(" ") + more]

    def _split(self, stream: tuple[str, bool], data: bytes) -> list[str]:
        """Noise, which has no line ends, is shown too."""
        *lines, rest = (self._unfinished.pop(stream, b"") + data).split(b"\n")
        if len(rest) > LONGEST or rest[-3:-2] == b"*":
            lines.append(rest)
        else:
            self._unfinished[stream] = rest
        return [repr(line.strip()[:LONGEST])[2:-1] for line in lines if line.strip()]
