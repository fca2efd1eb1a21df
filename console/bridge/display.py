"""The operator's choices for the radar display. They are remembered."""

import math
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from console.preferences import Preferences
from console.widgets import units
from core.geometry import NAUTICAL_MILE, direction, wrap
from core.navigation.navigator import UP
from core.stations.bridge import BridgeSnapshot
from core.vessels import Target

MILES_FROM = 1.4 * NAUTICAL_MILE  # of the range shown
NEW_COURSE = math.radians(25)  # an alteration after which course-up turns the picture
STEERAGE_WAY = 0.5  # m/s; slower, the course over ground is noise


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
        choice = self.chosen(UNITS)
        return self.radius >= MILES_FROM if choice == "by range" else choice == "NM"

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
        if not self.miles and metres < 10:
            return f"{metres:.0f} m"
        return units.distance(metres, self.miles)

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


def _seconds(choice: str) -> float:
    return 60 * float(choice.removesuffix(" min")) if choice.endswith(" min") else 0.0
