"""The driver of devices that speak in lines: NMEA instruments, plotters and robots."""

import re
import time
from collections.abc import Callable, Iterator

from core.links import LinkState
from core.messages import Outbound
from core.messages.marine import RouteReport
from core.messages.robot import Drive, Halt
from devices import robot
from devices.links.driver import PATIENCE, Driver
from devices.links.network import LinkError
from devices.links.profiles import Nmea, Robot, split_address
from devices.links.serial_port import SerialPort
from devices.links.transports import TcpClient, TcpServer, Transport, Udp
from devices.nmea import output as nmea_output

AIS_PATIENCE = 360.0  # s; a ship at anchor reports every three minutes
REDIAL = 3  # times the patience, after which a silent TCP connection is taken for dead
BURST = 2.0  # s of a serial line's time that may be written at once
TAIL = 200  # bytes kept to recognise a line that came in pieces
_LINES = {
    "nmea": re.compile(rb"([$!])[A-Z0-9]{4,8},[ -~]*?(?:\*[0-9A-Fa-f]{2}|[\r\n])"),
    "robot": re.compile(rb'(")type"\s*:\s*"\w+"'),
}
_NOUNS = {"nmea": "NMEA 0183", "robot": "the robot link"}


class StreamDriver(Driver):
    def __init__(self, device: Nmea | Robot, sent: Callable[[bytes], None]) -> None:
        self._device, self._sent, self._line = device, sent, _LINES[device.KIND]
        self._transport = self._open()
        self._heard = self._understood = self._busy_until = time.monotonic()
        self._tail = b""
        self._starts: set[bytes] = set()  # the first characters of the lines so far

    def poll(self) -> Iterator[tuple[str, bytes]]:
        device, pieces = self._device, self._transport.read()
        now = time.monotonic()
        for sender, data in pieces if device.receives else ():
            self._heard = now
            self._tail += data
            if lines := list(self._line.finditer(self._tail)):
                self._understood = now
                self._starts.update(line[1] for line in lines)
                self._tail = self._tail[lines[-1].end() :]
            self._tail = self._tail[-TAIL:]
            yield f"{device.KIND}/{device.name} {sender}".strip(), data
        if device.via == "tcp" and device.receives and now - self._heard > REDIAL * self._patience:
            raise LinkError(self.status()[1])

    def send(self, output: Outbound) -> None:
        """What a slow line has no time for is left out, so that nothing arrives stale."""
        if isinstance(self._device, Robot):
            data = robot.encode(output) if isinstance(output, Drive | Halt) else b""
        else:
            data = nmea_output.encode(output)
        now, speed = time.monotonic(), self._transport.speed
        vital = isinstance(output, Halt | RouteReport)
        if data and speed and (vital or self._busy_until - now < BURST):
            self._busy_until = max(self._busy_until, now) + len(data) / speed
            self._transport.write(data)
            self._sent(data)

    def status(self) -> tuple[LinkState, str]:
        device, now, place = self._device, time.monotonic(), self._place()
        serial = device.via == "serial"
        if not device.receives:
            return "up", place
        if now - self._understood <= self._patience:
            return "up" if self._starts else "opening", place
        if self._heard > self._understood and now - self._heard <= PATIENCE:
            advice = "the baud rate, or swap the two data wires" if serial else "the port number"
            return "silent", f"what comes from {place} is not {_NOUNS[device.KIND]}: check {advice}"
        advice = "its power and wiring" if serial else "that it sends there, and the firewall"
        return "silent", f"nothing comes from {place}: check {advice}"

    def close(self) -> None:
        self._transport.close()

    @property
    def _patience(self) -> float:
        return AIS_PATIENCE if self._starts == {b"!"} else PATIENCE

    def _open(self) -> Transport:
        device = self._device
        match device.via:
            case "serial":
                return SerialPort(
                    device.address, device.baud, lambda data: bool(self._line.search(data))
                )
            case "tcp":
                return TcpClient(split_address(device.address))
            case "tcp-server":
                return TcpServer(split_address(device.address, needs_host=False))
        listen = split_address(device.address, needs_host=False) if device.receives else None
        return Udp(listen, split_address(device.send_to) if device.send_to else None)

    def _place(self) -> str:
        if isinstance(self._transport, SerialPort):
            return f"{self._device.address} at {self._transport.baud} baud"
        return place_of(self._device)


def place_of(device: Nmea | Robot) -> str:
    if device.via == "serial":
        return device.address
    address = device.send_to if device.via == "udp" and not device.receives else device.address
    return f"{device.via[:3].upper()} {address}"
