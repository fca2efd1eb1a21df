"""All the leaves of the airflow tree side by side, larger than the tree has room for."""

import math

from PySide6.QtCore import QRectF
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent

from console.widgets import units
from console.widgets.canvas import Camera, Canvas, sketch_points
from console.widgets.panel import Panel
from console.widgets.theme import theme
from console.widgets.tree import TreePanel
from core.airflow.sketches import TREE
from core.hypotheses import Hypothesis, HypothesisTree
from core.stations.lab import LabSnapshot

GAP, CAPTION = 6, 16  # pixels


class Gallery(Panel[LabSnapshot]):
    """A click selects a leaf in the tree, and a second click lets it go."""

    title = "Airflows"

    def __init__(self, tree: TreePanel) -> None:
        super().__init__()
        self._panel, self._tree = tree, HypothesisTree(TREE)
        self.leaves: list[Hypothesis] = []
        self.setToolTip("Every airflow that is weighed, with its probability. Click one to see it.")
        tree.view.chosen.connect(self.update)

    def wanted(self, snapshot: LabSnapshot) -> bool:
        return any(tree.name == TREE for tree in snapshot.trees)

    def refresh(self, snapshot: LabSnapshot) -> None:
        for tree in snapshot.trees:
            if tree.name == TREE and tree is not self._tree:
                parents = {node.parent for node in tree.nodes}
                self._tree = tree
                self.leaves = [node for node in tree.nodes if node.key not in parents]
                self.update()

    def tile(self, number: int) -> QRectF:
        columns = math.ceil(math.sqrt(len(self.leaves)))
        width = (self.width() - GAP) / columns
        height = min((self.height() - GAP) / math.ceil(len(self.leaves) / columns), width + CAPTION)
        row, column = divmod(number, columns)
        return QRectF(GAP + column * width, GAP + row * height, width - GAP, height - GAP)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            for number, leaf in enumerate(self.leaves):
                tile, best = self.tile(number), leaf.key == self._tree.best
                box = tile.adjusted(4, 4, -4, -CAPTION)
                canvas = Canvas(
                    painter, box, Camera.fitting(sketch_points(leaf.sketch), box), theme.palette
                )
                picked = leaf.key == self._panel.view.selected
                canvas.pen(
                    "text" if picked else "accent" if best else "border", 1.0 + (picked or best)
                )
                painter.drawRoundedRect(tile, 4, 4)
                canvas.sketch(leaf.sketch, small=True)
                caption = "chosen · " * best + (leaf.verdict or units.percent(leaf.probability))
                canvas.text((tile.center().x(), tile.bottom() - CAPTION / 2), caption, "text")

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        for number, leaf in enumerate(self.leaves):
            if self.tile(number).contains(event.position()):
                self._panel.chooser.setCurrentText(TREE)
                self._panel.view.show_tree(self._tree)
                self._panel.view.select(None if leaf.key == self._panel.view.selected else leaf.key)
