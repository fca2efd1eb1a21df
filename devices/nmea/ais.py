"""AIS sentences to reports."""

from typing import Any

import pyais
from pyais.exceptions import AISBaseException

from core.geometry import KNOT, from_compass
from core.messages.marine import AisReport
from devices.nmea.framer import checksum

_SHIP_MESSAGES = (1, 2, 3, 5, 18, 19, 24, 27)
_LONG_RANGE = 27
MOST_PENDING, MOST_PARTS = 64, 9


class AisReader:
    """Joins the parts of long messages, and decodes those that are about other ships.

    Own ship's transponder names her in VDO sentences. A second receiver hears her like any other.
    """

    def __init__(self) -> None:
        self._pending: dict[tuple[str, ...], list[bytes]] = {}
        self._own: int | None = None

    def read(self, time: float, link: str, body: bytes) -> AisReport | None:
        """Raises ValueError for a sentence that cannot be read or has lost its other parts."""
        address, total, number, group, *_ = body.decode().split(",")
        key = (link, address[2:], total, group)
        parts = self._pending.pop(key, []) if int(number) > 1 else []
        if len(parts) != int(number) - 1 or int(total) > MOST_PARTS:
            raise ValueError("a part of the message is missing")
        parts.append(b"!%s*%02X" % (body, checksum(body)))
        if int(number) < int(total):
            if len(self._pending) >= MOST_PENDING:
                self._pending.clear()
            self._pending[key] = parts
            return None
        try:
            fields = pyais.decode(*parts).asdict()
        except (AISBaseException, LookupError, TypeError) as error:
            raise ValueError(error) from None
        if fields["msg_type"] not in _SHIP_MESSAGES:
            return None
        report = _report(time, fields)
        if address.endswith("VDO"):
            self._own = report.mmsi
        return None if report.mmsi == self._own else report


def _report(time: float, fields: dict[str, Any]) -> AisReport:
    def below(name: str, limit: float) -> float | None:
        """The limit itself means "not available"."""
        value = fields.get(name)
        return float(value) if value is not None and abs(value) < limit else None

    if fields.get("mmsi") is None:
        raise ValueError("the message is cut short")
    lat, lon = below("lat", 90.001), below("lon", 180.001)
    knots = below("speed", 63 if fields["msg_type"] == _LONG_RANGE else 102.25)
    course, heading = below("course", 360), below("heading", 360)
    return AisReport(
        time,
        int(fields["mmsi"]),
        lat=None if lon is None else lat,
        lon=None if lat is None else lon,
        speed=None if knots is None else knots * KNOT,
        course=None if course is None else from_compass(course),
        heading=None if heading is None else from_compass(heading),
        name=(fields.get("shipname") or "").strip() or None,
        length=float((fields.get("to_bow") or 0) + (fields.get("to_stern") or 0)) or None,
    )
