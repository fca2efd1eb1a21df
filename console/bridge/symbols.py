"""Targets in the symbols of IMO SN.1/Circ.243, with their vectors, ellipses and labels."""

import numpy as np
from PySide6.QtCore import QPointF

from console.bridge.display import Display, positions
from console.widgets.canvas import SIGMAS_95, Canvas
from console.widgets.outlines import polygon
from console.widgets.plan import Layer
from core.filters import square_root
from core.geometry import Floats, length, unit
from core.stations.bridge import BridgeSnapshot
from core.stations.bridge.guard import LOST
from core.vessels import Target

RADIUS, BRACKET = 7.0, 15.0  # pixels
CROWD = 15  # targets, beyond which the stationary ones go unlabelled
MOST_LABELS = 30
SLEEPING = 0.5  # the size of a sleeping target's symbol
DIM = 0.45  # the opacity of the dark phase of a flash

# Outlines in pixels, as pairs of points (x + iy) on lines, with the bow along x.
TRIANGLE = np.array([12, -8 + 7j, -8 + 7j, -8 - 7j, -8 - 7j, 12])
CROSS = RADIUS * np.array([-1 - 1j, 1 + 1j, -1 + 1j, 1 - 1j])
BRACKETS = BRACKET * np.outer([1, 1j, -1, -1j], [0.5 + 1j, 1 + 1j, 1 + 1j, 1 + 0.5j]).ravel()
_ARCS = np.add.outer(np.arange(20, 360, 90), [0, 17, 17, 33, 33, 50]).ravel()
BROKEN_CIRCLE = RADIUS * np.exp(1j * np.radians(_ARCS))
_CIRCLE = unit(np.linspace(0, 2 * np.pi, 25))


class _Selectable(Layer[BridgeSnapshot]):
    def __init__(self, display: Display) -> None:
        self._display = display

    def members(self, snapshot: BridgeSnapshot) -> list[Target]:
        raise NotImplementedError

    def click(self, point: Floats, reach: float, snapshot: BridgeSnapshot) -> bool:
        near = [one for one in self.members(snapshot) if length(one.position - point) < reach]
        nearest = min(near, key=lambda one: float(length(one.position - point)), default=None)
        self._display.select(None if nearest is None else nearest.id)
        return nearest is not None


class AisLayer(_Selectable):
    """Small triangles. Hiding them hides no ship that is awake."""

    name = "Sleeping AIS targets"
    hint = "Ships that AIS reports, and that are neither near nor dangerous"
    ink = "muted"
    depth = 65

    def members(self, snapshot: BridgeSnapshot) -> list[Target]:
        shown = {target.id for target in self._display.awake(snapshot)}
        return [target for target in snapshot.targets if target.id not in shown]

    def status(self, snapshot: BridgeSnapshot) -> str:
        if snapshot.frame is None:
            return "needs fix and heading"
        heard = sum(target.mmsi is not None for target in snapshot.targets)
        return f"{len(self.members(snapshot))} of {heard} ships"

    def paint(self, canvas: Canvas, snapshot: BridgeSnapshot) -> None:
        ships = self.members(snapshot)
        canvas.pen("muted")
        _stamp(
            canvas, [one for one in ships if one.status != "lost"], SLEEPING * TRIANGLE, turned=True
        )
        _stamp(canvas, [one for one in ships if one.status == "lost"], SLEEPING * CROSS)


class TargetLayer(_Selectable):
    depth = 70

    def members(self, snapshot: BridgeSnapshot) -> list[Target]:
        return self._display.awake(snapshot)

    def paint(self, canvas: Canvas, snapshot: BridgeSnapshot) -> None:
        targets = self.members(snapshot)
        dark = {one.key for one in snapshot.alerts if not one.acknowledged and not canvas.flash}
        acquiring, tracked, lost = (
            [target for target in targets if target.status == status]
            for status in ("acquiring", "tracked", "lost")
        )
        canvas.pen("muted")
        _stamp(canvas, acquiring, BROKEN_CIRCLE)
        safe = [target for target in tracked if target.id not in snapshot.dangerous]
        self._tracked(canvas, snapshot, safe, "text", 1.0, 1.0)
        canvas.pen("warning", 3.0, opacity=DIM if LOST in dark else 1.0)
        _stamp(canvas, lost, CROSS)
        for target in tracked:
            if target.id in snapshot.dangerous:
                opacity = DIM if f"cpa/{target.id}" in dark else 1.0
                self._tracked(canvas, snapshot, [target], "alarm", 3.0, opacity)
        if (selected := self._display.target(snapshot)) is not None:
            if not selected.stationary:
                canvas.ellipse(selected.position, selected.covariance[:2, :2], "accent")
            canvas.pen("accent", 2.0)
            _stamp(canvas, [selected], BRACKETS)

    def _tracked(
        self,
        canvas: Canvas,
        snapshot: BridgeSnapshot,
        targets: list[Target],
        ink: str,
        width: float,
        opacity: float,
    ) -> None:
        canvas.pen(ink, width, opacity=opacity)
        echoes = positions([target for target in targets if target.by_radar])
        for x, y in canvas.camera.to_screen(echoes).tolist():
            canvas.painter.drawEllipse(QPointF(x, y), RADIUS, RADIUS)
        _stamp(canvas, [one for one in targets if one.mmsi is not None], TRIANGLE, turned=True)
        velocities = np.array([target.velocity for target in targets]).reshape(-1, 2)
        if self._display.motion(snapshot) == "relative":
            velocities = velocities - snapshot.own.velocity
        moving = velocities.any(axis=1)
        starts = positions(targets)[moving]
        tips = starts + velocities[moving] * self._display.vector_time
        canvas.segments(starts, tips, ink, width, dashed=True, opacity=opacity)


class EllipsesLayer(Layer[BridgeSnapshot]):
    name = "Covariance ellipses"
    hint = "Where each radar target is, with 95 % certainty"
    ink = "accent"
    depth = 60
    visible = False

    def status(self, snapshot: BridgeSnapshot) -> str:
        return "95 % of each position"

    def paint(self, canvas: Canvas, snapshot: BridgeSnapshot) -> None:
        targets = [target for target in snapshot.targets if target.by_radar]
        roots = square_root(np.reshape([one.covariance[:2, :2] for one in targets], (-1, 2, 2)))
        outlines = positions(targets)[:, None] + SIGMAS_95 * _CIRCLE @ roots.mT
        canvas.pen("accent")
        for outline in canvas.camera.to_screen(outlines):
            canvas.painter.drawPolyline(polygon(outline))


class LabelsLayer(Layer[BridgeSnapshot]):
    """Drawn last, so that a label gives way to the figures in the corners."""

    name = "Target labels"
    hint = "The number of each target, and her name from AIS"
    depth = 90

    def __init__(self, display: Display) -> None:
        self._display = display

    def paint(self, canvas: Canvas, snapshot: BridgeSnapshot) -> None:
        wanted = snapshot.dangerous | {self._display.selected}
        targets = self._display.awake(snapshot)
        crowd = len(targets) > CROWD
        named = [
            target
            for target in targets
            if target.id in wanted
            or not (target.status == "acquiring" or (crowd and target.stationary))
        ]
        for target in named[:MOST_LABELS]:
            gap = BRACKET + 4 if target.id == self._display.selected else RADIUS + 5
            canvas.label(target.position, target.title, gap=gap)


def _stamp(canvas: Canvas, targets: list[Target], lines: np.ndarray, turned: bool = False) -> None:
    """An outline at each target, with the present pen. `turned` points it along her course."""
    if not targets:
        return
    places = canvas.camera.to_screen(positions(targets)) @ (1, 1j)
    bows = np.ones(len(targets), complex)
    if turned:
        courses = [canvas.camera.up if one.stationary else one.course for one in targets]
        bows = canvas.camera.toward(courses) @ (1, 1j)
    draw_pairs(canvas, (places[:, None] + bows[:, None] * lines).ravel())


def draw_pairs(canvas: Canvas, pixels: np.ndarray) -> None:
    canvas.painter.drawLines([QPointF(point.real, point.imag) for point in pixels.tolist()])
