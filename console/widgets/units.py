"""Numbers as an operator reads them."""

import math
import re

from core.geometry import KNOT, NAUTICAL_MILE, to_compass

BLANK = "–"
_JOINTS = re.compile(
    r"(?<=\d) (?=(?:[ck]?m|NM|kn|s|min|h|rad|%)(?!\w))"
    r"|(?:(?<=CPA)|(?<=[Rr]ule)|(?<=[Tt]arget)) (?=\d)"
)


def unbroken(text: str) -> str:
    """So that no line ends between a number and its unit, or between "rule" and its number."""
    return _JOINTS.sub("\N{NO-BREAK SPACE}", text)


def bearing(angle: float | None, decimals: int = 0) -> str:
    if angle is None:
        return BLANK
    degrees = round(to_compass(angle), decimals) % 360
    return f"{degrees:0{4 + decimals if decimals else 3}.{decimals}f}°"


def knots(speed: float | None) -> str:
    return BLANK if speed is None else f"{speed / KNOT:.1f} kn"


def distance(metres: float, miles: bool = False) -> str:
    if miles:
        return f"{metres / NAUTICAL_MILE:.{2 if metres < 10 * NAUTICAL_MILE else 1}f} NM"
    if abs(metres) >= 10_000:
        return f"{metres / 1000:.1f} km"
    return f"{metres:.{2 if abs(metres) < 1 else 1 if abs(metres) < 10 else 0}f} m"


def scale(metres: float, miles: bool) -> str:
    """A radar's range or the spacing of its rings, with no needless zeros."""
    return f"{metres / NAUTICAL_MILE:.3g} NM" if miles else distance(metres)


def duration(seconds: float) -> str:
    """Minutes and seconds, and hours if there are any."""
    minutes, whole = divmod(int(abs(seconds) + 1e-3), 60)
    hours, minutes = divmod(minutes, 60)
    text = f"{hours}:{minutes:02}:{whole:02}" if hours else f"{minutes}:{whole:02}"
    return f"−{text}" if seconds <= -1 else text


def coordinate(degrees: float, digits: int, hemispheres: str) -> str:
    """A latitude (2, "NS") or a longitude (3, "EW") in degrees and minutes."""
    whole, minutes = divmod(round(abs(degrees) * 60, 3), 60)
    return f"{whole:0{digits}.0f}°{minutes:06.3f}\N{PRIME} {hemispheres[degrees < 0]}"


def percent(probability: float) -> str:
    if 0 < probability < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= probability < 1 - 1e-9 else f"{probability:.0%}"


def round_step(least: float) -> float:
    """The smallest of 1, 2 and 5 times a power of ten that is at least that."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least * (1 - 1e-9))
