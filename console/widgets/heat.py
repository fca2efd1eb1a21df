"""A map of probabilities as a heat layer with its colour bar, for both workspaces."""

from collections.abc import Callable
from functools import cache

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage

from console.widgets.canvas import Canvas
from console.widgets.plan import Layer, S_contra
from console.widgets.theme import load_palette
from core.geometry import Bytes
from core.obstacles.heat import Heat

DECADES = 4  # of the scale, whose lower end is clear
SHADES = 256
RAMP = (7, 3, 5, 1)  # of the palette's distinct colours, from unlikely to certain; no alarm's red
BAR_WIDTH, BAR_HEIGHT = 220, 10  # pixels


class HeatLayer(Layer[S_contra]):
    """Colour and opacity both rise with the logarithm of the chance. The scale never changes."""

    ink = RAMP[1]

    def __init__(
        self, name: str, heat: Callable[[S_contra], Heat | None], depth: int, top: float = 1.0
    ) -> None:
        """`top` is the chance at the upper end of the scale."""
        self.name, self.depth, self.heat, self.top = name, depth, heat, top
        self.bar = _ColourBar(self)  # a layer of its own, so that nothing is drawn over it
        self._drawn: tuple[Heat, str, QImage] | None = None

    def caption(self, snapshot: S_contra) -> str:
        return self.name

    def status(self, snapshot: S_contra) -> str:
        heat = self.heat(snapshot)
        return "none" if heat is None else f"cells of {heat.grid.cell:.3g} m"

    def paint(self, canvas: Canvas, snapshot: S_contra) -> None:
        if (heat := self.heat(snapshot)) is None:
            return
        ramp = _ramp(canvas.palette.name)
        if self._drawn is None or self._drawn[:2] != (heat, canvas.palette.name):
            levels = 1 + np.log10(np.clip(heat.chances / self.top, 10.0**-DECADES, 1)) / DECADES
            shades = np.round(levels * (SHADES - 1)).astype(int)
            self._drawn = heat, canvas.palette.name, _image(ramp[shades])
        canvas.image(self._drawn[2], heat.grid.origin, heat.grid.cell, smooth=True)


class _ColourBar(Layer[S_contra]):
    """With the labels of the map."""

    depth = 90

    def __init__(self, layer: HeatLayer[S_contra]) -> None:
        self._layer = layer

    def paint(self, canvas: Canvas, snapshot: S_contra) -> None:
        if not self._layer.visible or (heat := self._layer.heat(snapshot)) is None:
            return
        for place, text in heat.labels:
            canvas.label(place, text, gap=24)
        caption = f"{self._layer.caption(snapshot)} · chance per {heat.grid.cell:.3g} m cell"
        canvas.font(11)
        width = max(BAR_WIDTH + 36, canvas.painter.fontMetrics().horizontalAdvance(caption) + 12)
        box = canvas.corner("bottom right", width, 52)
        middle = box.center().x()
        bar = QRectF(middle - BAR_WIDTH / 2, box.top() + 22, BAR_WIDTH, BAR_HEIGHT)
        canvas.fill("water", 0.92)
        canvas.painter.drawRoundedRect(box, 5, 5)
        canvas.painter.drawImage(bar, _image(_ramp(canvas.palette.name)[None]))
        canvas.pen("border")
        canvas.painter.drawRect(bar)
        canvas.text((middle, box.top() + 10), caption, "text")
        for decade in range(DECADES + 1):
            x = bar.right() - BAR_WIDTH * decade / DECADES
            canvas.text((x, bar.bottom() + 10), f"{100 * self._layer.top / 10**decade:g}%")


@cache
def _ramp(palette: str) -> Bytes:
    """Red, green, blue and opacity for each shade."""
    colours = (load_palette(palette).colour(ink) for ink in RAMP)
    stops = np.array([(one.red(), one.green(), one.blue()) for one in colours])
    levels = np.linspace(0, 1, SHADES)
    channels = [np.interp(levels, np.linspace(0.2, 1, len(RAMP)), stop) for stop in stops.T]
    return np.column_stack([*channels, 255 * levels**1.2]).round().astype(np.uint8)


def _image(pixels: Bytes) -> QImage:
    rows, columns, _ = pixels.shape
    content = pixels.tobytes()
    image = QImage(content, columns, rows, 4 * columns, QImage.Format.Format_RGBA8888)
    return image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)
