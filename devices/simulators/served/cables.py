"""The device's end of a cable, on loopback or a pseudo-terminal. It can be pulled out."""

import contextlib
import os
from pathlib import Path
from typing import Literal

from devices.links.network import udp_socket
from devices.links.transports import TcpServer, Transport, Udp
from devices.navico.discovery import Address

LOOPBACK = "127.0.0.1"
Way = Literal["serial", "tcp", "udp"]


def free_addresses(count: int) -> list[Address]:
    """Different UDP ports on loopback, where nobody listens just now."""
    with contextlib.ExitStack() as stack:
        return [stack.enter_context(udp_socket((LOOPBACK, 0))).getsockname() for _ in range(count)]


class Cable:
    """`via` and `address` are what a profile needs. Without pseudo-terminals, TCP stands in."""

    def __init__(self, name: str, via: Way, folder: Path, baud: int) -> None:
        self.name = name
        self.via: Way = "tcp" if via == "serial" and not hasattr(os, "openpty") else via
        self._path, self._baud = folder / name.lower(), baud
        self._place: Address = free_addresses(1)[0] if self.via == "udp" else (LOOPBACK, 0)
        self._transport: Transport | None = None
        self._unfinished = b""
        self.plug(True)

    @property
    def address(self) -> str:
        return str(self._path) if self.via == "serial" else f"{LOOPBACK}:{self._place[1]}"

    @property
    def plugged(self) -> bool:
        return self._transport is not None

    def plug(self, plugged: bool) -> None:
        if self._transport is not None:
            self._transport.close()
        self._transport = None
        if plugged:
            self._transport = self._open()

    def write(self, data: bytes) -> None:
        if self._transport is not None:
            self._transport.write(data)

    def lines(self) -> list[bytes]:
        """Those that have come from the console."""
        pieces = self._transport.read(0.0) if self._transport else []
        *lines, rest = b"".join([self._unfinished, *(data for _, data in pieces)]).split(b"\n")
        self._unfinished = rest[-1024:]
        return lines

    def _open(self) -> Transport:
        if self.via == "serial":
            from devices.simulators.served.terminal import PseudoTerminal

            return PseudoTerminal(self._path, self._baud)
        if self.via == "udp":
            return Udp((LOOPBACK, 0), self._place)
        server = TcpServer(self._place)
        self._place = server.address
        return server
