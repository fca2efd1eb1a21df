"""The plan view of both workspaces: layers over a map that zooms and pans, and tools on it."""

import math
import time
from typing import Generic, TypeVar

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from console.widgets.canvas import Camera, Canvas
from console.widgets.flash import flash_phase
from console.widgets.theme import theme
from core.geometry import Floats, Point
from core.stations.base import Snapshot

S = TypeVar("S", bound=Snapshot)
S_contra = TypeVar("S_contra", bound=Snapshot, contravariant=True)
RIM = 30  # pixels between the view's radius and its nearer edge
ZOOM_STEP = 1.25
RADII = (0.01, 150_000.0)  # m
FRAME = 28  # ms between the frames of an animated view
MOST_DELAY = 0.15  # s by which its sweep may trail the snapshot, to ride out a busy estimator
DRAG = 5  # pixels that a press must move to be no click
FINGERTIP = 20  # pixels


class Layer(Generic[S_contra]):
    """Something drawn from a snapshot alone, so that nothing is left over after a seek.

    A layer with a name is listed, and the operator can hide it.
    """

    name = ""  # the preferences know it by this
    hint = ""  # what it shows, as a tooltip in the list
    ink: str | int = "text"  # of its swatch in the list, which serves as the legend
    depth = 50  # low ones are drawn first
    visible = True

    def paint(self, canvas: Canvas, snapshot: S_contra) -> None:
        raise NotImplementedError

    def wanted(self, snapshot: S_contra) -> bool:
        """Whether this input has any use for it."""
        return True

    def status(self, snapshot: S_contra) -> str:
        return ""

    def click(self, point: Floats, reach: float, snapshot: S_contra) -> bool:
        """Take a click at a point of the map, or say no. `reach` is a fingertip in metres."""
        return False


class Tool(Generic[S_contra]):
    """While it is chosen, the left button is the tool's. Points are on the map."""

    name = ""
    key = ""
    icon = ""
    hint = ""  # shown on the picture meanwhile

    def wanted(self, snapshot: S_contra) -> bool:
        return True

    def drag(self, start: Floats, end: Floats, snapshot: S_contra) -> None:
        """The button went down at `start`, and the pointer is now at `end`."""

    def release(self, start: Floats, end: Floats, snapshot: S_contra) -> bool:
        """`end` is `start` after a plain click. Returns whether the tool is done."""
        return True

    def leave(self) -> None:
        """The tool was put away."""

    def paint(self, canvas: Canvas, snapshot: S_contra) -> None:
        """Draw the work in progress."""


class PlanView(QWidget, Generic[S]):
    """Shows `radius` metres round an anchor, which a workspace may move with each snapshot."""

    tool_done = Signal()
    moved = Signal()  # by the operator's zoom or pan

    def __init__(self) -> None:
        super().__init__()
        self.layers: list[Layer[S]] = []
        self.tool: Tool[S] | None = None
        self.snapshot: S | None = None
        self.anchor: Point = (0.0, 0.0)
        self.offset: Point = (0.0, 0.0)  # of the anchor from the middle, in pixels
        self.radius = 10.0
        self.up = math.pi / 2
        self.zooms_to_pointer = True
        self.pointer: QPointF | None = None
        self.veil = ""  # why the picture cannot be trusted just now
        self._pressed: QPointF | None = None
        self._start: Floats = np.zeros(2)
        self._dragged = False
        self._pace = 0.0
        self._shown = (0.0, math.inf)  # a moment of the wall, and the input's moment drawn then
        self._animator = QTimer(self, interval=FRAME, timerType=Qt.TimerType.PreciseTimer)
        self._animator.timeout.connect(self.update)
        self.setMouseTracking(True)
        self.setMinimumSize(320, 240)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    @property
    def rim(self) -> float:
        """The radius in pixels."""
        return min(self.width(), self.height()) / 2 - RIM

    @property
    def camera(self) -> Camera:
        pixel = (self.width() / 2 + self.offset[0], self.height() / 2 + self.offset[1])
        return Camera(self.anchor, pixel, self.rim / self.radius, self.up)

    def add_layer(self, layer: Layer[S]) -> None:
        self.layers = sorted([*self.layers, layer], key=lambda one: one.depth)

    def animate(self, pace: float) -> None:
        """Redraw steadily, at that many seconds of input a second; at zero, only when asked."""
        self._pace = pace
        if bool(pace) != self._animator.isActive():
            (self._animator.start if pace else self._animator.stop)()

    def redraw(self) -> None:
        if not self._animator.isActive():
            self.update()

    def choose(self, tool: Tool[S] | None) -> None:
        if self.tool is not None:
            self.tool.leave()
        self.tool = tool
        self.setCursor(Qt.CursorShape.CrossCursor if tool else Qt.CursorShape.ArrowCursor)
        self.update()

    def place(self, pixel: QPointF) -> Floats:
        return self.camera.to_map((pixel.x(), pixel.y()))

    def fit(self, points: Floats) -> None:
        """Show all those points."""
        camera = Camera.fitting(points, QRectF(self.rect()).adjusted(RIM, RIM, -RIM, -RIM))
        self.anchor, self.offset = camera.anchor, (0.0, 0.0)
        self.radius = max(RADII[0], min(self.rim / camera.scale, RADII[1]))
        self.update()

    def zoom(self, steps: float, about: QPointF | None = None) -> None:
        """In, for positive steps. The point under `about` stays where it is."""
        pixel, before = self.camera.pixel, self.radius
        self.radius = max(RADII[0], min(self.radius / ZOOM_STEP**steps, RADII[1]))
        if about is not None:
            growth = before / self.radius - 1
            self._pan((pixel[0] - about.x()) * growth, (pixel[1] - about.y()) * growth)
        self.moved.emit()
        self.update()

    def paint_layers(self, canvas: Canvas) -> None:
        if (snapshot := self.snapshot) is not None:
            for layer in self._layers_shown(snapshot):
                layer.paint(canvas, snapshot)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.palette.colour("water"))
            canvas = Canvas(painter, QRectF(self.rect()), self.camera, theme.palette, flash_phase())
            if (snapshot := self.snapshot) is not None:
                canvas.moment = self._moment(snapshot.time)
                self.paint_layers(canvas)
                if self.tool is not None:
                    self.tool.paint(canvas, snapshot)
                    self._banner(canvas, f"{self.tool.hint} · Esc ends", self.height() - 24)
            if self.veil:
                painter.fillRect(self.rect(), theme.palette.colour("water", 0.55))
                self._banner(canvas, self.veil, 56)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom(event.angleDelta().y() / 120, event.position() if self.zooms_to_pointer else None)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed, self._dragged = event.position(), False
        self.pointer, self._start = event.position(), self.place(event.position())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        here, before = event.position(), self.pointer
        self.pointer = here
        if self._pressed is not None and before is not None:
            if not self._dragged and (here - self._pressed).manhattanLength() > DRAG:
                self._dragged, before = True, self._pressed
            using = event.buttons() & Qt.MouseButton.LeftButton
            if self._dragged and using and self.tool is not None and self.snapshot is not None:
                self.tool.drag(self._start, self.place(here), self.snapshot)
            elif self._dragged:
                self._pan(here.x() - before.x(), here.y() - before.y())
                self.moved.emit()
        self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pressed, self._pressed, snapshot = self._pressed, None, self.snapshot
        if pressed is None or snapshot is None or event.button() != Qt.MouseButton.LeftButton:
            return
        if self.tool is not None:
            end = self.place(event.position()) if self._dragged else self._start
            if self.tool.release(self._start, end, snapshot):
                self.tool_done.emit()
        elif not self._dragged:
            shown = reversed(self._layers_shown(snapshot))
            any(
                layer.click(self._start, FINGERTIP / self.camera.scale, snapshot) for layer in shown
            )
        self.update()

    def leaveEvent(self, event: QEvent) -> None:
        self.pointer = None
        self.update()

    def _layers_shown(self, snapshot: S) -> list[Layer[S]]:
        return [layer for layer in self.layers if layer.visible and layer.wanted(snapshot)]

    def _moment(self, latest: float) -> float:
        (then, moment), now = self._shown, time.monotonic()
        moment = max(moment + (now - then) * self._pace, latest - MOST_DELAY * self._pace)
        self._shown = now, min(moment, latest)
        return self._shown[1]

    def _pan(self, right: float, down: float) -> None:
        self.offset = (self.offset[0] + right, self.offset[1] + down)

    def _banner(self, canvas: Canvas, text: str, y: float) -> None:
        canvas.font(13)
        width = canvas.painter.fontMetrics().horizontalAdvance(text) + 28
        canvas.pen("border")
        canvas.painter.setBrush(canvas.palette.colour("control"))
        canvas.painter.drawRoundedRect(QRectF((self.width() - width) / 2, y - 15, width, 30), 6, 6)
        canvas.text((self.width() / 2, y), text, "text", 13)
