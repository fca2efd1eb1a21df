"""The operator's choices for the radar display. They are remembered."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QObject, Signal

from console.preferences import Preferences
from console.widgets import units
from core.geometry import NAUTICAL_MILE, Floats, direction, length, wrap
from core.navigation.navigator import UP
from core.stations.bridge import BridgeSnapshot
from core.vessels import Target

MILES_FROM = 1.4 * NAUTICAL_MILE  # of the range shown, or of a distance beyond it
NEW_COURSE = math.radians(25)  # an alteration after which course-up turns the picture
STEERAGE_WAY = 0.5  # m/s; slower, the course over ground is noise
MOST_AWAKE = 8  # ships that only AIS knows and that are shown in full


class Option(NamedTuple):
    """The first choice is the default."""

    key: str
    title: str
    choices: tuple[str, ...]


ORIENTATION = Option("bridge.orientation", "View", ("head-up", "north-up", "course-up"))
MOTION = Option("bridge.motion", "Motion", ("true", "relative"))
VECTORS = Option("bridge.vectors", "Vectors", ("by range", "1 min", "3 min", "6 min", "12 min"))
TRAILS = Option("bridge.trails", "Trails", ("off", "0.5 min", "1 min", "3 min", "6 min"))
UNITS = Option("bridge.units", "Units", ("by range", "metres", "NM"))
OPTIONS = (ORIENTATION, MOTION, VECTORS, TRAILS, UNITS)


class Display(QObject):
    changed = Signal()

    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self._preferences = preferences
        self._course = math.nan  # that course-up holds at the top
        self._awake: tuple[BridgeSnapshot, int | None, list[Target]] | None = None
        self.selected: int | None = None
        self.radius = 800.0  # m, of the picture

    def chosen(self, option: Option) -> str:
        choice = self._preferences.get(option.key, "")
        return choice if choice in option.choices else option.choices[0]

    def choose(self, option: Option, choice: str) -> None:
        self._preferences.set(option.key, choice)
        self._course = math.nan
        self.changed.emit()

    def step(self, option: Option) -> None:
        following = option.choices.index(self.chosen(option)) + 1
        self.choose(option, option.choices[following % len(option.choices)])

    @property
    def miles(self) -> bool:
        return self._in_miles(self.radius)

    @property
    def vector_time(self) -> float:
        """s; unless it is chosen, longer on a longer range."""
        by_range = 1 if self.radius < 2000 else 3 if self.radius < 7000 else 6
        return _seconds(self.chosen(VECTORS)) or 60.0 * by_range

    @property
    def trail_time(self) -> float:
        return _seconds(self.chosen(TRAILS))

    def distance(self, metres: float) -> str:
        """No finer than a metre, which is more than a radar can tell."""
        miles = self._in_miles(max(self.radius, metres))
        return units.distance(metres, miles) if miles or metres >= 10 else f"{metres:.0f} m"

    def _in_miles(self, metres: float) -> bool:
        choice = self.chosen(UNITS)
        return metres >= MILES_FROM if choice == "by range" else choice == "NM"

    def motion(self, snapshot: BridgeSnapshot) -> str:
        """Without position and heading there is no ground to move over."""
        return self.chosen(MOTION) if snapshot.reference == "ground" else "relative"

    def orientation(self, snapshot: BridgeSnapshot) -> str:
        """Radar video without a heading has no north, and a map without one has no bow."""
        if snapshot.reference == "bow":
            return "head-up"
        choice = self.chosen(ORIENTATION)
        return "north-up" if choice == "head-up" and snapshot.readings.heading is None else choice

    def up(self, snapshot: BridgeSnapshot) -> float:
        own, orientation = snapshot.own, self.orientation(snapshot)
        if orientation != "course-up":
            return UP if orientation == "north-up" else own.heading
        course = float(direction(own.velocity)) if own.speed > STEERAGE_WAY else own.heading
        if not abs(wrap(course - self._course)) < NEW_COURSE:
            self._course = course
        return self._course

    def select(self, target: int | None) -> None:
        self.selected = target
        self.changed.emit()

    def target(self, snapshot: BridgeSnapshot) -> Target | None:
        """The selected one, while it lasts."""
        return next((target for target in snapshot.targets if target.id == self.selected), None)

    def awake(self, snapshot: BridgeSnapshot) -> list[Target]:
        """All but the sleeping AIS targets, the most important first. Several layers ask."""
        if not (self._awake and self._awake[0] is snapshot and self._awake[1] == self.selected):
            wanted = {*snapshot.dangerous, self.selected}
            self._awake = snapshot, self.selected, _awake(snapshot, wanted)
        return self._awake[2]


def _awake(snapshot: BridgeSnapshot, wanted: set[int | None]) -> list[Target]:
    """A ship that only AIS knows is awake if it is wanted, or among the nearest under way."""
    ranges = length(positions(snapshot.targets) - snapshot.own.position)
    chosen, ships = [], 0
    for index in ranges.argsort().tolist():
        target = snapshot.targets[index]
        spare = not target.by_radar and not target.stationary and ships < MOST_AWAKE
        ships += spare
        if target.by_radar or spare or target.id in wanted:
            chosen.append(target)
    return sorted(chosen, key=lambda target: target.id not in wanted)


def positions(targets: Sequence[Target]) -> Floats:
    return np.array([target.position for target in targets]).reshape(-1, 2)


def _seconds(choice: str) -> float:
    return 60 * float(choice.removesuffix(" min")) if choice.endswith(" min") else 0.0
