"""What a display sends to a radar, written and (for the simulator) read."""

import math
import struct

from core.geometry import to_compass
from core.messages.marine import (
    Level,
    LevelName,
    ModeName,
    OwnMotion,
    RadarCommand,
    Sector,
    SetBlanking,
    SetLevel,
    SetMode,
    SetRange,
    SetTransmit,
)
from devices.navico.reports import pack_sector

KEEP_ALIVE = b"\xa0\xc1"
FEED_ADDRESS = ("239.238.55.73", 7527)
_LEVELS: dict[LevelName, int] = {"gain": 0, "sea": 2, "rain": 4}
_MODES: dict[ModeName, int] = {"interference": 0x08, "doppler": 0x23}
_LEVEL = struct.Struct("<IIB")  # which, automatic, level
# The heading feed wraps NMEA 2000 messages. Its bytes of unknown meaning are as captured.
_FEED_START = b"NKOE\x00\x01\x90\x02"
_FEED_MIDDLE = bytes.fromhex("0000100000140000040000000000053c00000000000000000020")
_FEED_SENDER = bytes.fromhex("02000000000000006443e0e7008c78c0")
_HEADING_PGN, _COURSE_PGN = 0x1_F112, 0x1_F802
_UNKNOWN, _UNKNOWN_SIGNED, _TRUE = 0xFFFF, 0x7FFF, 0xFC


def keep_alive(halo: bool) -> list[bytes]:
    """Keeps the radar going, and asks for its reports."""
    return [KEEP_ALIVE, b"\x03\xc2", b"\x04\xc2", b"\x05\xc2", *[b"\x0a\xc2"] * halo]


def encode(command: RadarCommand, halo: bool) -> list[bytes]:
    """The datagrams of a command, in order."""
    match command:
        case SetTransmit(on=on):
            return [b"\x00\xc1\x01", b"\x01\xc1" + bytes([on])]
        case SetRange(metres=metres):
            return [b"\x03\xc1" + struct.pack("<I", round(10 * metres))]
        case SetLevel(name="sea", level=level) if halo:
            value = round(100 * level.share)
            setting = (1, 0, value - 50, 4) if level.auto else (0, value, value, 2)
            return [
                b"\x11\xc1" + struct.pack("4b", *one) for one in ((level.auto, 0, 0, 1), setting)
            ]
        case SetLevel(name=name, level=level):
            return [b"\x06\xc1" + _LEVEL.pack(_LEVELS[name], level.auto, round(255 * level.share))]
        case SetMode(name=name, value=value):
            return [bytes([_MODES[name], 0xC1, value])]
        case SetBlanking(number=number, sector=sector):
            which = struct.pack("<I", number)
            switch = b"\x0d\xc1" + which + bytes([sector.on])
            return [switch, b"\xc0\xc1" + which + pack_sector(sector)]
    return []


def decode(data: bytes) -> RadarCommand | None:
    """The radar's side. A datagram that only prepares for the next one gives None."""
    if data[1:2] != b"\xc1":
        return None
    body = data[2:]
    match data[0], *body:
        case 0x01, on:
            return SetTransmit(bool(on))
        case 0x03, _, _, _, _:
            return SetRange(int.from_bytes(body, "little") / 10)
        case 0x06, which, 0, 0, 0, auto, 0, 0, 0, level if which in _LEVELS.values():
            name = next(name for name, code in _LEVELS.items() if code == which)
            return SetLevel(name, Level(level / 255, bool(auto)))
        case 0x11, 0, _, level, 2:
            return SetLevel("sea", Level(min(level, 100) / 100))
        case 0x11, 1, _, offset, 4:
            return SetLevel("sea", Level(min((offset + 50) % 256, 100) / 100, auto=True))
        case 0xC0, number, 0, 0, 0, on, _, _, _, _:
            start, end = struct.unpack_from("<HH", body, 5)
            return SetBlanking(number, Sector(bool(on), start / 10, end / 10))
        case code, value if code in _MODES.values():
            return SetMode(next(name for name in _MODES if _MODES[name] == code), value)
    return None


def heading_feed(counter: int, motion: OwnMotion) -> bytes:
    body = struct.pack(
        "<BHhhB", 0xFF, _angle(motion.heading), _UNKNOWN_SIGNED, _UNKNOWN_SIGNED, _TRUE
    )
    return _feed(counter, _HEADING_PGN, motion.time, body)


def course_feed(counter: int, motion: OwnMotion) -> bytes:
    course = _UNKNOWN if motion.course is None else _angle(motion.course)
    speed = _UNKNOWN if motion.speed is None else min(round(100 * motion.speed), _UNKNOWN)
    body = struct.pack("<BBHHH", 0xFF, _TRUE, course, speed, _UNKNOWN)
    return _feed(counter, _COURSE_PGN, motion.time, body)


def _angle(direction: float) -> int:
    return round(10_000 * math.radians(to_compass(direction)))


def _feed(counter: int, pgn: int, time: float, body: bytes) -> bytes:
    start = _FEED_START + struct.pack(">H", counter % 0x10000) + _FEED_MIDDLE
    return start + struct.pack("<Iq", pgn, round(1000 * time)) + _FEED_SENDER + body
