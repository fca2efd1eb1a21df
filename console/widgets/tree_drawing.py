"""One frame of a hypothesis tree: its branches, nodes, labels and pictures."""

from dataclasses import dataclass, field

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetrics, QPainterPath

from console.widgets import units
from console.widgets.canvas import Canvas
from console.widgets.outlines import polygon
from console.widgets.tree_layout import TreeLayout
from console.widgets.tree_thumbnails import INLINE_ROW, LEADER, SHAPE, paint_thumbnail
from core.geometry import Floats

LEGIBLE_ROW, LEGIBLE_COLUMN = 13, 46  # pixels that a label needs
LEAF_LABEL = 280  # pixels, at most
STEM = 0.6  # columns before a root, which hold its label
WORTH_NAMING = 0.05  # probability
FEW = 12  # living leaves, up to which all are named
MOST_LINES = 3  # of the label above a branch
HEAVIEST = 7.0  # pixels, for a branch that is certain
CURVED = 120  # branches at most; the lighter ones are straight hairlines, which are far quicker


@dataclass
class TreeDrawing:
    """Nodes go by their numbers in the layout."""

    canvas: Canvas
    layout: TreeLayout
    pixels: Floats  # (n, 2)
    across: float  # pixels from column to column
    down: float  # and from row to row
    selected: int  # or -1
    callouts: dict[int, QRectF]
    _label_ends: dict[int, QPointF] = field(default_factory=dict)

    def paint(self) -> None:
        self._branches()
        self._nodes()
        for number, box in self.callouts.items():
            self._callout(number, box)

    def _branches(self) -> None:
        layout, canvas, pixels = self.layout, self.canvas, self.pixels
        stems = pixels - (STEM * self.across, 0)
        starts = np.where(layout.parents[:, None] < 0, stems, pixels[layout.parents])
        low, high = np.minimum(starts, pixels), np.maximum(starts, pixels)
        seen = (high >= 0).all(1) & (low <= (canvas.rect.width(), canvas.rect.height())).all(1)
        order = np.flatnonzero(seen)
        order = order[np.argsort(layout.probabilities[order] + layout.best[order], kind="stable")]
        light, heavy = np.split(order, [-CURVED // 4 if len(order) > CURVED else 0])
        for pruned, ink in ((True, "border"), (False, "faint")):
            chosen = light[layout.pruned[light] == pruned]
            canvas.segments(starts[chosen] * (1, -1), pixels[chosen] * (1, -1), ink)
        for number in heavy.tolist():
            (x0, y0), (x1, y1) = starts[number].tolist(), pixels[number].tolist()
            path = QPainterPath(QPointF(x0, y0))
            path.cubicTo(x0 + 0.25 * (x1 - x0), y0, x0 + 0.05 * (x1 - x0), y1, x1, y1)
            weight = 0.0 if layout.pruned[number] else float(layout.probabilities[number])
            ink = "accent" if layout.best[number] else "faint"
            width = 1 + (HEAVIEST - 1) * weight * (weight > 0.03)
            canvas.pen(ink, width, dashed=bool(layout.pruned[number]))
            canvas.painter.drawPath(path)

    def _nodes(self) -> None:
        """Where there is no room for all, the selected, the best and the likeliest are named."""
        layout, canvas, pixels, down = self.layout, self.canvas, self.pixels, self.down
        beyond = (canvas.rect.width() + self.across, canvas.rect.height() + down)
        inside = (pixels > (-LEAF_LABEL, -down)).all(1) & (pixels < beyond).all(1)
        claims = layout.claims(self.selected)
        if (living := layout.leaves & ~layout.pruned).sum() <= FEW:
            claims += WORTH_NAMING * living
        wanted = inside & ((layout.heights * down >= LEGIBLE_ROW) | (claims >= WORTH_NAMING))
        canvas.pen("muted", 1.0 if down < 3 else 3.0)
        canvas.painter.drawPoints(polygon(pixels[inside & ~wanted & ~layout.pruned]))
        if down >= 6:
            for x, y in pixels[inside & ~wanted & layout.pruned].tolist():
                self._cross(x, y, 2.5)
        named: dict[tuple[int, bool], list[float]] = {}
        for number in sorted(np.flatnonzero(wanted).tolist(), key=lambda one: -claims[one]):
            (x, y), leaf = pixels[number].tolist(), bool(layout.leaves[number])
            self._node(number, x, y)
            others = named.setdefault((layout.depths[number], leaf), [])
            free = all(abs(y - other) >= LEGIBLE_ROW - 1e-6 for other in others)
            if free and (leaf or self.across >= LEGIBLE_COLUMN):
                others.append(y)
                (self._label_leaf if leaf else self._label_branch)(number, x, y)

    def _node(self, number: int, x: float, y: float) -> None:
        layout, canvas = self.layout, self.canvas
        if layout.pruned[number]:
            self._cross(x, y, 4.0)
        elif layout.tree.nodes[number].verdict == "confirmed":
            canvas.fill("good")
            canvas.painter.drawRect(QRectF(x - 5, y - 5, 10, 10))
        else:
            canvas.fill("accent" if layout.best[number] else "muted")
            radius = 3 + 2.5 * float(layout.probabilities[number])
            canvas.painter.drawEllipse(QPointF(x, y), radius, radius)
        if number == self.selected:
            canvas.pen("text", 2.0)
            canvas.painter.drawEllipse(QPointF(x, y), 9, 9)

    def _label_leaf(self, number: int, x: float, y: float) -> None:
        node, canvas, left = self.layout.tree.nodes[number], self.canvas, x + 13
        if self.layout.tree.thumbnails and self.down >= INLINE_ROW and node.sketch:
            box = QRectF(left, y - self.down / 2 + 2, SHAPE * (self.down - 4), self.down - 4)
            paint_thumbnail(canvas, box, node.sketch, "border")
            left = box.right() + 6
        right = min((box.left() for box in self.callouts.values()), default=canvas.rect.right())
        canvas.font(12, bold=bool(self.layout.best[number]))
        metrics = canvas.painter.fontMetrics()
        (text,) = _fitted(metrics, node.label, self._state(number), right - 4 - left, 1)
        self._label_ends[number] = QPointF(self._write(number, left, y + 4, text) + 5, y)

    def _label_branch(self, number: int, x: float, y: float) -> None:
        """Above the branch that leads to the node, on as many lines as there is room for."""
        layout = self.layout
        column = self.pixels[layout.depths == layout.depths[number], 1]
        headroom = y - (column[column < y] + 6).max(initial=0)
        most = max(1, min(int(headroom - 6) // LEGIBLE_ROW, MOST_LINES))
        self.canvas.font(11)
        metrics, width = self.canvas.painter.fontMetrics(), min(self.across - 9, x + 4)
        lines = _fitted(metrics, layout.tree.nodes[number].label, self._state(number), width, most)
        for above, line in enumerate(reversed(lines)):
            left = x + 4 - metrics.horizontalAdvance(line)
            self._write(number, left, y - 8 - above * LEGIBLE_ROW, line)

    def _state(self, number: int) -> str:
        node = self.layout.tree.nodes[number]
        certain = not self.layout.leaves[number] and node.probability > 1 - 1e-9
        share = "" if certain else units.percent(node.probability)
        return node.verdict or ("pruned" if node.pruned else share)

    def _write(self, number: int, left: float, baseline: float, text: str) -> float:
        """Returns where the text ends."""
        painter, palette = self.canvas.painter, self.canvas.palette
        ground = QRectF(painter.fontMetrics().tightBoundingRect(text)).translated(left, baseline)
        painter.fillRect(ground.adjusted(-1, -1, 1, 0), palette.colour("background", 0.8))
        painter.setPen(palette.colour("muted" if self.layout.pruned[number] else "text"))
        painter.drawText(QPointF(left, baseline), text)
        return ground.right()

    def _callout(self, number: int, box: QRectF) -> None:
        best = self.layout.best[number]
        ink = "text" if number == self.selected else "accent" if best else "faint"
        if (end := self._label_ends.get(number)) is not None:
            bend = QPointF(max(end.x(), box.left() - LEADER), end.y())
            self.canvas.pen(ink, opacity=0.7)
            self.canvas.painter.drawPolyline([end, bend, QPointF(box.left(), box.center().y())])
        paint_thumbnail(self.canvas, box, self.layout.tree.nodes[number].sketch, ink)

    def _cross(self, x: float, y: float, arm: float) -> None:
        self.canvas.pen("muted", 1.0 if arm < 3 else 1.5)
        self.canvas.painter.drawLine(QPointF(x - arm, y - arm), QPointF(x + arm, y + arm))
        self.canvas.painter.drawLine(QPointF(x - arm, y + arm), QPointF(x + arm, y - arm))


def _fitted(metrics: QFontMetrics, name: str, state: str, width: float, most: int) -> list[str]:
    """The name on that many lines at most, cut short if need be; the state always ends the last."""
    lines: list[str] = []
    words = name.split()
    spare = int(width) - metrics.horizontalAdvance(f"  {state}" * bool(state))
    while len(lines) < most - 1 and metrics.horizontalAdvance(" ".join(words)) > spare and words:
        counts = range(len(words), 0, -1)
        fitting = (n for n in counts if metrics.horizontalAdvance(" ".join(words[:n])) <= width)
        if not (count := next(fitting, 0)):
            break
        lines.append(" ".join(words[:count]))
        words = words[count:]
    rest = metrics.elidedText(" ".join(words), Qt.TextElideMode.ElideRight, spare) * (spare > 24)
    return [*lines, f"{rest}  {state}".strip()]
