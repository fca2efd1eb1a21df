"""The selected target's speed, course and model probabilities over time."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout

from console.bridge.display import Display
from console.widgets.controls import label, row
from console.widgets.panel import Panel
from console.widgets.plots import Series, TimePlot
from core.geometry import KNOT, direction, length, to_compass
from core.stations.bridge import BridgeSnapshot
from core.stations.bridge.logbook import SHARES, TIME, VELOCITY
from core.vessels import MODELS


class MotionPanel(Panel[BridgeSnapshot]):
    title = "Motion"

    def __init__(self, display: Display) -> None:
        super().__init__()
        self._display = display
        self.speed = TimePlot("Speed, kn", [Series("", "accent")])
        self.course = TimePlot("Course, °", [Series("", "accent")])
        shares = [Series(name, ink, dashed=ink % 2 == 1) for ink, name in enumerate(MODELS)]
        self.models = TimePlot("Models", shares, (0, 1))
        self.hint = label("Click a tracked target to see its last six minutes.", "muted", wrap=True)
        self.hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._box = row(self.hint, self.speed, self.course, self.models, margin=6)
        self.setLayout(self._box)

    def resizeEvent(self, event: QResizeEvent) -> None:
        way = QBoxLayout.Direction
        wide = self.width() > 1.6 * self.height()
        self._box.setDirection(way.LeftToRight if wide else way.TopToBottom)

    def refresh(self, snapshot: BridgeSnapshot) -> None:
        page = snapshot.logbook.targets.get(self._display.selected or 0)
        self.hint.setVisible(page is None)
        for plot in (self.speed, self.course, self.models):
            plot.setVisible(page is not None)
        if page is None:
            return
        ages, speeds = page[:, TIME] - snapshot.time, length(page[:, VELOCITY])
        courses, moving = np.full(len(page), np.nan), speeds > 0
        compass = to_compass(direction(page[moving, VELOCITY]))
        courses[moving] = np.unwrap(compass[::-1], period=360)[::-1]  # no leap at north
        self.speed.show_series((ages, speeds / KNOT))
        self.course.show_series((ages, courses))
        self.models.show_series(*((ages, shares) for shares in page[:, SHARES].T))
