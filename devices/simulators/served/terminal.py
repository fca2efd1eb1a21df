"""A pseudo-terminal that stands in for a serial port. Imported only where the system has them."""

import contextlib
import os
import select
import termios
import tty
from pathlib import Path

from devices.links.transports import BLOCK, POLL, Transport

_NOISE = bytes(128 | code * 37 % 128 for code in range(256))
_OUTPUT_SPEED = 5


class PseudoTerminal(Transport):
    """The device's end. The port appears at `path`, and gives noise at any other baud rate."""

    def __init__(self, path: Path, baud: int) -> None:
        self._path, self._speed = path, getattr(termios, f"B{baud}")
        self._device, self._port = os.openpty()
        tty.setraw(self._port)
        modes = termios.tcgetattr(self._port)
        modes[_OUTPUT_SPEED - 1] = modes[_OUTPUT_SPEED] = self._speed
        termios.tcsetattr(self._port, termios.TCSANOW, modes)
        os.set_blocking(self._device, False)
        path.symlink_to(os.ttyname(self._port))

    def read(self, wait: float = POLL) -> list[tuple[str, bytes]]:
        ready = select.select([self._device], [], [], wait)[0]
        return [("", self._heard(os.read(one, BLOCK))) for one in ready]

    def write(self, data: bytes) -> None:
        with contextlib.suppress(BlockingIOError):  # nobody is reading
            os.write(self._device, self._heard(data))

    def close(self) -> None:
        self._path.unlink()
        os.close(self._device)
        os.close(self._port)

    def _heard(self, data: bytes) -> bytes:
        agreed = termios.tcgetattr(self._port)[_OUTPUT_SPEED] == self._speed
        return data if agreed else data.translate(_NOISE)
