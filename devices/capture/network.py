"""From the frames of a capture to UDP datagrams and ordered TCP data."""

import ipaddress
import struct
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

FRAGMENT_LIFE = 2.0  # s; after that an identification may be in use again
MOST_PENDING = 256  # datagrams being reassembled, and segments that wait for an earlier one
MOST_FLOWS = 4096
_TCP, _UDP = 6, 17
_IPV4 = struct.Struct(">BxHHHxB2x4s4s")
_MORE_FRAGMENTS, _FRAGMENT_OFFSET = 0x2000, 0x1FFF
_ETHERNET = 1
_VLAN_TAGS = (b"\x81\x00", b"\x88\xa8")
# The length of the link header, by link type: loopback, Ethernet, raw IP and Linux "any".
LINK_HEADERS = {0: 4, 108: 4, _ETHERNET: 14, 12: 0, 101: 0, 228: 0, 113: 16, 276: 20}


class Payload(NamedTuple):
    transport: str
    sender: str
    receiver: str
    sender_port: int
    port: int
    data: bytes


@dataclass
class _Datagram:
    started: float
    pieces: dict[int, bytes] = field(default_factory=dict)
    size: int | None = None


@dataclass
class _Flow:
    expected: int
    early: dict[int, bytes] = field(default_factory=dict)

    def add(self, sequence: int, data: bytes) -> bytes:
        """The bytes that now follow in order. Repeats are dropped; a lasting gap is passed."""
        ahead = (sequence - self.expected + 2**31) % 2**32 - 2**31
        self.early[self.expected + ahead] = data
        if len(self.early) > 8:
            self.expected = max(self.expected, min(self.early))
        ordered = b""
        while self.early and (start := min(self.early)) <= self.expected:
            fresh = self.early.pop(start)[self.expected - start :]
            ordered += fresh
            self.expected += len(fresh)
        return ordered


@lru_cache(maxsize=256)
def _dotted(address: bytes) -> str:
    return str(ipaddress.IPv4Address(address))


class Reassembler:
    """Takes the frames of one capture in order. Anything but IPv4 UDP and TCP is passed over."""

    def __init__(self) -> None:
        self._datagrams: dict[tuple[object, ...], _Datagram] = {}
        self._flows: dict[tuple[object, ...], _Flow] = {}

    def add(self, time: float, link_type: int, frame: bytes) -> Payload | None:
        start = LINK_HEADERS[link_type]
        while link_type == _ETHERNET and frame[start - 2 : start] in _VLAN_TAGS:
            start += 4
        if len(frame) < start + _IPV4.size or frame[start] >> 4 != 4:
            return None
        first, size, number, fragment, protocol, sender, receiver = _IPV4.unpack_from(frame, start)
        if start + size > len(frame):  # cut off by the capture's snap length
            return None
        # A network card that segments for the host leaves the size at zero.
        body: bytes | None = frame[start + 4 * (first & 15) : start + size if size else None]
        if body is not None and fragment & (_MORE_FRAGMENTS | _FRAGMENT_OFFSET):
            body = self._joined(time, (sender, receiver, protocol, number), fragment, body)
        if body is None or len(body) < 8:
            return None
        ends = (
            _dotted(sender),
            _dotted(receiver),
            int.from_bytes(body[:2]),
            int.from_bytes(body[2:4]),
        )
        if protocol == _UDP:
            return Payload("udp", *ends, body[8:])
        if protocol == _TCP and len(body) >= 20 and (data := self._ordered(ends, body)):
            return Payload("tcp", *ends, data)
        return None

    def _joined(
        self, time: float, key: tuple[object, ...], fragment: int, piece: bytes
    ) -> bytes | None:
        datagram = self._datagrams.get(key)
        if datagram is None or abs(time - datagram.started) > FRAGMENT_LIFE:
            if len(self._datagrams) >= MOST_PENDING:
                del self._datagrams[next(iter(self._datagrams))]
            datagram = self._datagrams[key] = _Datagram(time)
        offset = 8 * (fragment & _FRAGMENT_OFFSET)
        datagram.pieces[offset] = piece
        if not fragment & _MORE_FRAGMENTS:
            datagram.size = offset + len(piece)
        if datagram.size is None:
            return None
        whole = bytearray()
        while len(whole) < datagram.size:
            if not datagram.pieces.get(len(whole)):
                return None
            whole += datagram.pieces[len(whole)]
        del self._datagrams[key]
        return bytes(whole)

    def _ordered(self, ends: tuple[object, ...], segment: bytes) -> bytes:
        sequence, data = int.from_bytes(segment[4:8]), segment[4 * (segment[12] >> 4) :]
        if len(self._flows) >= MOST_FLOWS:
            self._flows.clear()
        if segment[13] & 0x02:  # SYN
            self._flows[ends] = _Flow(sequence + 1)
        return self._flows.setdefault(ends, _Flow(sequence)).add(sequence, data) if data else b""
