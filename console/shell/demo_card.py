"""A demo on the start screen: its picture, its title and one line."""

from PySide6.QtCore import QRect, QRectF, QSize, Qt
from PySide6.QtGui import QPainter, QPainterPath, QPaintEvent, QPixmap
from PySide6.QtWidgets import QAbstractButton

from console.widgets.controls import tip
from console.widgets.theme import theme
from console.widgets.units import unbroken
from devices.simulators.scenario import Scenario
from resources import DEMOS

CAPTION = 78  # pixels under the picture
NIGHT_TINT = "#b87c3c"


class DemoCard(QAbstractButton):
    """A `featured` one has larger type, and says that it is the one to begin with."""

    def __init__(self, name: str, scenario: Scenario, featured: bool) -> None:
        super().__init__()
        self.featured = featured
        self.picture = QPixmap(DEMOS / f"{name}.jpg")
        self.summary = scenario.summary
        self._scaled = (QSize(), QPixmap())
        self.setText(scenario.title or name)
        self.setToolTip(tip(f"{scenario.summary}\ncrossfix demo {name}"))
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def paintEvent(self, event: QPaintEvent) -> None:
        palette, outline = theme.palette, QPainterPath()
        outline.addRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 8, 8)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillPath(outline, palette.colour("panel"))
            painter.save()
            painter.setClipPath(outline)
            self._paint_picture(painter, self.rect().adjusted(0, 0, 0, -CAPTION))
            painter.restore()
            lit = self.underMouse() or self.hasFocus()
            painter.setPen(palette.colour("accent" if lit else "border"))
            painter.drawPath(outline)
            self._paint_caption(painter)

    def _paint_picture(self, painter: QPainter, box: QRect) -> None:
        """It is scaled once, to the screen's own dots: a painter's scaling loses thin lines."""
        dots = box.size() * painter.deviceTransform().m11()
        if dots != self._scaled[0]:
            cover = Qt.AspectRatioMode.KeepAspectRatioByExpanding
            smooth = Qt.TransformationMode.SmoothTransformation
            self._scaled = dots, self.picture.scaled(dots, cover, smooth)
        part = QRect(box.topLeft(), dots)
        part.moveCenter(self._scaled[1].rect().center())
        painter.drawPixmap(box, self._scaled[1], part)
        if theme.palette.name == "night":
            painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_Multiply)
            painter.fillRect(box, NIGHT_TINT)

    def _paint_caption(self, painter: QPainter) -> None:
        inset, large, small = (14, 19, 13) if self.featured else (8, 13, 11)
        room = self.rect().adjusted(inset + 2, self.height() - CAPTION + inset, -inset, -2)
        font, palette = painter.font(), theme.palette
        font.setBold(True)
        if self.featured:
            painter.setFont(font)
            painter.setPen(palette.colour("accent"))
            painter.drawText(room.translated(0, 4), Qt.AlignmentFlag.AlignRight, "Start here")
        font.setPixelSize(large)
        painter.setFont(font)
        painter.setPen(palette.colour("text"))
        elide = Qt.TextElideMode.ElideRight
        painter.drawText(room, painter.fontMetrics().elidedText(self.text(), elide, room.width()))
        font.setBold(False)
        font.setPixelSize(small)
        painter.setFont(font)
        painter.setPen(palette.colour("muted"))
        below = room.adjusted(0, round(1.45 * large), 0, 0)
        painter.drawText(below, Qt.TextFlag.TextWordWrap, unbroken(self.summary))
