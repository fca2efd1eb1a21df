"""Serial ports: which there are, reading one, and finding its baud rate."""

import errno
import sys
from collections.abc import Callable
from pathlib import Path

import serial
from serial.tools import list_ports

from devices.links.network import LinkError
from devices.links.transports import POLL, WRITE_TIME, Transport

BAUDS = (4800, 38400, 115200, 9600, 57600, 19200, 230400, 460800, 921600)  # the likeliest first
TRIAL_BYTES = 160  # of noise that show a rate to be wrong
DOUBT_BYTES = 16_384  # of anything unrecognised that start the search anew
_PRINTABLE = bytes(range(32, 127)) + b"\r\n\t"


def serial_ports() -> dict[str, str]:
    """What each port is, by a name that survives replugging where the system has such names."""
    stable = {str(link.resolve()): str(link) for link in Path("/dev/serial/by-id").glob("*")}
    return {
        stable.get(port.device, port.device): port.description.replace("n/a", "")
        for port in sorted(list_ports.comports())
    }


class SerialPort(Transport):
    """With a baud rate of 0 it tries each in turn until `recognises` accepts what arrives."""

    def __init__(self, name: str, baud: int, recognises: Callable[[bytes], bool]) -> None:
        self._name, self._detects, self._recognises = name, not baud, recognises
        self._sample, self._settled = b"", bool(baud)
        try:
            self._port = serial.Serial(
                name, baud or BAUDS[0], timeout=POLL, write_timeout=WRITE_TIME, exclusive=True
            )
        except (OSError, ValueError) as error:
            raise LinkError(_explain(error, name)) from None

    @property
    def baud(self) -> int:
        return self._port.baudrate

    def read(self, wait: float = POLL) -> list[tuple[str, bytes]]:
        try:
            data = self._port.read(1)
            data += self._port.read(self._port.in_waiting)
            if data and self._detects:
                self._detect(data)
        except OSError:
            raise LinkError(f"{self._name} is gone: check its cable") from None
        self.speed = self.baud / 10 if self._settled else 0.0
        return [("", data)] if data else []

    def write(self, data: bytes) -> None:
        try:
            self._port.write(data)
        except OSError:
            raise LinkError(f"{self._name} takes no data: check its cable") from None

    def close(self) -> None:
        self._port.close()

    def _detect(self, data: bytes) -> None:
        """A wrong rate gives noise and not silence, so only noise moves the search on."""
        self._sample += data
        noisy = 10 * len(self._sample.translate(None, _PRINTABLE)) > len(self._sample)
        enough = TRIAL_BYTES if noisy and not self._settled else DOUBT_BYTES
        if self._recognises(self._sample):
            self._sample, self._settled = b"", True
        elif len(self._sample) >= enough:
            self._sample, self._settled = b"", False
            self._port.baudrate = BAUDS[(BAUDS.index(self.baud) + 1) % len(BAUDS)]
            self._port.read(self._port.in_waiting)


def _explain(error: Exception, name: str) -> str:
    """On Windows pyserial keeps no error number, and a busy port reads as access denied."""
    number, text = getattr(error, "errno", None), str(error)
    if number in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError" in text:
        others = ", ".join(list(serial_ports())[:4])
        return f"{name} is not there: plug it in" + f", or choose among {others}" * bool(others)
    if number in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in text:
        return f"{name} is busy: close the program that has it open, such as gpsd or a plotter"
    if number in (errno.EACCES, errno.EPERM):
        group = ": run `sudo usermod -aG dialout $USER` and log in again"
        return f"{name} is not permitted" + group * (sys.platform == "linux")
    return f"{name} cannot be used as a serial port at this rate ({text})"
