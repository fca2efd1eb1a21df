"""How a radar tells where its spokes, reports and commands go."""

import ipaddress
import struct
from typing import NamedTuple

Address = tuple[str, int]
QUERY = b"\x01\xb1"
DISCOVERY: Address = ("236.6.7.5", 6878)
BR24_DISCOVERY: Address = ("236.6.7.4", 6768)  # takes queries only
_HEADER = struct.Struct("<2s16s4s2xH")  # mark, serial number, address, blocks
_BLOCK = struct.Struct("<HxBH")  # type, channel, entries
_ENTRY = struct.Struct("<I4s2s")  # role, group, big-endian port
_REPLY, _RADAR_BLOCK = b"\x01\xb2", 0x10
_ROLES = (0x10, 0x12, 0x11)  # in the order of Channel
_LETTERS = {1: "A", 2: "B"}


class Channel(NamedTuple):
    spokes: Address
    reports: Address
    commands: Address


class Announcement(NamedTuple):
    serial: str
    address: str
    channels: dict[str, Channel]


# Where a BR24, 3G or 4G is, whether it answers or not.
USUAL = {
    "A": Channel(("236.6.7.8", 6678), ("236.6.7.9", 6679), ("236.6.7.10", 6680)),
    "B": Channel(("236.6.7.13", 6657), ("236.6.7.15", 6659), ("236.6.7.14", 6658)),
}


def parse_reply(data: bytes) -> Announcement | None:
    """None for anything else, such as a display's own announcement. Roles come in any order."""
    channels = {}
    try:
        mark, serial, address, blocks = _HEADER.unpack_from(data)
        offset = _HEADER.size
        for _ in range(blocks if mark == _REPLY else 0):
            kind, number, count = _BLOCK.unpack_from(data, offset)
            start, offset = offset + _BLOCK.size, offset + _BLOCK.size + count * _ENTRY.size
            roles = {
                role: (str(ipaddress.IPv4Address(group)), int.from_bytes(port))
                for role, group, port in _ENTRY.iter_unpack(data[start:offset])
                if ipaddress.IPv4Address(group).is_multicast
            }
            if kind == _RADAR_BLOCK and number in _LETTERS and roles.keys() >= set(_ROLES):
                channels[_LETTERS[number]] = Channel(*(roles[role] for role in _ROLES))
    except struct.error:
        return None
    name = "".join(chr(code) for code in serial.partition(b"\0")[0] if 32 < code < 127)
    return Announcement(name, str(ipaddress.IPv4Address(address)), channels) if channels else None


def build_reply(radar: Announcement) -> bytes:
    address = ipaddress.IPv4Address(radar.address).packed
    reply = _HEADER.pack(_REPLY, radar.serial.encode(), address, len(radar.channels))
    for letter, channel in radar.channels.items():
        reply += _BLOCK.pack(_RADAR_BLOCK, " AB".index(letter), len(channel))
        for role, (group, port) in zip(_ROLES, channel, strict=True):
            reply += _ENTRY.pack(role, ipaddress.IPv4Address(group).packed, port.to_bytes(2))
    return reply
