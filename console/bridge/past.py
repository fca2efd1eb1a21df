"""Plots, their trails, and the targets' past positions."""

import numpy as np
from PySide6.QtGui import QPainter

from console.bridge.display import Display
from console.widgets.canvas import Canvas
from console.widgets.plan import Layer
from core.geometry import Floats
from core.stations.bridge import BridgeSnapshot
from core.stations.bridge.logbook import OFFSET, POSITION, TIME

FADES = 4  # steps in which a trail dies away
INK = 4
DOTS = 4  # past positions, over as long a time as a vector shows


class PlotsLayer(Layer[BridgeSnapshot]):
    name = "Plots of the last scan"
    hint = "The centre of each echo"
    ink = "echo"
    depth = 30

    def wanted(self, snapshot: BridgeSnapshot) -> bool:
        return not snapshot.video.frames

    def status(self, snapshot: BridgeSnapshot) -> str:
        return "none" if snapshot.plots is None else str(len(snapshot.plots))

    def paint(self, canvas: Canvas, snapshot: BridgeSnapshot) -> None:
        if snapshot.plots is not None:
            canvas.dots(snapshot.plots.positions, "echo", 5.0)


class TrailsLayer(Layer[BridgeSnapshot]):
    """Every echo that was afloat, whether it is tracked or not."""

    depth = 18

    def __init__(self, display: Display) -> None:
        self._display = display

    def paint(self, canvas: Canvas, snapshot: BridgeSnapshot) -> None:
        if not (span := self._display.trail_time):
            return
        echoes = snapshot.logbook.echoes
        fades = (snapshot.time - echoes[:, TIME]) * FADES // span
        places = _places(echoes, snapshot, self._display)
        canvas.painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        for fade in reversed(range(FADES)):
            canvas.dots(places[fades == fade], INK, 3.0, 0.8 * (1 - fade / FADES))
        canvas.painter.setRenderHint(QPainter.RenderHint.Antialiasing)


class PastPositionsLayer(Layer[BridgeSnapshot]):
    name = "Past positions"
    hint = "Where each target was, at equal times"
    ink = "muted"
    depth = 55

    def __init__(self, display: Display) -> None:
        self._display = display

    def status(self, snapshot: BridgeSnapshot) -> str:
        return f"every {self._display.vector_time / DOTS:g} s"

    def dots(self, snapshot: BridgeSnapshot) -> Floats:
        moments = snapshot.time - self._display.vector_time / DOTS * np.arange(1, DOTS + 1)
        true = self._display.motion(snapshot) == "true" or not snapshot.own.velocity.any()
        pages = [
            page
            for target in self._display.awake(snapshot)
            if not (true and target.stationary)
            and (page := snapshot.logbook.targets.get(target.id)) is not None
        ]
        if not pages:
            return np.empty((0, 2))
        # The pages are laid end to end in time, so that one interpolation serves them all.
        entries, counts = np.concatenate(pages), np.array([len(page) for page in pages])
        times, ends = entries[:, TIME], counts.cumsum()
        known = (moments >= times[ends - counts, None]) & (moments <= times[ends - 1, None])
        shifts = np.arange(len(pages)) * (np.ptp(times) + 1)
        asked, along = (moments + shifts[:, None])[known], times + shifts.repeat(counts)
        places = _places(entries, snapshot, self._display).T
        return np.transpose([np.interp(asked, along, axis) for axis in places])

    def paint(self, canvas: Canvas, snapshot: BridgeSnapshot) -> None:
        canvas.dots(self.dots(snapshot), "muted", 3.0)


def _places(entries: Floats, snapshot: BridgeSnapshot, display: Display) -> Floats:
    if display.motion(snapshot) == "true":
        return entries[:, POSITION]
    return np.asarray(entries[:, OFFSET] + snapshot.own.position)
