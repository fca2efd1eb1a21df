"""Own ship among other boats, as her radar and instruments would tell it."""

import itertools
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from core.earth import LocalFrame
from core.errors import InputError
from core.geometry import KNOT
from core.messages import Outbound
from core.messages.maps import Chart
from core.messages.marine import Steer
from core.paths import Path as TimedPath
from core.radar.coast import Coast
from core.settings import Settings
from devices.decoders import echoes_packet, route_packet
from devices.geojson import map_packet, read_map
from devices.navico.decoder import navico_source
from devices.navico.reports import model_report
from devices.packets import Packet, Source
from devices.simulators.boats.hulls import Hull, Traffic
from devices.simulators.boats.instruments import Instruments
from devices.simulators.boats.radar import BEAM, FRAMES, SCANNER_TYPE, Scanner
from devices.simulators.boats.scene import Scene

PLOT_STEPS = 5  # to a turn, when no video is simulated
HEADING_PERIOD, FIX_PERIOD, AIS_PERIOD = 0.2, 1.0, 10.0  # s
SPOKES = navico_source("simulator", "236.6.7.8", 6678)
REPORTS = navico_source("simulator", "236.6.7.9", 6679)


class Voyage(Source):
    """`own`, `traffic` and `land` are the truth, for scoring. They exist once packets flow."""

    workspace = "bridge"
    mode = "simulation"

    def __init__(self, scene: Scene, shore: Path | None = None) -> None:
        self.scene = scene
        self.frame = LocalFrame(*scene.origin)
        self.land = None
        self._shore = shore
        if shore is not None:
            chart = read_map(shore)
            if not isinstance(chart, Chart):
                raise InputError(f"{shore}: this is a room; boats need a shoreline")
            self.land = Coast(chart, self.frame, np.zeros(2)).land

    def packets(self, settings: Settings) -> Iterator[Packet]:
        scene, vessel = self.scene, settings.vessel
        random = np.random.default_rng(settings.sim.seed)
        self.own = Hull(scene.own, vessel.turning_radius, vessel.acceleration)
        self.traffic = Traffic(scene.boats)
        self.scanner = Scanner(scene.radar, self.traffic, self.land, random)
        self._instruments = Instruments(scene, self.frame, random)
        self._due = dict.fromkeys((HEADING_PERIOD, FIX_PERIOD, AIS_PERIOD), 0.0)
        yield from self._opening()
        turn = self._video_turn if settings.sim.radar == "video" else self._plots_turn
        for number in itertools.count():
            start = number * scene.radar.period
            if start >= scene.duration or self.own.arrived:
                return
            self.scanner.new_turn(start, self.own)
            yield from turn(start)

    def send(self, output: Outbound) -> None:
        """The helmsman steers by the GPS, so a path is read in the frame of the first fix."""
        if isinstance(output, Steer) and self._instruments.first_fix is not None:
            path = output.path
            if path is not None:
                degrees = self._instruments.first_fix.to_degrees(path.points)
                path = TimedPath(self.frame.to_local(*degrees), path.times)
            self.own.follow(path)

    def _opening(self) -> Iterator[Packet]:
        if self._shore is not None:
            yield map_packet(self._shore, 0.0)
        own = self.scene.own
        if len(own.waypoints) > 1 and not own.loop:
            lat, lon = self.frame.to_degrees(own.waypoints)
            speed = KNOT * float(np.max(own.speed, initial=0.0))
            yield route_packet(0.0, np.column_stack([lat, lon]), speed)
        yield from self._sentences(0.0)

    def _steps(self, start: float, count: int) -> Iterator[tuple[int, float]]:
        """Sail through one turn of the antenna."""
        step = self.scene.radar.period / count
        for number in range(count):
            self.own.advance(start + number * step, step)
            yield number, start + (number + 1) * step

    def _video_turn(self, start: float) -> Iterator[Packet]:
        yield Packet(start, REPORTS, model_report(SCANNER_TYPE))
        for number, time in self._steps(start, FRAMES):
            yield from self._sentences(time)
            yield Packet(time, SPOKES, self.scanner.frame(time, self.own, number))

    def _plots_turn(self, start: float) -> Iterator[Packet]:
        rows = []
        for number, time in self._steps(start, PLOT_STEPS):
            yield from self._sentences(time)
            sector = number / PLOT_STEPS, (number + 1) / PLOT_STEPS
            seen = self.scanner.plots(time, self.own, *sector)
            rows += np.column_stack([np.full(len(seen.ranges), time), *seen[:3]]).tolist()
        yield echoes_packet(start + self.scene.radar.period, rows, self.scanner.reach, BEAM)

    def _sentences(self, time: float) -> Iterator[Packet]:
        if self._is_due(HEADING_PERIOD, time):
            yield Packet(time, "nmea/compass", self._instruments.heading(time, self.own))
        if self._is_due(FIX_PERIOD, time):
            yield Packet(time, "nmea/gps", self._instruments.fix(time, self.own))
        if self._is_due(AIS_PERIOD, time):
            for boat, *state in zip(self.scene.boats, *self.traffic.at(time), strict=True):
                if boat.mmsi is not None:
                    yield Packet(time, "nmea/ais", self._instruments.ais(boat, *state))

    def _is_due(self, period: float, time: float) -> bool:
        due = time >= self._due[period] - 1e-9
        self._due[period] += period * due
        return due
