"""Position, heading and motion sentences to messages."""

import math
import re
from collections.abc import Callable, Iterator

from pynmeagps import NMEA_PAYLOADS_GET

from core.geometry import KNOT, from_compass
from core.messages import Message
from core.messages.marine import Fix, GroundTrack, Heading, RateOfTurn, TimeOfDay, Variation

FASTEST = 200 * KNOT
_POSITIONS = ("RMC", "GGA", "GNS", "GLL")
# No fix, dead reckoning, or a place that was typed in: by GGA's quality, and by the others' mode.
_NO_FIX, _UNMEASURED = ("0", "6", "7"), set("NEM")


class Fields:
    """One sentence's fields, by the names that pynmeagps gives them, and its origin.

    That library's own parser is slow, and reads degrees without leading zeros as an empty field.
    """

    def __init__(self, time: float, link: str, body: str) -> None:
        self.time = time
        self.kind = body[2:5]
        self.talker = f"{body[:2]} {link}".strip()  # a receiver's sentences are one source
        self.sender = f"{body[:5]} {link}".strip()  # compasses may share a talker
        values = map(str.strip, body.split(",")[1:])
        self._values = dict(zip(NMEA_PAYLOADS_GET[self.kind], values, strict=False))

    def text(self, name: str) -> str:
        return self._values.get(name, "")

    def number(self, name: str, low: float, high: float) -> float | None:
        """None for an empty field; ValueError for an impossible one."""
        if not self.text(name):
            return None
        value = float(self.text(name))
        if not low <= value <= high:
            raise ValueError(f"{name} is {value}")
        return value

    def eastward(self, name: str) -> float | None:
        """A variation or deviation in degrees, east positive."""
        value = self.number(name, -180, 180)
        return -abs(value) if value and self.text(f"{name}EW") == "W" else value

    def degrees(self, name: str, hemispheres: str, limit: float) -> float | None:
        """A latitude or longitude, which is written as 100 times its degrees plus its minutes."""
        value, side = self.number(name, 0, 100 * limit), self.text(hemispheres)
        if value is None:
            return None
        whole, minutes = divmod(value, 100)
        if minutes > 60 or side not in tuple(hemispheres):
            raise ValueError(f"{name} is {value} {side}")
        return (whole + minutes / 60) * (1 if side == hemispheres[0] else -1)


def _fix(fields: Fields) -> Iterator[Message]:
    void = fields.text("status") == "V" or fields.text("quality") in _NO_FIX
    if void or ((modes := set(fields.text("posMode"))) and modes <= _UNMEASURED):
        return
    lat, lon = fields.degrees("lat", "NS", 90), fields.degrees("lon", "EW", 180)
    if lat is not None and lon is not None and (lat or lon or fields.kind != "GLL"):
        yield Fix(fields.time, fields.talker, lat, lon)
        if fields.kind == "RMC":
            yield from _variation(fields, "mv")
            yield from _ground_track(fields, "spd", "cog")


def _ground_track(fields: Fields, speed: str = "sogn", course: str = "cogt") -> Iterator[Message]:
    knots, degrees = fields.number(speed, 0, FASTEST / KNOT), fields.number(course, 0, 360)
    if knots is not None and (degrees is not None or knots == 0) and fields.text("posMode") != "N":
        angle = from_compass(degrees or 0.0)
        velocity = (knots * KNOT * math.cos(angle), knots * KNOT * math.sin(angle))
        yield GroundTrack(fields.time, fields.talker, velocity)


def _variation(fields: Fields, name: str) -> Iterator[Message]:
    if degrees := fields.eastward(name):  # zero is what a sensor sends that does not know
        yield Variation(fields.time, -math.radians(degrees))


def _heading(fields: Fields, name: str, magnetic: bool, deviation: float = 0) -> Iterator[Message]:
    degrees = fields.number(name, 0, 360)
    if degrees is not None and fields.text("mi") != "V":
        angle = from_compass(degrees + deviation)
        yield Heading(fields.time, fields.sender, angle, magnetic, relayed=fields.kind == "VHW")


def _compass(fields: Fields) -> Iterator[Message]:
    yield from _variation(fields, "variation")
    yield from _heading(fields, "headingM", True, fields.eastward("deviation") or 0.0)


def _log(fields: Fields) -> Iterator[Message]:
    true = bool(fields.text("hdgT"))
    return _heading(fields, "hdgT" if true else "hdgM", not true)


def _rate_of_turn(fields: Fields) -> Iterator[Message]:
    per_minute = fields.number("rot", -10_000, 10_000)
    if per_minute is not None and fields.text("valid") != "V":
        yield RateOfTurn(fields.time, -math.radians(per_minute) / 60)


def _clock(fields: Fields) -> Iterator[Message]:
    if match := re.match(r"([01]\d|2[0-3])([0-5]\d)([0-6]\d(?:\.\d+)?)", fields.text("time")):
        yield TimeOfDay(fields.time, 3600 * int(match[1]) + 60 * int(match[2]) + float(match[3]))


READERS: dict[str, Callable[[Fields], Iterator[Message]]] = {
    **dict.fromkeys(_POSITIONS, _fix),
    "VTG": _ground_track,
    "HDT": lambda fields: _heading(fields, "headingT", False),
    "THS": lambda fields: _heading(fields, "headt", False),
    "HDM": lambda fields: _heading(fields, "headingM", True),
    "HDG": _compass,
    "VHW": _log,
    "ROT": _rate_of_turn,
    "ZDA": _clock,
}
