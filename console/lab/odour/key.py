"""The key to the picture of an odour search."""

import numpy as np

from console.lab.layer import PartLayer
from console.lab.odour.layers import SOURCE_INK
from console.widgets.canvas import Camera, Canvas
from core.airflow.sketches import ANTICLOCKWISE, CLOCKWISE, FLOW
from core.geometry import unit
from core.sketch import Area, Line, Sketch
from core.stations.lab import LabSnapshot
from core.stations.lab.odour import OdourView

WIDTH, PITCH = 178, 19  # pixels, as are the samples below
_STROKE = np.array([(-10.0, 0.0), (10.0, 0.0)])
_RING = unit(np.linspace(0, 2 * np.pi, 25))
_BAR = np.array([(-9.0, -4.0), (9.0, -4.0), (9.0, 4.0), (-9.0, 4.0)])
ENTRIES: dict[str, Sketch] = {
    "Predicted flow": (Line(_STROKE, FLOW, 2.0, arrow=True),),
    "Clockwise sector": (Line(_RING * (10, 6), CLOCKWISE, 1.0),),
    "Anticlockwise sector": (Line(_RING * (10, 6), ANTICLOCKWISE, 1.0),),
    "Wind that fits": (Line(_STROKE, "good", arrow=True),),
    "Wind that does not": (Line(_STROKE, "warning", arrow=True), Line(4 * _RING, "warning")),
    "Chance of the source": (Area(_BAR, SOURCE_INK, 0.75),),
    "Worth a visit": (Line(6 * _RING, "text", 1.0),),
}


class KeyLayer(PartLayer[OdourView]):
    name, ink, depth, shows = "Key", "muted", 90, OdourView
    hint = "What the marks of the search mean"

    def draw(self, canvas: Canvas, view: OdourView, snapshot: LabSnapshot) -> None:
        box = canvas.corner("bottom right", WIDTH, PITCH * len(ENTRIES))
        canvas.fill("water", 0.85)
        canvas.painter.drawRoundedRect(box.adjusted(-6, -1, 6, 1), 5, 5)
        for row, (meaning, sample) in enumerate(ENTRIES.items()):
            x, y = box.left() + 12, box.top() + (row + 0.5) * PITCH
            Canvas(canvas.painter, box, Camera((0, 0), (x, y), 1), canvas.palette).sketch(sample)
            canvas.font(12)
            canvas.pen("muted")
            canvas.painter.drawText(round(x + 20), round(y + 4), meaning)
