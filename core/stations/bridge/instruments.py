"""Radar, compass and GPS together: own ship, scans, and the health of each sensor."""

import math

import numpy as np

from core.alerts import AlertBoard
from core.links import Overload
from core.messages import Command, Message, Tick
from core.messages.base import Configure
from core.messages.marine import (
    EchoList,
    Fix,
    GroundTrack,
    Heading,
    PlotList,
    RadarReport,
    RateOfTurn,
    Spokes,
    Variation,
)
from core.navigation.compass import RADAR_SOURCE
from core.navigation.navigator import Navigator
from core.radar.scan import Plots, Scan
from core.settings import Settings
from core.stations.base import Health
from core.stations.bridge.radar import RadarFeed

GRACE = 3.0  # s after the start before a missing sensor is remarked on
PLOTS_SILENCE = 15.0  # s
ECHO_TIME = 15.0  # s for which a radar may repeat the last heading that it was fed
RESTING = {"off": "switched off", "standby": "in standby", "starting": "starting"}


class Instruments:
    """After each `handle`, `fixed` says if it brought a position, and `reframed` if the map frame
    now means something else than before."""

    def __init__(self, settings: Settings, alerts: AlertBoard) -> None:
        self.navigator = Navigator(settings.navigation)
        self.radar = RadarFeed(self.navigator, settings.radar)
        self.fixed = self.reframed = False
        self.fed = -math.inf  # when the radar was last sent our heading
        self._alerts = alerts
        self._started: float | None = None
        self._plots_heard = -math.inf

    def handle(self, message: Message | Command, settings: Settings) -> Scan | None:
        """Returns the scan that this message completes, if it does."""
        navigator, self.fixed, self.reframed = self.navigator, False, False
        match message:
            case Spokes() if self.radar.wants(message):
                self._take_heading(message)
                self.reframed = navigator.review(message.time, need_heading=True)
                return self.radar.add_spokes(message)
            case RadarReport():
                self.radar.add_report(message)
            case Overload(on=on):
                self.radar.shedding = on
            case EchoList():
                self.reframed = navigator.review(message.time, need_heading=True)
                return self.radar.add_echoes(message)
            case PlotList():
                return self._add_plots(message)
            case Heading():
                navigator.compass.add(message, navigator.settings)
            case Variation(angle=angle):
                navigator.compass.variation = angle
            case RateOfTurn():
                navigator.compass.add_rate(message)
            case Fix():
                self.fixed = navigator.positioner.add_fix(message, navigator.settings)
            case GroundTrack():
                navigator.positioner.add_track(message, navigator.settings)
            case Tick(time=time):
                self._review(time)
            case Configure():
                navigator.settings, self.radar.settings = settings.navigation, settings.radar
        return None

    def health(self, time: float) -> tuple[Health, ...]:
        navigator = self.navigator
        compass, positioner = navigator.compass, navigator.positioner
        radar_age = time - max(self.radar.heard, self._plots_heard)
        resting = self._resting(time)
        return (
            Health("Radar", "absent", resting)
            if resting
            else _health("Radar", self._radar_alive(time), radar_age, self.radar.stream),
            _health(
                "Heading", navigator.has_heading(time), compass.age(time), compass.selector.current
            ),
            _health(
                "Position", self._placed(time), positioner.age(time), positioner.selector.current
            ),
        )

    def _take_heading(self, frame: Spokes) -> None:
        """Our own heading, coming back on the spokes, must not stand in for a dead compass."""
        stamp = float(frame.headings[-1])
        if not math.isnan(stamp) and frame.time - self.fed > ECHO_TIME:
            heading = Heading(frame.time, RADAR_SOURCE, stamp, frame.magnetic)
            self.navigator.compass.add(heading, self.navigator.settings)

    def _resting(self, time: float) -> str | None:
        """Why the radar sends no picture, if it says so itself."""
        state = None if self._radar_alive(time) else self.radar.state(time)
        return RESTING.get(state.power or "") if state else None

    def _add_plots(self, plots: PlotList) -> Scan:
        own, self._plots_heard = np.array(plots.own), plots.time
        self.navigator.positioner.add_position(plots.time, own, self.navigator.settings)
        self.reframed, self.navigator.reference = self.navigator.reference != "ground", "ground"
        return Scan(plots.time, own, Plots.at(plots.time, plots.positions, own))

    def _radar_alive(self, time: float) -> bool:
        return self.radar.active(time) or time - self._plots_heard <= PLOTS_SILENCE

    def _placed(self, time: float) -> bool:
        return self.navigator.has_position(time) or time - self._plots_heard <= PLOTS_SILENCE

    def _review(self, time: float) -> None:
        navigator, bearings = self.navigator, self.radar.active(time)
        if math.isinf(self._plots_heard):  # a list of plots has its own frame, which stays
            self.reframed = navigator.review(time, need_heading=bearings)
        self._started = time if self._started is None else self._started
        if time - self._started < GRACE:
            return
        if bearings and navigator.has_heading(time) and navigator.has_position(time):
            for key in ("sensor/radar", "sensor/heading", "sensor/position"):
                self._alerts.clear(key)
            return
        had_radar = math.isfinite(max(self.radar.heard, self._plots_heard))
        effects = {
            "radar": ("targets are not being followed", had_radar, self._radar_alive(time), False),
            "heading": (
                "head-up, relative motion; no chart or AIS"
                if bearings
                else "course over ground shown",
                math.isfinite(navigator.compass.age(time)),
                navigator.has_heading(time),
                bearings,
            ),
            "position": (
                "relative motion; no chart or AIS",
                math.isfinite(navigator.positioner.age(time)),
                self._placed(time),
                True,
            ),
        }
        for name, (effect, ever, present, missed) in effects.items():
            if name == "radar" and (resting := self._resting(time)):
                self._alerts.raise_(time, "sensor/radar", "caution", f"Radar {resting}: {effect}")
            elif present or not (ever or missed):
                self._alerts.clear(f"sensor/{name}")
            elif ever:
                self._alerts.raise_(
                    time, f"sensor/{name}", "warning", f"{name.title()} lost: {effect}"
                )
            else:
                self._alerts.raise_(time, f"sensor/{name}", "caution", f"No {name}: {effect}")


def _health(name: str, fresh: bool, age: float, source: str | None) -> Health:
    if fresh:
        return Health(name, "ok", source or "")
    if math.isinf(age):
        return Health(name, "absent", "nothing received")
    return Health(name, "stale", f"last heard {age:.0f} s ago")
