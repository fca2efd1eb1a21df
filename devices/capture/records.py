"""The frames of a pcap or pcapng file.

A pcapng file may hold several interfaces, each with its own link type and clock, as when the radar
is on a cable and the instruments on Wi-Fi. dpkt reads them all as if they were the first.
"""

import struct
from collections.abc import Iterator
from typing import IO, NamedTuple

_PCAP = {  # byte order, and ticks in a second
    b"\xd4\xc3\xb2\xa1": ("<", 10**6),
    b"\xa1\xb2\xc3\xd4": (">", 10**6),
    b"\x4d\x3c\xb2\xa1": ("<", 10**9),
    b"\xa1\xb2\x3c\x4d": (">", 10**9),
}
_SECTION = b"\x0a\x0d\x0d\x0a"
_ORDERS = {b"\x4d\x3c\x2b\x1a": "<", b"\x1a\x2b\x3c\x4d": ">"}
_INTERFACE, _OLD_PACKET, _PACKET = 1, 2, 6
_RESOLUTION, _OFFSET = 9, 14  # options of an interface
MAGICS = (*_PCAP, _SECTION)
LARGEST_RECORD = 1 << 24  # bytes


class Record(NamedTuple):
    time: float
    link_type: int
    frame: bytes
    whole: bool  # False if the capture's snap length cut it


class _Interface(NamedTuple):
    link_type: int
    ticks: int  # in a second
    offset: int  # s


def read_records(file: IO[bytes]) -> Iterator[Record]:
    """Raises EOFError, ValueError or struct.error where the file is cut short or damaged."""
    magic = file.read(4)
    if magic not in MAGICS:
        raise ValueError("not a capture")
    return _pcapng(file) if magic == _SECTION else _pcap(file, *_PCAP[magic])


def _pcap(file: IO[bytes], order: str, ticks: int) -> Iterator[Record]:
    (link,) = struct.unpack(f"{order}16xI", file.read(20))
    link &= 0xFFFF  # the other bits tell of a checksum after each frame
    header = struct.Struct(f"{order}4I")
    while start := file.read(header.size):
        seconds, fraction, size, sent = header.unpack(start)
        yield Record(seconds + fraction / ticks, link, _exactly(file, size), size >= sent)


def _pcapng(file: IO[bytes]) -> Iterator[Record]:
    interfaces: list[_Interface] = []
    order, start = "<", _SECTION + file.read(8)
    while start:
        if start.startswith(_SECTION):
            if start[8:] not in _ORDERS:
                raise ValueError("no byte order")
            order, interfaces = _ORDERS[start[8:]], []
        kind, size = struct.unpack(f"{order}2I4x", start)
        body = (start[8:] + _exactly(file, size - len(start)))[:-4]
        if kind == _INTERFACE:
            interfaces.append(_interface(body, order))
        elif kind in (_PACKET, _OLD_PACKET):
            layout = f"{order}{'I' if kind == _PACKET else 'H2x'}4I"
            number, high, low, kept, sent = struct.unpack_from(layout, body)
            if number >= len(interfaces):
                raise ValueError("no such interface")
            link, ticks, offset = interfaces[number]
            time = (high << 32 | low) / ticks + offset
            yield Record(time, link, body[20 : 20 + kept], kept >= sent)
        start = file.read(12)


def _interface(body: bytes, order: str) -> _Interface:
    (link,), ticks, offset, place = struct.unpack_from(f"{order}H", body), 10**6, 0, 8
    while place < len(body):
        code, size = struct.unpack_from(f"{order}2H", body, place)
        if code == _RESOLUTION:
            (power,) = struct.unpack_from("B", body, place + 4)
            ticks = (2 if power & 0x80 else 10) ** (power & 0x7F)
        elif code == _OFFSET:
            (offset,) = struct.unpack_from(f"{order}q", body, place + 4)
        place += 4 + size + -size % 4
    return _Interface(link, ticks, offset)


def _exactly(file: IO[bytes], size: int) -> bytes:
    if not 0 <= size <= LARGEST_RECORD:
        raise ValueError(f"a record of {size} bytes")
    if len(data := file.read(size)) < size:
        raise EOFError
    return data
