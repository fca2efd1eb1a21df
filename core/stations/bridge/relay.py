"""What the bridge tells its devices: the radar its orders and heading, a plotter what we see."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import shapely

from core.decisions import Decisions
from core.earth import LocalFrame
from core.geometry import Floats, direction, length
from core.links import LinkBoard
from core.messages import Command, Message, Outbound, Tick
from core.messages.marine import (
    OwnMotion,
    RadarCommand,
    RadarOrder,
    RouteReport,
    SwitchOutput,
    TargetReport,
    TimeOfDay,
)
from core.navigation.compass import RADAR_SOURCE
from core.paths import Path
from core.stations.bridge.instruments import Instruments
from core.vessels import OwnShip, Target, closest_approach

TARGET_PERIOD, ROUTE_PERIOD = 2.5, 10.0  # s
NUMBERS = 100  # of targets, which is all that NMEA has
MOST_WAYPOINTS = 24
ROUTE_TOLERANCE = 1.0  # m, at the finest
DAY = 86_400


class Relay:
    def __init__(self, instruments: Instruments, links: LinkBoard, decisions: Decisions) -> None:
        self.output = False
        self._instruments, self._links, self._decisions = instruments, links, decisions
        self._navigator = instruments.navigator
        self._told: dict[int, tuple[int, Target]] = {}  # the plotter's number, by our id
        self._path: Path | None = None
        self._targets_told = self._route_told = -math.inf
        self._clock_error = 0.0

    def handle(
        self, time: float, message: Message | Command, targets: Callable[[float], Sequence[Target]]
    ) -> Iterator[Outbound]:
        match message:
            case RadarCommand():
                yield RadarOrder(message)
            case TimeOfDay(seconds=seconds):
                self._clock_error = seconds - time % DAY
            case SwitchOutput(on=on):
                self.output, self._targets_told = on, -math.inf
                if not on:  # the plotter must not go on showing what nobody keeps up
                    yield from self._targets(time, ())
                    yield from self._route(time, None)
            case Tick():
                yield from self._feed(time)
                if self.output:
                    accepted = self._decisions.accepted
                    yield from self._route(time, accepted.path if accepted else None)
                if self.output and time - self._targets_told >= TARGET_PERIOD:
                    self._targets_told = time
                    yield from self._targets(time, targets(time))

    def _feed(self, time: float) -> Iterator[OwnMotion]:
        """A radar that has a heading of its own needs none, and a magnetic one would mislead."""
        if not self._links.sends_to("radar"):
            return
        state, compass = self._instruments.radar.state(time), self._navigator.compass
        if state and state.halo and compass.selector.current != RADAR_SOURCE:
            now = self._navigator.readings(time)
            if now.heading is not None and not now.magnetic:
                self._instruments.fed = time
                yield OwnMotion(time, now.heading, now.course, now.speed)

    def _route(self, time: float, path: Path | None) -> Iterator[RouteReport]:
        if path is not self._path or (path and time - self._route_told >= ROUTE_PERIOD):
            self._path, self._route_told, frame = path, time, self._navigator.frame
            yield RouteReport(waypoints(path, frame) if path and frame else np.empty((0, 2)))

    def _targets(self, time: float, targets: Sequence[Target]) -> Iterator[TargetReport]:
        """Those that are gone, and then the nearest first, since a slow line carries only some."""
        own = self._navigator.own(time)
        followed = [one for one in targets if one.by_radar and one.status == "tracked"]
        followed.sort(key=lambda one: float(length(one.position - own.position)))
        nearest = {one.id: one for one in followed[: NUMBERS - 1]}
        for gone in sorted(self._told.keys() - nearest.keys()):
            yield self._report(own, *self._told.pop(gone), lost=True)
        for key, target in nearest.items():
            number = self._told[key][0] if key in self._told else self._free_number(key)
            self._told[key] = number, target
            yield self._report(own, number, target, lost=False)

    def _free_number(self, key: int) -> int:
        """The target's own id where it can be, so that both screens agree."""
        taken = {number for number, _ in self._told.values()}
        return next(one for step in range(NUMBERS) if (one := (key + step) % NUMBERS) not in taken)

    def _report(self, own: OwnShip, number: int, target: Target, lost: bool) -> TargetReport:
        frame, offset = self._navigator.frame, target.position - own.position
        north = self._navigator.positioner.convergence if self._navigator.reference != "bow" else 0
        lat, lon = frame.to_degrees(target.position) if frame else (0.0, 0.0)
        return TargetReport(
            number,
            target.name,
            lost,
            (own.time + self._clock_error) % DAY,
            float(length(offset)),
            float(direction(offset)) - north,
            target.speed,
            target.course - north,
            *closest_approach(own, target),
            true_bearing=self._navigator.reference != "bow",
            place=(float(lat), float(lon)) if frame else None,
        )


def waypoints(path: Path, frame: LocalFrame) -> Floats:
    """A path as a route of few legs: (n, 2) latitude and longitude."""
    line, tolerance = shapely.LineString([path.points[0], *path.points]), ROUTE_TOLERANCE
    while len((route := line.simplify(tolerance, preserve_topology=False)).coords) > MOST_WAYPOINTS:
        tolerance *= 1.5
    return np.column_stack(frame.to_degrees(shapely.get_coordinates(route)))
