"""Tracks and the accepted path as sentences for a chart plotter."""

import re

from core.geometry import KNOT, NAUTICAL_MILE, to_compass
from core.messages import Outbound
from core.messages.marine import RouteReport, TargetReport
from devices.nmea.framer import coordinate, sentence

ROUTE = "CROSSFIX"
NAME_LENGTH = 12  # which keeps a TTM within the standard's 82 characters
NAMES_PER_SENTENCE = 8
_RESERVED = re.compile(r"[^ -}]|[$!*,\\^]")


def encode(output: Outbound) -> bytes:
    """Nothing for an output that is not meant for a plotter."""
    match output:
        case TargetReport():
            return _target(output)
        case RouteReport():
            return _route(output)
    return b""


def _target(target: TargetReport) -> bytes:
    number, status = f"{target.number:02d}", "L" if target.lost else "T"
    name = _RESERVED.sub(" ", target.name)[:NAME_LENGTH].strip()
    minutes, seconds = divmod(int(target.utc), 60)
    utc = f"{minutes // 60:02d}{minutes % 60:02d}{seconds:02d}.00"
    sentences = sentence(
        "RATTM",
        number,
        f"{target.range / NAUTICAL_MILE:.3f}",
        *_direction(target.bearing, target.true_bearing),
        f"{target.speed / KNOT:.1f}",
        *_direction(target.course, target.place is not None),
        f"{target.cpa / NAUTICAL_MILE:.2f}",
        f"{max(-99.9, min(target.tcpa / 60, 99.9)):.1f}",
        *("N", name, status, "", utc, "A"),
    )
    if target.place is not None:
        sentences += sentence("RATLL", number, *_place(*target.place), name, utc, status, "")
    return sentences


def _route(route: RouteReport) -> bytes:
    """The waypoints come first, because a plotter looks them up as it reads the route."""
    names = [f"CF{number:02d}" for number in range(1, len(route.waypoints) + 1)]
    points = [
        sentence("RAWPL", *_place(*place), name)
        for place, name in zip(route.waypoints.tolist(), names, strict=True)
    ]
    starts = range(0, max(len(names), 1), NAMES_PER_SENTENCE)
    parts = [names[start : start + NAMES_PER_SENTENCE] for start in starts]
    legs = [
        sentence("RARTE", str(len(parts)), str(number), "c", ROUTE, *part)
        for number, part in enumerate(parts, 1)
    ]
    return b"".join(points + legs)


def _direction(angle: float, true: bool) -> tuple[str, str]:
    return f"{round(to_compass(angle), 1) % 360:.1f}", "T" if true else "R"


def _place(lat: float, lon: float) -> tuple[str, ...]:
    return *coordinate(lat, 2, "NS"), *coordinate(lon, 3, "EW")
