"""The Bridge: instruments in; targets and a path to accept out."""

import math
from typing import Any

import shapely
from msgspec.structs import replace

from core.decisions import Stop
from core.earth import LocalFrame
from core.geometry import Floats
from core.messages import Command, Configure, Message, Row, Tick
from core.messages.maps import Chart, Room, Route
from core.messages.marine import AisReport, Spokes
from core.navigation.navigator import Readings, Reference
from core.obstacles.heat import Heat
from core.obstacles.lost import LostTargets
from core.planning.pilot import Pilot, PilotView
from core.radar.scan import Plots, Scan
from core.settings import Settings
from core.stations.base import Snapshot, Station
from core.stations.bridge.guard import Guard
from core.stations.bridge.instruments import Instruments
from core.stations.bridge.logbook import Logbook
from core.stations.bridge.radar import RadarView, Video
from core.stations.bridge.relay import Relay
from core.stations.bridge.rows import OwnShipRow, TrackRow
from core.stations.bridge.shores import LoadShore, Shores, as_chart
from core.tracking.ais import Calibration
from core.tracking.lookout import Lookout
from core.vessels import OwnShip, Target

PLOT_LIFE = 6.0  # s for which the plots of the last scan are shown
LONGEST_SCAN = 4.0  # s; with no scan for longer, the pilot goes on with AIS and predictions


class BridgeSnapshot(Snapshot, frozen=True):
    reference: Reference
    frame: LocalFrame | None
    own: OwnShip
    readings: Readings
    antenna: Floats  # where the picture is centred
    reach: float  # of the radar, m; infinite if unknown
    video: Video
    radar: RadarView | None
    output: bool  # tracks and the accepted path go to a plotter
    plots: Plots | None
    land: shapely.Geometry | None  # of the chart
    learnt_land: shapely.Geometry | None
    targets: tuple[Target, ...]
    logbook: Logbook
    calibration: Calibration | None
    dangerous: frozenset[int]
    pilot: PilotView
    lost: Heat | None  # where lost targets may be


class BridgeStation(Station):
    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self.instruments = Instruments(settings, self.alerts)
        self.lookout = Lookout(settings.tracking)
        self.lost = LostTargets()
        self.pilot = Pilot(settings, self.decisions, self.alerts)
        self._navigator = self.instruments.navigator
        self._shores = Shores(self.lookout.shore)
        self._guard = Guard(self.alerts)
        self._relay = Relay(self.instruments, self.links, self.decisions)
        self._logbook = Logbook()
        self._installation = settings.radar
        self._route: Route | None = None
        self._plots: Plots | None = None
        self._scans = 0
        self._scanned = self._piloted = self._reviewed = -math.inf

    def snapshot(self) -> BridgeSnapshot:
        navigator, radar, time = self._navigator, self.instruments.radar, self.time
        return BridgeSnapshot(
            **self._common(),
            sensors=self.instruments.health(time),
            trees=(self.lookout.tree(),),
            reference=navigator.reference,
            frame=navigator.frame,
            own=navigator.own(time),
            readings=navigator.readings(time),
            antenna=radar.position(time),
            reach=radar.reach,
            video=radar.video(time),
            radar=radar.view(time),
            output=self._relay.output,
            plots=self._plots if time - self._scanned < PLOT_LIFE else None,
            land=self._shores.charted,
            learnt_land=self.lookout.shore.land,
            logbook=self._logbook,
            calibration=self.lookout.fleet.calibration(),
            targets=self.lookout.targets(time),
            dangerous=self.pilot.dangerous,
            pilot=self.pilot.view(),
            lost=self.lost.heat(),
        )

    def summary(self) -> dict[str, Any]:
        return super().summary() | {"scans": self._scans, "spokes": self.instruments.radar.spokes}

    def documents(self) -> dict[str, object]:
        land, frame = self.lookout.shore.land, self._navigator.frame
        return {"shore.geojson": as_chart(land, frame)} if frame and land is not None else {}

    def tables(self) -> tuple[type[Row], ...]:
        return (TrackRow, OwnShipRow) if self._scans else ()

    def _handle(self, message: Message | Command) -> None:
        scan = self.instruments.handle(message, self.settings)
        if self.instruments.reframed:
            self._reframe()
        if scan is not None:
            self._follow(scan)
        elif self.instruments.fixed:
            self._note_fix()
        self.emit(*self._relay.handle(self.time, message, self.lookout.targets))
        match message:
            case Spokes():  # most messages are, and need none of the tests below
                pass
            case AisReport(mmsi=mmsi) if mmsi != self.settings.vessel.mmsi:
                self._report(message)
            case Chart():
                self._shores.set_chart(message)
                self._place_maps()
            case LoadShore():
                self._shores.load(message)
                self._place_maps()
            case Route():
                self._route = message
                self._place_route()
            case Tick():
                self.pilot.tick(self.time)
                if self.time - self._reviewed > LONGEST_SCAN:
                    self._review_now()
            case Room():
                self.warn("The map is a room; the Bridge needs a shoreline in degrees")
            case Configure():
                self._configure()
            case Command():
                self.lookout.obey(message)
                self.emit(*self.pilot.obey(self._navigator.own(self.time), message))
                self._review_now()

    def _configure(self) -> None:
        self.lookout.settings, self.pilot.settings = self.settings.tracking, self.settings
        old, new = self._installation, self.settings.radar
        if (old.bearing_offset, old.range_scale) != (new.bearing_offset, new.range_scale):
            turn = math.radians(old.bearing_offset - new.bearing_offset)
            self.lookout.realign(turn, new.range_scale / old.range_scale)
        self._installation = new
        self._review_now()

    def _reframe(self) -> None:
        """Positions now mean something else, so nothing that was placed before still holds."""
        self._shores.reframe()
        self.lookout.reset()
        self._logbook = Logbook()
        self.lost = LostTargets()
        self._plots = None
        self.decisions.offer(self.time, ())
        if self.decisions.accepted is not None:
            self.emit(*self.pilot.obey(self._navigator.own(self.time), Stop()))
        self._place_maps()
        self._place_route()

    def _place_maps(self) -> None:
        self._shores.place(self._navigator.frame, self._navigator.own(self.time).position)
        self.pilot.surveyor.land = self._shores.land

    def _place_route(self) -> None:
        frame, route = self._navigator.frame, self._route
        self.pilot.surveyor.route = frame.to_local(*route.waypoints.T) if frame and route else None
        self.pilot.surveyor.cruise_speed = route.speed if route else None

    def _note_fix(self) -> None:
        self.emit(OwnShipRow.of(self.time, self._navigator.readings(self.time)))
        if self.time - self._piloted > LONGEST_SCAN:
            self._advise(self._navigator.own(self.time), self.lookout.targets(self.time))

    def _follow(self, scan: Scan) -> None:
        self._scans += 1
        self._scanned = self.time
        own = self._navigator.own(scan.time)
        if self._navigator.frame and self._shores.coast:
            scan = scan.keeping(
                self._shores.coast.afloat(scan.plots.positions, self.settings.radar.shore_margin)
            )
        elif self._shores.has_chart and self._navigator.reference == "ground":
            self.warn("The chart is not used, because these plots have no latitude and longitude")
        self._plots = scan.plots
        self.lookout.update(scan, own)
        self._place_maps()
        if self.lookout.plots is not None:
            self._logbook = self._logbook.with_echoes(scan.time, self.lookout.plots)
        targets = self.lookout.targets(scan.time)
        convergence = self._navigator.positioner.convergence
        confirmed = (target for target in targets if target.status == "tracked" and target.by_radar)
        self.emit(*(TrackRow.of(own, target, convergence) for target in confirmed))
        self.emit(OwnShipRow.of(scan.time, self._navigator.readings(scan.time)))
        self._advise(own, targets, scan)

    def _advise(self, own: OwnShip, targets: tuple[Target, ...], scan: Scan | None = None) -> None:
        self._piloted = self.time
        self._review(own, targets)
        self.lost.update(own.time, scan, targets, self.pilot.surveyor.land, self.settings.tracking)
        self.emit(*self.pilot.update(own, targets, self.lost.pieces()))

    def _review(self, own: OwnShip, targets: tuple[Target, ...]) -> None:
        self._reviewed = self.time
        self._guard.review(own, targets, self.settings.tracking)
        self._logbook = self._logbook.with_targets(own, targets)

    def _review_now(self) -> None:
        self._review(self._navigator.own(self.time), self.lookout.targets(self.time))

    def _report(self, report: AisReport) -> None:
        if report.lat is None or report.lon is None:
            self.lookout.report(report, None)
        elif frame := self._navigator.frame:
            position = frame.to_local(report.lat, report.lon)
            if report.course is not None:  # true north is the frame's north at its origin only
                north = frame.convergence(report.lat, report.lon)
                report = replace(report, course=report.course + north)
            self.lookout.report(report, position)
