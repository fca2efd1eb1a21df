"""The symbols of the picture with their meanings, for the help sheet."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from console.bridge import symbols
from console.widgets.canvas import Camera, Canvas
from console.widgets.theme import theme

ACROSS, PITCH = 5, 40  # entries in a row; pixels from row to row
_VECTOR = np.array([0, 28 + 0j])
_RING = np.repeat(symbols.RADIUS * np.exp(2j * np.pi * np.arange(25) / 24), 2)[1:-1]
_DOTS = np.repeat([-6 + 0j, 3, 12, 21], 2) + np.tile([0, 0.1], 4)
_PATH = np.array([-8, 28 + 0j])
ENTRIES = (  # meaning, ink, width, solid outline, dashed outline
    ("Being acquired", "muted", 1.0, symbols.BROKEN_CIRCLE, None),
    ("Tracked by radar", "text", 1.0, _RING, _VECTOR),
    ("AIS", "text", 1.0, symbols.TRIANGLE, _VECTOR),
    ("Sleeping AIS", "muted", 1.0, symbols.SLEEPING * symbols.TRIANGLE, None),
    ("Past positions", "muted", 3.0, _DOTS, None),
    ("Dangerous", "alarm", 3.0, _RING, _VECTOR),
    ("Lost", "warning", 3.0, symbols.CROSS, None),
    ("Selected", "accent", 2.0, symbols.BRACKETS, None),
    ("Suggested path", "accent", 2.5, None, _PATH),
    ("Accepted path", "good", 3.0, _PATH, None),
)


class Legend(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setFixedHeight(PITCH * len(ENTRIES) // ACROSS + 8)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            canvas = Canvas(painter, QRectF(self.rect()), Camera((0, 0), (0, 0), 1), theme.palette)
            canvas.fill("water")
            painter.drawRoundedRect(canvas.rect, 6, 6)
            for number, (meaning, ink, width, *outlines) in enumerate(ENTRIES):
                down, across = divmod(number, ACROSS)
                x, y = 28 + across * self.width() / ACROSS, 4 + (down + 0.5) * PITCH
                for outline, dashed in zip(outlines, (False, True), strict=True):
                    if outline is not None:
                        canvas.pen(ink, width, dashed)
                        symbols.draw_pairs(canvas, outline + complex(x, y))
                canvas.pen("text")
                painter.drawText(QPointF(x + 40, y + 5), meaning)
