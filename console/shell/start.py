"""The start screen: demos, recent files, Open and Connect."""

from collections.abc import Callable, Sequence
from itertools import product
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import (
    QGridLayout,
    QListWidget,
    QListWidgetItem,
    QWidget,
)

from console.shell.demo_card import CAPTION, DemoCard
from console.shell.help_sheet import DISCLAIMER
from console.widgets.controls import (
    STRETCH,
    button,
    column,
    label,
    row,
    scrolled,
    set_role,
    tip,
    tool_button,
)
from console.widgets.theme import set_icon
from devices.simulators.scenario import demos

SIDE, MARGIN, GAP = 260, 24, 12  # pixels
NARROWEST, WIDEST = 156, 250  # pixels of a card
SHAPE = 0.72  # of its picture, height over width
FEATURED = "bridge"
FEATURE = {
    2: (1, 2),
    3: (1, 3),
    4: (1, 2),
    5: (2, 2),
    6: (2, 3),
}  # rows and columns, by cards across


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
        self._page = self._fill_page(launch)
        self.gallery = scrolled(row(STRETCH, self._page, STRETCH, spacing=0))
        self.gallery.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setLayout(row(self._side(main, others), self.gallery, spacing=0))

    def show_recent(self, recent: Sequence[Sequence[str]]) -> None:
        self.recent.clear()
        for names in recent:
            item = QListWidgetItem(" + ".join(Path(name).name for name in names), self.recent)
            item.setToolTip(tip("\n".join(names)))
            item.setData(Qt.ItemDataRole.UserRole, list(names))
        self._nothing.setVisible(not recent)

    def resizeEvent(self, event: QResizeEvent) -> None:
        room = self.width() - SIDE - 2 * MARGIN + GAP
        across = max(min(FEATURE), min(room // (NARROWEST + GAP), max(FEATURE)))
        width = min(room // across - GAP, WIDEST)
        self._page.setFixedWidth(across * (width + GAP) - GAP + 2 * MARGIN)
        for grid, cards in self._groups:
            free = list(product(range(len(cards)), range(across)))
            for card in cards:
                (top, left), (rows, columns) = free[0], FEATURE[across] if card.featured else (1, 1)
                taken = set(product(range(top, top + rows), range(left, left + columns)))
                free = [cell for cell in free if cell not in taken]
                height = round(SHAPE * width) + CAPTION
                card.setFixedSize(columns * (width + GAP) - GAP, rows * (height + GAP) - GAP)
                grid.addWidget(card, top, left, rows, columns)

    def _side(self, main: Sequence[QAction], others: Sequence[QAction]) -> QWidget:
        buttons = []
        for source, icon in zip(main, ("open", "connect"), strict=False):
            buttons.append(
                one := button(f" {source.text()}", source.trigger, hint=source.toolTip())
            )
            one.setStyleSheet("min-height: 30px;")
            set_icon(one, icon)
        side = QWidget(minimumWidth=SIDE, maximumWidth=SIDE)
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

    def _fill_page(self, launch: Callable[[Sequence[str]], None]) -> QWidget:
        page, scenarios = column(STRETCH, margin=MARGIN, spacing=GAP), demos()
        for heading, afloat in (("BRIDGE DEMOS", True), ("\nLAB DEMOS", False)):
            names = [name for name, one in scenarios.items() if (one.kind == "boats") == afloat]
            names.sort(key=lambda name: name != FEATURED)
            for name in names:
                self.cards[name] = DemoCard(name, scenarios[name], name == FEATURED)
                self.cards[name].clicked.connect(
                    lambda _=False, name=name: launch([f"demo:{name}"])
                )
            self._groups.append((grid := QGridLayout(), [self.cards[name] for name in names]))
            page.addWidget(label(heading, "heading"))
            grid.setSpacing(GAP)
            grid.setAlignment(Qt.AlignmentFlag.AlignLeft)
            page.addLayout(grid)
        page.addStretch()
        content = QWidget()
        content.setLayout(page)
        return content
