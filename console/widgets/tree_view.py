"""A drawn hypothesis tree that zooms, pans, and is walked with the arrow keys."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from console.widgets.canvas import Camera, Canvas
from console.widgets.plan import DRAG, ZOOM_STEP
from console.widgets.theme import theme
from console.widgets.tree_drawing import LEAF_LABEL, LEGIBLE_COLUMN, STEM, TreeDrawing
from console.widgets.tree_layout import TreeLayout
from console.widgets.tree_thumbnails import CALLOUT_ROOM, INLINE_ROW, callouts
from core.geometry import Floats, length
from core.hypotheses import Hypothesis, HypothesisTree

MARGIN = 14  # pixels
ROW, THUMBNAIL_ROW = 32, 76  # pixels, at most, for a leaf without and with a picture
COLUMN = 170  # pixels, at most
LETTER, SHARE = 6.5, 82  # pixels that a leaf's label needs for each letter, and beside them
_ARROWS: dict[int, tuple[int, int]] = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}


class TreeView(QWidget):
    """The whole tree is fitted to the widget until the operator zooms in."""

    chosen = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.selected: str | None = None
        self.empty = ""
        self._layout = TreeLayout(HypothesisTree(""))
        self._zoom = 1.0
        self._pan: Floats = np.zeros(2)
        self._pressed: QPointF | None = None
        self._last = QPointF()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumSize(200, 90)
        self.setToolTip("Click a hypothesis to see it. Arrows move, the wheel zooms, Home fits.")

    @property
    def node(self) -> Hypothesis | None:
        return None if self._number < 0 else self._layout.tree.nodes[self._number]

    @property
    def _number(self) -> int:
        return self._layout.index.get(self.selected or "", -1)

    def show_tree(self, tree: HypothesisTree) -> None:
        if tree is not self._layout.tree:
            if tree.name != self._layout.tree.name:
                self._zoom, self.selected = 1.0, None
            self._layout = TreeLayout(tree)
            self.update()

    def select(self, key: str | None) -> None:
        self.selected = key
        self.chosen.emit()
        self.update()

    def pixel_of(self, key: str) -> QPointF:
        return QPointF(*self._pixels()[self._layout.index[key]].tolist())

    def callouts(self) -> dict[int, QRectF]:
        """The boxes of the pictures beside the tree, by their nodes' numbers."""
        if not self._layout.tree.thumbnails or self._pitch()[1] >= INLINE_ROW:
            return {}
        return callouts(self._layout, self.size(), self._number)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            rect = QRectF(self.rect())
            canvas = Canvas(painter, rect, Camera((0, 0), (0, 0), 1), theme.palette)
            if not self._layout.tree.nodes:
                painter.setPen(theme.palette.colour("muted"))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(rect.adjusted(20, 0, -20, 0), flags, self.empty)
                return
            (across, down), pixels = self._pitch().tolist(), self._pixels()
            TreeDrawing(
                canvas, self._layout, pixels, across, down, self._number, self.callouts()
            ).paint()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._zoom_by(event.angleDelta().y() / 120, event.position())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed = self._last = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        here = event.position()
        if self._pressed is not None and (here - self._pressed).manhattanLength() > DRAG:
            self._pressed = None
        if self._pressed is None:
            self._pan = self._pan + np.array([(here - self._last).x(), (here - self._last).y()])
            self._last = here
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._pressed is None or not self._layout.tree.nodes:
            return
        for number, box in self.callouts().items():
            if box.contains(event.position()):
                self.select(self._layout.tree.nodes[number].key)
                return
        offsets = np.array([event.position().x(), event.position().y()]) - self._pixels()
        leaves = self._layout.leaves
        label = np.clip(
            offsets[:, 0], -STEM * self._pitch()[0] * ~leaves, self._label_room() * leaves
        )
        offsets[:, 0] -= 0.95 * label  # a label is part of its node
        nearest = int(length(offsets).argmin())
        hit = length(offsets[nearest]) < max(22, self._pitch()[1] / 2)
        self.select(self._layout.tree.nodes[nearest].key if hit else None)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        layout = self._layout
        if event.key() in _ARROWS and layout.tree.nodes:
            number = layout.index.get(self.selected or "")
            start = layout.index.get(layout.tree.best or "", 0)
            number = start if number is None else layout.neighbour(number, *_ARROWS[event.key()])
            key = layout.tree.nodes[number].key
            pixel = np.array(self.pixel_of(key).toTuple())
            corner = (self.width() - LEGIBLE_COLUMN, self.height() - MARGIN)
            self._pan = self._pan + np.clip(pixel, MARGIN, corner) - pixel
            self.select(key)
        elif event.key() == Qt.Key.Key_Home:
            self._zoom = 1.0
            self.update()
        else:
            super().keyPressEvent(event)

    def _zoom_by(self, steps: float, about: QPointF) -> None:
        before, point = self._pitch(), np.array([about.x(), about.y()]) - MARGIN
        zoom, self._zoom = self._zoom, max(1.0, self._zoom * ZOOM_STEP**steps)
        if steps > 0 and (self._pitch() == before).all():
            self._zoom = zoom
        self._pan = point - (point - self._pan) * self._pitch() / before
        self.update()

    def _label_room(self) -> float:
        wanted = min(LETTER * self._layout.longest_label + SHARE, LEAF_LABEL)
        return min(wanted + CALLOUT_ROOM * self._layout.tree.thumbnails, 0.55 * self.width())

    def _room(self) -> Floats:
        return np.array([self.width() - MARGIN - self._label_room(), self.height() - 1.5 * MARGIN])

    def _extent(self) -> Floats:
        return np.maximum([self._layout.column_count - 1 + STEM, self._layout.row_count], 1.0)

    def _pitch(self) -> Floats:
        """Pixels from column to column, and from row to row."""
        largest = (COLUMN, THUMBNAIL_ROW if self._layout.tree.thumbnails else ROW)
        return np.asarray(np.minimum(self._zoom * self._room() / self._extent(), largest))

    def _pixels(self) -> Floats:
        pitch = self._pitch()
        spare = self._room() - pitch * self._extent()
        middle = np.maximum(spare, 0) * (0, 0.5)  # a small tree stands half way down
        self._pan = np.clip(self._pan, np.minimum(spare, 0) + middle, middle)
        places = np.column_stack([self._layout.depths + STEM, self._layout.rows])
        return np.asarray(places * pitch + self._pan + MARGIN)
