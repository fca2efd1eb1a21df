"""The operator's choices for the radar display. They are remembered."""

from typing import Literal

from PySide6.QtCore import QObject, Signal

from console.preferences import Preferences
from console.widgets import units
from core.geometry import NAUTICAL_MILE
from core.navigation.navigator import UP
from core.stations.bridge import BridgeSnapshot

Orientation = Literal["head-up", "north-up"]
ORIENTATIONS: tuple[Orientation, ...] = ("head-up", "north-up")
MILES_FROM = 1.4 * NAUTICAL_MILE  # of the range shown


class Display(QObject):
    changed = Signal()

    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self._preferences = preferences
        self.selected: int | None = None
        self.radius = 800.0  # m, of the picture

    @property
    def miles(self) -> bool:
        return self.radius >= MILES_FROM

    @property
    def vector_time(self) -> float:
        """s; longer on a longer range."""
        return 60.0 * (1 if self.radius < 2000 else 3 if self.radius < 7000 else 6)

    def distance(self, metres: float) -> str:
        return units.distance(metres, self.miles)

    def orientation(self, snapshot: BridgeSnapshot) -> Orientation:
        """Without a heading there is no north to turn to."""
        wish = self._preferences.get("bridge.orientation", "head-up")
        return "north-up" if wish == "north-up" and snapshot.reference != "bow" else "head-up"

    def up(self, snapshot: BridgeSnapshot) -> float:
        return UP if self.orientation(snapshot) == "north-up" else snapshot.own.heading

    def next_orientation(self) -> None:
        head_up = self._preferences.get("bridge.orientation", "head-up") == "head-up"
        self._preferences.set("bridge.orientation", ORIENTATIONS[head_up])
        self.changed.emit()

    def select(self, target: int | None) -> None:
        self.selected = target
        self.changed.emit()
