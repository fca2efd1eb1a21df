"""A drawn hypothesis tree that zooms, pans, and is walked with the arrow keys."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPainterPath, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from console.widgets import units
from console.widgets.canvas import Camera, Canvas, polygon
from console.widgets.plan import DRAG, ZOOM_STEP
from console.widgets.theme import theme
from console.widgets.tree_layout import TreeLayout
from console.widgets.tree_thumbnails import CALLOUT_ROOM, SHAPE, callouts, paint_thumbnail
from core.geometry import Floats, length
from core.hypotheses import Hypothesis, HypothesisTree

MARGIN = 14  # pixels
ROW, THUMBNAIL_ROW = 32, 76  # pixels, at most, for a leaf without and with a picture
INLINE_ROW = 40  # pixels from which each leaf has its picture; else the likeliest have callouts
COLUMN, LEAF_LABEL = 170, 280  # pixels, at most
LETTER, SHARE = 6.5, 56  # pixels that a leaf's label needs for each letter, and beside them
FEW = 12  # living leaves, up to which all are named
LEGIBLE_ROW, LEGIBLE_COLUMN = 13, 46  # pixels that a label needs
STEM = 0.6  # columns before a root, which hold its label
WORTH_NAMING = 0.05  # probability
HEAVIEST = 7.0  # pixels, for a branch that is certain
CURVED = 120  # branches at most; the lighter ones are straight hairlines, which are far quicker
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
        self._label_ends: dict[int, QPointF] = {}  # of the leaves, as last drawn
        self._pressed: QPointF | None = None
        self._last = QPointF()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumSize(200, 90)
        self.setToolTip("Click a hypothesis to see it. Arrows move, the wheel zooms, Home fits.")

    @property
    def node(self) -> Hypothesis | None:
        number = self._layout.index.get(self.selected or "")
        return None if number is None else self._layout.tree.nodes[number]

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
        return callouts(self._layout, self.size(), self._layout.index.get(self.selected or "", -1))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            rect = QRectF(self.rect())
            canvas = Canvas(painter, rect, Camera((0, 0), (0, 0), 1), theme.palette)
            if not self._layout.tree.nodes:
                painter.setPen(theme.palette.colour("muted"))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(rect.adjusted(20, 0, -20, 0), flags, self.empty)
                return
            pixels = self._pixels()
            self._paint_branches(canvas, pixels)
            self._paint_nodes(canvas, pixels)
            self._paint_callouts(canvas)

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

    def _paint_branches(self, canvas: Canvas, pixels: Floats) -> None:
        layout, painter = self._layout, canvas.painter
        stems = pixels - (STEM * self._pitch()[0], 0)
        starts = np.where(layout.parents[:, None] < 0, stems, pixels[layout.parents])
        low, high = np.minimum(starts, pixels), np.maximum(starts, pixels)
        seen = (high >= 0).all(1) & (low <= (self.width(), self.height())).all(1)
        order = np.flatnonzero(seen)
        order = order[np.argsort(layout.probabilities[order] + layout.best[order], kind="stable")]
        crowded = len(order) > CURVED
        light, heavy = (
            (order[: -CURVED // 4], order[-CURVED // 4 :]) if crowded else (order[:0], order)
        )
        for pruned, ink in ((True, "border"), (False, "faint")):
            chosen = light[layout.pruned[light] == pruned]
            canvas.segments(starts[chosen] * (1, -1), pixels[chosen] * (1, -1), ink)
        for number in heavy.tolist():
            (x0, y0), (x1, y1) = starts[number].tolist(), pixels[number].tolist()
            path = QPainterPath(QPointF(x0, y0))
            path.cubicTo(x0 + 0.25 * (x1 - x0), y0, x0 + 0.05 * (x1 - x0), y1, x1, y1)
            weight = 0.0 if layout.pruned[number] else float(layout.probabilities[number])
            ink = "accent" if layout.best[number] else "faint"
            canvas.pen(
                ink, 1 + (HEAVIEST - 1) * weight * (weight > 0.03), bool(layout.pruned[number])
            )
            painter.drawPath(path)

    def _paint_nodes(self, canvas: Canvas, pixels: Floats) -> None:
        """Where there is no room for all, the selected, the best and the likeliest are named."""
        layout, (across, down) = self._layout, self._pitch().tolist()
        beyond = (self.width() + across, self.height() + down)
        inside = (pixels > (-LEAF_LABEL, -down)).all(1) & (pixels < beyond).all(1)
        picked = layout.index.get(self.selected or "", -1)
        claim = layout.probabilities + layout.best + 2 * (np.arange(len(pixels)) == picked)
        if (living := layout.leaves & ~layout.pruned).sum() <= FEW:
            claim += WORTH_NAMING * living
        wanted = inside & ((layout.heights * down >= LEGIBLE_ROW) | (claim >= WORTH_NAMING))
        canvas.pen("muted", 1.0 if down < 3 else 3.0)
        canvas.painter.drawPoints(polygon(pixels[inside & ~wanted & ~layout.pruned]))
        if down >= 6:
            for x, y in pixels[inside & ~wanted & layout.pruned].tolist():
                _cross(canvas, x, y, 2.5)
        self._label_ends.clear()
        named: dict[tuple[int, bool], list[float]] = {}
        for number in sorted(np.flatnonzero(wanted).tolist(), key=lambda one: -claim[one]):
            (x, y), leaf = pixels[number].tolist(), bool(layout.leaves[number])
            self._paint_node(canvas, number, x, y, number == picked)
            others = named.setdefault((layout.depths[number], leaf), [])
            free = all(abs(y - other) >= LEGIBLE_ROW - 1e-6 for other in others)
            if free and (leaf or across >= LEGIBLE_COLUMN):
                others.append(y)
                self._paint_label(canvas, number, x, y, None if leaf else across, down)

    def _paint_node(self, canvas: Canvas, number: int, x: float, y: float, picked: bool) -> None:
        layout, painter = self._layout, canvas.painter
        if layout.pruned[number]:
            _cross(canvas, x, y, 4.0)
        elif layout.tree.nodes[number].verdict == "confirmed":
            canvas.fill("good")
            painter.drawRect(QRectF(x - 5, y - 5, 10, 10))
        else:
            canvas.fill("accent" if layout.best[number] else "muted")
            radius = 3 + 2.5 * float(layout.probabilities[number])
            painter.drawEllipse(QPointF(x, y), radius, radius)
        if picked:
            canvas.pen("text", 2.0)
            painter.drawEllipse(QPointF(x, y), 9, 9)

    def _paint_label(
        self, canvas: Canvas, number: int, x: float, y: float, room: float | None, row: float
    ) -> None:
        """Beside a leaf; for any other node, within `room` above the branch that leads to it."""
        layout, painter = self._layout, canvas.painter
        node, left = layout.tree.nodes[number], x + 13
        thumbnails = room is None and layout.tree.thumbnails
        right = self.width() - 4 - (CALLOUT_ROOM - 20) * (thumbnails and row < INLINE_ROW)
        if thumbnails and row >= INLINE_ROW and node.sketch:
            box = QRectF(left, y - row / 2 + 2, SHAPE * (row - 4), row - 4)
            paint_thumbnail(canvas, box, node.sketch, "border")
            left = box.right() + 6
        canvas.font(11 if room else 12, bold=bool(layout.best[number]) and room is None)
        certain = room is not None and node.probability > 1 - 1e-9
        share = "" if certain else units.percent(node.probability)
        state = node.verdict or ("pruned" if node.pruned else share)
        width = right - left if room is None else min(room - 4, x + 4)
        metrics = painter.fontMetrics()
        spare = int(width) - metrics.horizontalAdvance(f"  {state}")
        name = metrics.elidedText(node.label, Qt.TextElideMode.ElideRight, spare) * (spare > 24)
        text = f"{name}  {state}".strip()
        painter.setPen(canvas.palette.colour("muted" if layout.pruned[number] else "text"))
        place = (left, y + 4) if room is None else (x + 4 - metrics.horizontalAdvance(text), y - 8)
        ground = QRectF(metrics.tightBoundingRect(text)).translated(*place).adjusted(-1, -1, 1, 0)
        painter.fillRect(ground, canvas.palette.colour("background", 0.8))
        painter.drawText(QPointF(*place), text)
        self._label_ends[number] = QPointF(ground.right() + 5, y)

    def _paint_callouts(self, canvas: Canvas) -> None:
        for number, box in self.callouts().items():
            node = self._layout.tree.nodes[number]
            best = self._layout.best[number]
            ink = "text" if node.key == self.selected else "accent" if best else "faint"
            if (end := self._label_ends.get(number)) is not None:
                bend = QPointF(max(end.x(), box.left() - 26), end.y())
                canvas.pen(ink, opacity=0.7)
                canvas.painter.drawPolyline([end, bend, QPointF(box.left(), box.center().y())])
            paint_thumbnail(canvas, box, node.sketch, ink)


def _cross(canvas: Canvas, x: float, y: float, arm: float) -> None:
    canvas.pen("muted", 1.0 if arm < 3 else 1.5)
    canvas.painter.drawLine(QPointF(x - arm, y - arm), QPointF(x + arm, y + arm))
    canvas.painter.drawLine(QPointF(x - arm, y + arm), QPointF(x + arm, y - arm))
