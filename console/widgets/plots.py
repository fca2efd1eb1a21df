"""Small charts in the palette's colours: series over time, and probabilities as bars."""

from collections.abc import Sequence
from typing import NamedTuple

import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from console.widgets import units
from console.widgets.controls import column
from console.widgets.theme import theme

BAR_PITCH = 19  # pixels
HEADER = 18  # pixels


class Series(NamedTuple):
    name: str
    ink: str | int
    dots: bool = False
    dashed: bool = False


class TimePlot(QWidget):
    """Series against seconds before now. The title should give the unit."""

    def __init__(
        self, title: str, series: Sequence[Series], limits: tuple[float, float] | None = None
    ) -> None:
        super().__init__()
        self._title, self._series = title, series
        self._plot = pg.PlotWidget(enableMenu=False)
        self._plot.setMouseEnabled(False, False)
        self._plot.hideButtons()
        self._plot.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._plot.getAxis("left").setWidth(38)
        if limits is not None:
            self._plot.setYRange(*limits)
        self._curves = [self._plot.plot(antialias=True, connect="finite") for _ in series]
        self.setLayout(layout := column(self._plot))
        layout.setContentsMargins(0, HEADER, 0, 0)
        self.setMinimumHeight(84)
        theme.changed.connect(self._recolour)
        self._recolour()

    def show_series(self, *data: tuple[ArrayLike, ArrayLike]) -> None:
        """For each series, its times less the present time, and its values."""
        for curve, (times, values) in zip(self._curves, data, strict=True):
            curve.setData(times, values)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            font = painter.font()
            font.setPixelSize(11)
            painter.setFont(font)
            painter.setPen(theme.palette.colour("muted"))
            painter.drawText(4, HEADER - 5, self._title)
            right, least = self.width(), painter.fontMetrics().horizontalAdvance(self._title) + 8
            for series in reversed([one for one in self._series if one.name]):
                text = f"{'•' if series.dots else '┅' if series.dashed else '━'} {series.name}"
                right -= painter.fontMetrics().horizontalAdvance(text) + 8
                if right < least:
                    break
                painter.setPen(theme.palette.colour(series.ink))
                painter.drawText(right, HEADER - 5, text)

    def _recolour(self) -> None:
        palette, font = theme.palette, self.font()
        font.setPixelSize(10)
        self._plot.setBackground(palette.colour("background"))
        for side in ("left", "bottom"):
            axis = self._plot.getAxis(side)
            axis.setPen(palette.colour("border"))
            axis.setTextPen(palette.colour("muted"))
            axis.setStyle(tickFont=font, maxTickLevel=1, tickLength=-3)
        for curve, series in zip(self._curves, self._series, strict=True):
            colour = palette.colour(series.ink)
            if series.dots:
                curve.setPen(None)
                curve.setSymbol("o")
                curve.setSymbolSize(3)
                curve.setSymbolPen(None)
                curve.setSymbolBrush(colour)
            else:
                style = Qt.PenStyle.DashLine if series.dashed else Qt.PenStyle.SolidLine
                curve.setPen(pg.mkPen(colour, style=style, width=self.devicePixelRatioF()))


class Bars(QWidget):
    """Named probabilities."""

    def __init__(self, rows: int) -> None:
        super().__init__()
        self.values: Sequence[tuple[str, float]] = ()
        self.setFixedHeight(rows * BAR_PITCH)

    def show_values(self, values: Sequence[tuple[str, float]]) -> None:
        self.values = values
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        palette, metrics = theme.palette, self.fontMetrics()
        left = max((metrics.horizontalAdvance(name) for name, _ in self.values), default=0) + 10
        full = self.width() - left - metrics.horizontalAdvance(" >99% ")
        middle = Qt.AlignmentFlag.AlignVCenter
        with QPainter(self) as painter:
            for index, (name, value) in enumerate(self.values):
                line = QRectF(0, index * BAR_PITCH, self.width(), BAR_PITCH)
                painter.setPen(palette.colour("muted"))
                painter.drawText(line, middle, name)
                painter.setPen(palette.colour("text"))
                painter.drawText(line, middle | Qt.AlignmentFlag.AlignRight, units.percent(value))
                painter.fillRect(QRectF(left, line.top() + 6, full, 7), palette.colour("border"))
                painter.fillRect(
                    QRectF(left, line.top() + 6, full * value, 7), palette.colour(index)
                )
