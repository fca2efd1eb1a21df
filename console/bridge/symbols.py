"""Targets in the symbols of IMO SN.1/Circ.243, with their vectors, ellipses and labels."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF

from console.bridge.display import Display
from console.widgets.canvas import SIGMAS_95, Canvas, polygon
from console.widgets.plan import Layer
from core.filters import square_root
from core.geometry import Floats, length, unit
from core.stations.bridge import BridgeSnapshot
from core.stations.bridge.guard import LOST
from core.vessels import Target

RADIUS, BRACKET = 7.0, 15.0  # pixels
MOST_AWAKE = 8  # ships that only AIS knows and that are shown in full
CROWD = 15  # targets, beyond which the stationary ones go unlabelled
MOST_LABELS = 30
DIM = 0.3  # the opacity of the dark phase of a flash

# Outlines in pixels, as pairs of points (x + iy) on lines, with the bow along x.
_TRIANGLE = np.array([12, -8 + 7j, -8 + 7j, -8 - 7j, -8 - 7j, 12])
_CROSS = RADIUS * np.array([-1 - 1j, 1 + 1j, -1 + 1j, 1 - 1j])
_BRACKETS = BRACKET * np.outer([1, 1j, -1, -1j], [0.5 + 1j, 1 + 1j, 1 + 1j, 1 + 0.5j]).ravel()
_CIRCLE = unit(np.linspace(0, 2 * np.pi, 25))


def positions(targets: Sequence[Target]) -> Floats:
    return np.reshape([target.position for target in targets], (-1, 2))


def awake(snapshot: BridgeSnapshot, display: Display) -> list[Target]:
    """All but the sleeping AIS targets, the most important first.

    A ship that only AIS knows is awake if dangerous, selected, or among the nearest under way.
    """
    wanted = snapshot.dangerous | {display.selected}
    ranges = length(positions(snapshot.targets) - snapshot.own.position)
    chosen, ships = [], 0
    for index in np.argsort(ranges):
        target = snapshot.targets[index]
        spare = not target.by_radar and not target.stationary and ships < MOST_AWAKE
        ships += spare
        if target.by_radar or spare or target.id in wanted:
            chosen.append(target)
    return sorted(chosen, key=lambda target: target.id not in wanted)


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
    ink = "muted"
    depth = 65

    def members(self, snapshot: BridgeSnapshot) -> list[Target]:
        shown = {target.id for target in awake(snapshot, self._display)}
        return [target for target in snapshot.targets if target.id not in shown]

    def status(self, snapshot: BridgeSnapshot) -> str:
        if snapshot.frame is None:
            return "needs fix and heading"
        heard = sum(target.mmsi is not None for target in snapshot.targets)
        return f"{len(self.members(snapshot))} of {heard} ships"

    def paint(self, canvas: Canvas, snapshot: BridgeSnapshot) -> None:
        ships = self.members(snapshot)
        canvas.pen("muted")
        _stamp(canvas, [one for one in ships if one.status != "lost"], 0.5 * _TRIANGLE, turned=True)
        _stamp(canvas, [one for one in ships if one.status == "lost"], 0.5 * _CROSS)


class TargetLayer(_Selectable):
    depth = 70

    def members(self, snapshot: BridgeSnapshot) -> list[Target]:
        return awake(snapshot, self._display)

    def paint(self, canvas: Canvas, snapshot: BridgeSnapshot) -> None:
        targets = self.members(snapshot)
        dark = {one.key for one in snapshot.alerts if not one.acknowledged and not canvas.flash}
        acquiring, tracked, lost = (
            [target for target in targets if target.status == status]
            for status in ("acquiring", "tracked", "lost")
        )
        canvas.pen("muted")
        for x, y in canvas.camera.to_screen(positions(acquiring)).tolist():
            box = QRectF(x - RADIUS, y - RADIUS, 2 * RADIUS, 2 * RADIUS)
            for start in range(20, 360, 90):
                canvas.painter.drawArc(box, 16 * start, 16 * 50)
        safe = [target for target in tracked if target.id not in snapshot.dangerous]
        self._tracked(canvas, snapshot, safe, "text", 1.0, 1.0)
        canvas.pen("warning", 3.0, opacity=DIM if LOST in dark else 1.0)
        _stamp(canvas, lost, _CROSS)
        for target in tracked:
            if target.id in snapshot.dangerous:
                opacity = DIM if f"cpa/{target.id}" in dark else 1.0
                self._tracked(canvas, snapshot, [target], "alarm", 3.0, opacity)
        if (selected := self._display.target(snapshot)) is not None:
            if not selected.stationary:
                canvas.ellipse(selected.position, selected.covariance[:2, :2], "accent")
            canvas.pen("accent", 2.0)
            _stamp(canvas, [selected], _BRACKETS)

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
        _stamp(canvas, [one for one in targets if one.mmsi is not None], _TRIANGLE, turned=True)
        velocities = np.reshape([target.velocity for target in targets], (-1, 2))
        if self._display.motion(snapshot) == "relative":
            velocities = velocities - snapshot.own.velocity
        moving = velocities.any(axis=1)
        starts = positions(targets)[moving]
        tips = starts + velocities[moving] * self._display.vector_time
        canvas.segments(starts, tips, ink, width, dashed=True, opacity=opacity)


class EllipsesLayer(Layer[BridgeSnapshot]):
    name = "Covariance ellipses"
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
    depth = 90

    def __init__(self, display: Display) -> None:
        self._display = display

    def paint(self, canvas: Canvas, snapshot: BridgeSnapshot) -> None:
        wanted = snapshot.dangerous | {self._display.selected}
        targets = awake(snapshot, self._display)
        crowd = len(targets) > CROWD
        named = [
            target
            for target in targets
            if target.id in wanted
            or not (target.status == "acquiring" or (crowd and target.stationary))
        ]
        for target in named[:MOST_LABELS]:
            canvas.label(target.position, target.title, gap=12)


def _stamp(canvas: Canvas, targets: list[Target], lines: np.ndarray, turned: bool = False) -> None:
    """An outline at each target, with the present pen. `turned` points it along her course."""
    if not targets:
        return
    places = canvas.camera.to_screen(positions(targets)) @ (1, 1j)
    bows = np.ones(len(targets), complex)
    if turned:
        courses = [canvas.camera.up if one.stationary else one.course for one in targets]
        bows = canvas.camera.toward(courses) @ (1, 1j)
    points = (places[:, None] + bows[:, None] * lines).ravel().tolist()
    canvas.painter.drawLines([QPointF(point.real, point.imag) for point in points])
