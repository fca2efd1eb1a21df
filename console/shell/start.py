"""The start screen: demos, recent files, Open and Connect."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QRect, QRectF, QSize, Qt
from PySide6.QtGui import QAction, QPainter, QPainterPath, QPaintEvent, QPixmap, QResizeEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QGridLayout,
    QListWidget,
    QListWidgetItem,
    QScrollArea,
    QWidget,
)

from console.shell.help_sheet import DISCLAIMER
from console.widgets.controls import STRETCH, button, column, label, row, set_role, tip, tool_button
from console.widgets.theme import set_icon, theme
from devices.simulators.scenario import Scenario, demos
from resources import DEMOS

CARD = QSize(156, 182)  # at the least
PICTURE_HEIGHT = 104
NIGHT_TINT = "#70481f"


class DemoCard(QAbstractButton):
    def __init__(self, name: str, scenario: Scenario) -> None:
        super().__init__()
        self.name = name
        self._summary = scenario.summary
        self._picture = QPixmap(DEMOS / f"{name}.jpg")
        self.setText(scenario.title or name)
        self.setToolTip(tip(f"{scenario.summary}\ncrossfix demo {name}"))
        self.setMinimumWidth(CARD.width())
        self.setFixedHeight(CARD.height())
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def paintEvent(self, event: QPaintEvent) -> None:
        palette, outline = theme.palette, QPainterPath()
        outline.addRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 8, 8)
        with QPainter(self) as painter:
            painter.setRenderHints(
                QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
            )
            painter.fillPath(outline, palette.colour("panel"))
            painter.save()
            painter.setClipPath(outline)
            self._paint_picture(painter, QRect(0, 0, self.width(), PICTURE_HEIGHT))
            painter.restore()
            painter.setPen(
                palette.colour("accent" if self.underMouse() or self.hasFocus() else "border")
            )
            painter.drawPath(outline)
            font, room = painter.font(), self.rect().adjusted(10, PICTURE_HEIGHT + 7, -8, -4)
            font.setBold(True)
            painter.setFont(font)
            painter.setPen(palette.colour("text"))
            painter.drawText(
                room,
                painter.fontMetrics().elidedText(
                    self.text(), Qt.TextElideMode.ElideRight, room.width()
                ),
            )
            font.setBold(False)
            font.setPixelSize(11)
            painter.setFont(font)
            painter.setPen(palette.colour("muted"))
            painter.drawText(room.adjusted(0, 19, 0, 0), Qt.TextFlag.TextWordWrap, self._summary)

    def _paint_picture(self, painter: QPainter, box: QRect) -> None:
        part = QRect(
            box.topLeft(),
            box.size().scaled(self._picture.size(), Qt.AspectRatioMode.KeepAspectRatio),
        )
        part.moveCenter(self._picture.rect().center())
        painter.drawPixmap(box, self._picture, part)
        if theme.palette.name == "night":
            painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_Multiply)
            painter.fillRect(box, NIGHT_TINT)


class StartScreen(QWidget):
    def __init__(
        self,
        launch: Callable[[Sequence[str]], None],
        main: Sequence[QAction],
        others: Sequence[QAction],
    ) -> None:
        super().__init__()
        self.cards: dict[str, DemoCard] = {}
        self.recent = QListWidget()
        self.recent.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.recent.setStyleSheet("background: transparent;")
        self.recent.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for signal in (self.recent.itemClicked, self.recent.itemActivated):
            signal.connect(lambda item: launch(item.data(Qt.ItemDataRole.UserRole)))
        self._nothing = label(
            "Files that you open or record will be listed here.", "muted", wrap=True
        )
        self._groups: list[tuple[QGridLayout, list[DemoCard]]] = []
        self.setLayout(row(self._side(main, others), self._gallery(launch), spacing=0))

    def show_recent(self, recent: Sequence[Sequence[str]]) -> None:
        self.recent.clear()
        for names in recent:
            item = QListWidgetItem(" + ".join(Path(name).name for name in names), self.recent)
            item.setToolTip(tip("\n".join(names)))
            item.setData(Qt.ItemDataRole.UserRole, list(names))
        self._nothing.setVisible(not recent)

    def resizeEvent(self, event: QResizeEvent) -> None:
        across = max(2, min((self.width() - 340) // (CARD.width() + 12), 6))
        for grid, cards in self._groups:
            for number, card in enumerate(cards):
                grid.addWidget(card, *divmod(number, across))
            for place in range(6):
                grid.setColumnStretch(place, int(place < across))

    def _side(self, main: Sequence[QAction], others: Sequence[QAction]) -> QWidget:
        buttons = []
        for source, icon in zip(main, ("open", "connect"), strict=False):
            buttons.append(
                one := button(f" {source.text()}", source.trigger, hint=source.toolTip())
            )
            one.setFixedHeight(44)
            set_icon(one, icon)
        side = QWidget(minimumWidth=260, maximumWidth=260)
        side.setLayout(
            column(
                label("Crossfix", "title"),
                label("A console for a small boat's bridge and a robot lab.", "muted", wrap=True),
                *buttons,
                label("Or drop a file on this window.", "muted"),
                label("\nRECENT", "heading"),
                self._nothing,
                self.recent,
                label(DISCLAIMER, "muted", wrap=True),
                row(*map(tool_button, others), STRETCH),
                margin=20,
                spacing=10,
            )
        )
        set_role(side, "bar")
        return side

    def _gallery(self, launch: Callable[[Sequence[str]], None]) -> QWidget:
        page, scenarios = column(margin=24, spacing=12), demos()
        for heading, afloat in (("BRIDGE DEMOS", True), ("\nLAB DEMOS", False)):
            names = [name for name, one in scenarios.items() if (one.kind == "boats") == afloat]
            for name in names:
                self.cards[name] = DemoCard(name, scenarios[name])
                self.cards[name].clicked.connect(
                    lambda _=False, name=name: launch([f"demo:{name}"])
                )
            self._groups.append((grid := QGridLayout(), [self.cards[name] for name in names]))
            page.addWidget(label(heading, "heading"))
            grid.setSpacing(12)
            page.addLayout(grid)
        page.addStretch()
        content, scroll = QWidget(), QScrollArea(widgetResizable=True)
        content.setLayout(page)
        scroll.setWidget(content)
        return scroll
