"""Small pictures of a tree's leaves."""

import numpy as np
from PySide6.QtCore import QRectF, QSize

from console.widgets.canvas import Camera, Canvas, sketch_points
from console.widgets.tree_layout import TreeLayout
from core.sketch import Sketch

SHAPE = 1.3  # width over height
CALLOUT, GAP = 54, 5  # pixels: the least height of one that stands beside the tree; between two
LEADER = 26  # pixels over which the line to one slants
INLINE_ROW = 40  # pixels from which each leaf has its own, and none stands beside the tree
CALLOUT_ROOM = 100  # pixels across that those take, at most, with their leaders


def callouts(layout: TreeLayout, size: QSize, selected: int) -> dict[int, QRectF]:
    """Boxes down the right edge, for as many of the likeliest leaves as fit and the selected one.

    They are in the order of their rows, so that no two leaders cross.
    """
    count = max((size.height() - GAP) // (CALLOUT + GAP), 1)
    height = min((size.height() - GAP) / count - GAP, 1.3 * CALLOUT)
    drawn = np.array([bool(node.sketch) for node in layout.tree.nodes], bool) & layout.leaves
    claims = layout.claims(selected)
    likeliest = sorted(np.flatnonzero(drawn).tolist(), key=lambda one: -claims[one])[:count]
    left = size.width() - SHAPE * height - GAP
    return {
        number: QRectF(left, GAP + place * (height + GAP), SHAPE * height, height)
        for place, number in enumerate(sorted(likeliest, key=layout.rows.__getitem__))
    }


def paint_thumbnail(canvas: Canvas, box: QRectF, sketch: Sketch, edge: str) -> None:
    canvas.pen(edge)
    canvas.painter.setBrush(canvas.palette.colour("water"))
    canvas.painter.drawRoundedRect(box, 4, 4)
    camera = Camera.fitting(sketch_points(sketch), box.adjusted(4, 4, -4, -4))
    Canvas(canvas.painter, box, camera, canvas.palette).sketch(sketch, small=True)
