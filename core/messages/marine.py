"""What a boat's instruments say, and what they are told."""

from typing import Annotated, Literal

import msgspec

from core.geometry import Bytes, Floats, Point
from core.messages.base import Command, Message, Outbound
from core.paths import Path

Power = Literal["off", "standby", "starting", "transmit"]
LevelName = Literal["gain", "sea", "rain"]
ModeName = Literal["interference", "doppler"]
_Degrees = Annotated[float, msgspec.Meta(ge=0, le=360)]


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


class Level(msgspec.Struct, frozen=True):
    share: Annotated[float, msgspec.Meta(ge=0, le=1)]  # of the control's travel
    auto: bool = False


class Sector(msgspec.Struct, frozen=True):
    """Where a radar does not transmit, in degrees clockwise from the bow as an operator types."""

    on: bool = False
    start: _Degrees = 0.0
    end: _Degrees = 0.0


class RadarState(msgspec.Struct, frozen=True):
    """What one channel of a radar says of itself. What it has not said, or lacks, is None."""

    model: str = "unknown"
    halo: bool = False
    power: Power | None = None
    range: float | None = None  # as selected; the picture reaches further
    gain: Level | None = None
    sea: Level | None = None
    rain: Level | None = None
    interference: int | None = None  # rejection, from 0 (off) to 3
    doppler: int | None = None  # 0 off, 1 on, 2 approaching only
    blanked: tuple[Sector, ...] = ()


class RadarReport(Message, frozen=True):
    channel: str  # tells one stream of reports from another
    radar: str | None  # the stream of spokes that goes with it, where that is known
    state: RadarState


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


class TimeOfDay(Message, frozen=True):
    """A receiver's clock."""

    seconds: float  # since midnight, UTC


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


class RadarCommand(Command, frozen=True):
    """The operator moved one of the radar's controls."""


class SetTransmit(RadarCommand, frozen=True):
    on: bool


class SetRange(RadarCommand, frozen=True):
    metres: Annotated[float, msgspec.Meta(ge=10, le=200_000)]


class SetLevel(RadarCommand, frozen=True):
    name: LevelName
    level: Level


class SetMode(RadarCommand, frozen=True):
    name: ModeName
    value: Annotated[int, msgspec.Meta(ge=0, le=3)]


class SetBlanking(RadarCommand, frozen=True):
    number: Annotated[int, msgspec.Meta(ge=0, le=3)]
    sector: Sector


class RadarOrder(Outbound, frozen=True):
    command: RadarCommand


class OwnMotion(Outbound, frozen=True):
    """For a radar that needs it for Doppler. Directions are true."""

    time: float
    heading: float
    course: float | None
    speed: float | None


class SwitchOutput(Command, frozen=True):
    """Start or stop telling a chart plotter of the tracks and the accepted path."""

    on: bool


class TargetReport(Outbound, frozen=True):
    """A radar track for a chart plotter. Its position is in degrees, where it has one."""

    number: int  # 0 to 99
    name: str
    lost: bool
    utc: float  # s since midnight
    range: float
    bearing: float
    speed: float
    course: float
    cpa: float
    tcpa: float
    true_bearing: bool  # or else from the bow, as though she headed north
    place: Point | None  # with it, speed and course are over ground; without, relative


class RouteReport(Outbound, frozen=True):
    """The accepted path for a chart plotter. No waypoints means that it has ended."""

    waypoints: Floats  # (n, 2) latitude and longitude
