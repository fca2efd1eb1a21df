"""The radar as the bridge uses it: one stream, its installation, its scans and its picture."""

import math
from collections import deque

import msgspec
import numpy as np

from core.geometry import Floats, unit
from core.messages.marine import EchoList, RadarReport, RadarState, Spokes
from core.navigation.navigator import Navigator
from core.radar.extraction import extract
from core.radar.scan import Plots, Scan
from core.radar.sweep import TurnCutter, lay_out
from core.settings.radar import RadarSettings

SILENCE = 3.0  # s without a spoke after which the picture is stale
REPORT_LIFE = 6.0  # s; a radar reports every two or three
MOST_CHANNELS = 8
PICTURE_FRAMES = 160  # enough for a turn


class Video(msgspec.Struct, frozen=True):
    """The frames of the last turn, oldest first, and what to add to the angles of each."""

    frames: tuple[Spokes, ...] = ()
    bows: Floats = msgspec.field(default_factory=lambda: np.empty(0))
    period: float = 0.0


class RadarView(msgspec.Struct, frozen=True):
    state: RadarState | None  # as reported, unless that is stale
    spokes: int
    lost: int


class Antenna:
    """The radar's place and alignment on the boat; a `Motion` for plot extraction."""

    def __init__(self, navigator: Navigator, settings: RadarSettings) -> None:
        self._navigator = navigator
        self._settings = settings

    def headings(self, times: Floats) -> Floats:
        return self._navigator.headings(times) - math.radians(self._settings.bearing_offset)

    def positions(self, times: Floats) -> Floats:
        bows = self._navigator.headings(times)
        forward = self._settings.antenna_forward * unit(bows)
        across = self._settings.antenna_starboard * unit(bows - math.pi / 2)
        return np.asarray(self._navigator.positions(times) + forward + across)


class RadarFeed:
    def __init__(self, navigator: Navigator, settings: RadarSettings) -> None:
        self.settings = settings
        self.stream: str | None = None
        self.heard = -math.inf
        self.spokes = 0
        self.lost = 0
        self.reach = math.inf
        self.shedding = False  # sweeps are stale by the time that they get here
        self._reports: dict[str, RadarReport] = {}
        self._navigator = navigator
        self._cutter = TurnCutter()
        self._recent: deque[Spokes] = deque(maxlen=PICTURE_FRAMES)

    def active(self, time: float) -> bool:
        """Whether bearings from the bow are coming in."""
        allowance = SILENCE if self.stream else 3 * SILENCE  # plots come once a turn
        return time - self.heard <= allowance

    def wants(self, frame: Spokes) -> bool:
        """Keeps to one stream while it lasts, since a dual-range radar sends two."""
        if self.settings.stream not in frame.radar:
            return False
        if frame.radar != self.stream and not self.active(frame.time):
            self.stream, self._cutter = frame.radar, TurnCutter()
        return frame.radar == self.stream

    def add_spokes(self, frame: Spokes) -> Scan | None:
        self.heard, self.reach = frame.time, frame.reach * self.settings.range_scale
        self.spokes += len(frame.angles)
        self.lost += frame.lost
        if self.shedding:
            self._recent.clear()
            self._cutter = TurnCutter()
            return None
        self._recent.append(frame)
        turn = self._cutter.add(frame)
        if turn is None:
            return None
        antenna = Antenna(self._navigator, self.settings)
        return extract(lay_out(turn, antenna), antenna, self.settings)

    def add_report(self, report: RadarReport) -> None:
        if report.channel in self._reports or len(self._reports) < MOST_CHANNELS:
            self._reports[report.channel] = report

    def state(self, time: float) -> RadarState | None:
        """Of the channel whose spokes are shown; or else of one that transmits, or the first."""
        fresh = (one for one in self._reports.values() if time - one.time <= REPORT_LIFE)
        best = max(
            fresh,
            key=lambda one: (
                one.radar is not None and one.radar == self.stream,
                one.state.power == "transmit",
            ),
            default=None,
        )
        return best.state if best else None

    def view(self, time: float) -> RadarView | None:
        """None for a radar that has never reported."""
        return RadarView(self.state(time), self.spokes, self.lost) if self._reports else None

    def add_echoes(self, echoes: EchoList) -> Scan:
        self.heard, self.reach = echoes.time, echoes.reach * self.settings.range_scale
        antenna = Antenna(self._navigator, self.settings)
        origins = antenna.positions(echoes.times)
        ranges = echoes.ranges * self.settings.range_scale
        offsets = ranges[:, None] * unit(echoes.angles + antenna.headings(echoes.times))
        unknown = np.full(len(ranges), np.nan)
        plots = Plots(
            echoes.times, origins + offsets, origins, unknown, echoes.down_ranges, unknown, unknown
        )
        return Scan(echoes.time, self.position(echoes.time), plots, self.reach, echoes.beam_width)

    def position(self, time: float) -> Floats:
        return np.asarray(Antenna(self._navigator, self.settings).positions(np.array([time]))[0])

    def video(self, time: float) -> Video:
        """Empty once the radar has fallen silent, so that an old picture never looks fresh."""
        if not self._recent or not self.active(time):
            return Video()
        oldest = self._recent[-1].time - 1.1 * self._cutter.period
        frames = tuple(frame for frame in self._recent if frame.time >= oldest)
        times = np.array([frame.time for frame in frames])
        bows = Antenna(self._navigator, self.settings).headings(times)
        return Video(frames, bows, self._cutter.period)
