"""Targets in the symbols of IMO SN.1/Circ.243."""

import numpy as np
from PySide6.QtCore import QLineF, QRectF

from console.bridge.display import Display
from console.widgets.canvas import Canvas, polygon
from console.widgets.plan import Layer
from core.geometry import Floats, direction, length, rotate
from core.stations.bridge import BridgeSnapshot
from core.vessels import Target

RADIUS, BRACKET = 7.0, 15.0  # pixels
_TRIANGLE = np.array([[12.0, 0.0], [-8.0, 7.0], [-8.0, -7.0]])


class PlotsLayer(Layer[BridgeSnapshot]):
    name = "Plots of the last scan"
    ink = "echo"
    depth = 30

    def wanted(self, snapshot: BridgeSnapshot) -> bool:
        return not snapshot.video.frames

    def status(self, snapshot: BridgeSnapshot) -> str:
        return "none" if snapshot.plots is None else str(len(snapshot.plots))

    def paint(self, canvas: Canvas, snapshot: BridgeSnapshot) -> None:
        if snapshot.plots is not None:
            canvas.dots(snapshot.plots.positions, "echo", 5.0)


class TargetLayer(Layer[BridgeSnapshot]):
    depth = 70

    def __init__(self, display: Display) -> None:
        self._display = display

    def paint(self, canvas: Canvas, snapshot: BridgeSnapshot) -> None:
        calling = {alert.key for alert in snapshot.alerts if not alert.acknowledged}
        for target in sorted(snapshot.targets, key=lambda one: one.id not in snapshot.dangerous):
            x, y = canvas.camera.to_screen(target.position).tolist()
            dim = not canvas.flash and bool({f"cpa/{target.id}", f"lost/{target.id}"} & calling)
            self._symbol(canvas, target, x, y, target.id in snapshot.dangerous, 0.3 if dim else 1.0)
            if target.id == self._display.selected:
                _brackets(canvas, x, y)
            if target.status != "acquiring":
                canvas.label(target.position, f"{target.id} {target.name}".strip(), gap=12)

    def click(self, point: Floats, reach: float, snapshot: BridgeSnapshot) -> bool:
        near = [one for one in snapshot.targets if length(one.position - point) < reach]
        nearest = min(near, key=lambda one: float(length(one.position - point)), default=None)
        self._display.select(None if nearest is None else nearest.id)
        return nearest is not None

    def _symbol(
        self, canvas: Canvas, target: Target, x: float, y: float, dangerous: bool, opacity: float
    ) -> None:
        ink, width = ("alarm", 3.0) if dangerous else ("text", 1.0)
        box = QRectF(x - RADIUS, y - RADIUS, 2 * RADIUS, 2 * RADIUS)
        if target.status == "lost":
            canvas.pen("warning", 3.0, opacity=opacity)
            canvas.painter.drawLines(
                [QLineF(box.topLeft(), box.bottomRight()), QLineF(box.bottomLeft(), box.topRight())]
            )
            return
        if target.status == "acquiring":
            canvas.pen("muted")
            for start in range(0, 360, 90):
                canvas.painter.drawArc(box, 16 * (start + 20), 16 * 50)
            return
        canvas.pen(ink, width, opacity=opacity)
        if target.by_radar:
            canvas.painter.drawEllipse(box)
        if target.mmsi is not None:
            outline = rotate(_TRIANGLE, float(direction(canvas.camera.toward(target.course))))
            canvas.painter.drawPolygon(polygon(outline + np.array([x, y])))
        if not target.stationary:
            tip = target.position + target.velocity * self._display.vector_time
            canvas.line([target.position, tip], ink, width, dashed=True, opacity=opacity)


def _brackets(canvas: Canvas, x: float, y: float) -> None:
    canvas.pen("accent", 2.0)
    for right in (-BRACKET, BRACKET):
        for down in (-BRACKET, BRACKET):
            corner = np.array([[right / 2, down], [right, down], [right, down / 2]])
            canvas.painter.drawPolyline(polygon(corner + np.array([x, y])))
