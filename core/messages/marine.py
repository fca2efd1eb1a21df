"""What a boat's instruments say."""

from core.geometry import Bytes, Floats, Point
from core.messages.base import Message, Outbound
from core.paths import Path


class Spokes(Message, frozen=True):
    """One frame of radar video: n spokes that arrived together."""

    radar: str  # tells one spoke stream from another
    angles: Floats  # (n,) from the bow
    headings: Floats  # (n,) as stamped by the radar; NaN where it has none
    magnetic: bool  # whether those headings are magnetic
    reach: float  # range of the last cell, m
    cells: Bytes  # (n, 1024) amplitudes 0 to 15; with Doppler, 15 approaches and 14 recedes
    doppler: bool = False
    beam_width: float = 0.09  # of the radar's model, rad
    lost: int = 0  # spokes missing before this frame


class Heading(Message, frozen=True):
    source: str
    angle: float
    magnetic: bool = False
    relayed: bool = False  # repeated by an instrument that is no compass, such as the log


class RateOfTurn(Message, frozen=True):
    rate: float


class Variation(Message, frozen=True):
    """What to add to a magnetic direction to make it true."""

    angle: float


class Fix(Message, frozen=True):
    """A position in degrees."""

    source: str
    lat: float
    lon: float


class GroundTrack(Message, frozen=True):
    """Velocity over ground, east and north."""

    source: str
    velocity: Point


class AisReport(Message, frozen=True):
    """Whatever one AIS message told about a ship; the rest is None. Position is in degrees."""

    mmsi: int
    lat: float | None = None
    lon: float | None = None
    speed: float | None = None
    course: float | None = None
    heading: float | None = None
    name: str | None = None
    length: float | None = None


class PlotList(Message, frozen=True):
    """One scan of a radar that extracts its own plots, in local metres."""

    positions: Floats  # (n, 2)
    own: Point


class EchoList(Message, frozen=True):
    """One scan of a radar that extracts its own plots, as n ranges and angles from the bow."""

    times: Floats
    ranges: Floats
    angles: Floats
    down_ranges: Floats
    reach: float
    beam_width: float


class Steer(Outbound, frozen=True):
    """The path that the operator accepted, or None when there no longer is one."""

    path: Path | None
