"""Byte streams over TCP and UDP. Opening, reading and writing raise OSError."""

import contextlib
import math
import select
import socket
import time
from abc import ABC, abstractmethod

from devices.links.network import datagrams, udp_socket
from devices.navico.discovery import Address

POLL = 0.02  # s that a read waits, which is also the longest that a write is held up
CONNECT_TIME = 2.0  # s
WRITE_TIME = 0.5  # s; a peer that takes nothing for so long is given up
BLOCK = 1 << 16
MOST_CLIENTS = 8
PEER_SILENCE = 2.0  # s before replies go to another sender


class Transport(ABC):
    speed = math.inf  # bytes a second that can be written

    @abstractmethod
    def read(self, wait: float = POLL) -> list[tuple[str, bytes]]:
        """What has arrived, each piece with its sender if there can be several."""

    @abstractmethod
    def write(self, data: bytes) -> None: ...

    @abstractmethod
    def close(self) -> None: ...


def readable(sockets: list[socket.socket], wait: float) -> list[socket.socket]:
    return select.select(sockets, [], [], wait)[0]


def _prompt(connection: socket.socket) -> socket.socket:
    connection.settimeout(WRITE_TIME)
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return connection


def _receive(connection: socket.socket) -> bytes:
    if data := connection.recv(BLOCK):
        return data
    raise ConnectionResetError


class TcpClient(Transport):
    def __init__(self, address: Address) -> None:
        self._socket = _prompt(socket.create_connection(address, CONNECT_TIME))

    def read(self, wait: float = POLL) -> list[tuple[str, bytes]]:
        return [("", _receive(one)) for one in readable([self._socket], wait)]

    def write(self, data: bytes) -> None:
        self._socket.sendall(data)

    def close(self) -> None:
        self._socket.close()


class TcpServer(Transport):
    """Clients come and go. Each gets all that is written."""

    def __init__(self, address: Address) -> None:
        self._listener = socket.create_server(address)
        self._listener.setblocking(False)
        self._clients: dict[socket.socket, str] = {}
        self.address: Address = self._listener.getsockname()

    def read(self, wait: float = POLL) -> list[tuple[str, bytes]]:
        pieces = []
        for one in readable([*self._clients, self._listener], wait):
            if one is self._listener:
                self._accept()
                continue
            try:
                pieces.append((self._clients[one], _receive(one)))
            except OSError:
                self._drop(one)
        return pieces

    def write(self, data: bytes) -> None:
        for client in list(self._clients):
            try:
                client.sendall(data)
            except OSError:
                self._drop(client)

    def close(self) -> None:
        for one in (self._listener, *self._clients):
            one.close()

    def _accept(self) -> None:
        """The oldest client makes room, since one whose cable was pulled never says goodbye."""
        with contextlib.suppress(BlockingIOError, ConnectionError):
            client, (host, _) = self._listener.accept()
            self._clients[_prompt(client)] = host
        if len(self._clients) > MOST_CLIENTS:
            self._drop(next(iter(self._clients)))

    def _drop(self, client: socket.socket) -> None:
        del self._clients[client]
        client.close()


class Udp(Transport):
    """Without a destination it answers one sender, for as long as that keeps sending."""

    def __init__(self, listen: Address | None, destination: Address | None) -> None:
        self._fixed = destination is not None
        self._peer = destination and (socket.gethostbyname(destination[0]), destination[1])
        self._socket = udp_socket(listen)
        self._heard = -math.inf

    def read(self, wait: float = POLL) -> list[tuple[str, bytes]]:
        pieces = []
        for data, sender in datagrams(self._socket) if readable([self._socket], wait) else ():
            now = time.monotonic()
            if not self._fixed and (sender == self._peer or now - self._heard > PEER_SILENCE):
                self._peer, self._heard = sender, now
            pieces.append((sender[0], data))
        return pieces

    def write(self, data: bytes) -> None:
        """A datagram for each line, as plotters expect."""
        if self._peer is not None:
            with contextlib.suppress(BlockingIOError):
                for line in data.splitlines(keepends=True):
                    self._socket.sendto(line, self._peer)

    def close(self) -> None:
        self._socket.close()
