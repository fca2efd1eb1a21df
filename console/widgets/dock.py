"""One dock: panels as tabs, in an area of the workspace or in a window of their own."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QPoint, QRect, QSize, Qt, Signal
from PySide6.QtGui import QCloseEvent, QMouseEvent, QMoveEvent, QResizeEvent
from PySide6.QtWidgets import QSizeGrip, QStackedLayout, QTabBar, QToolButton, QWidget

from console.widgets.controls import STRETCH, column, row, set_role
from console.widgets.panel import Panel
from console.widgets.theme import set_icon

PULL = 16  # pixels that a tab must move to come loose; a finger on a moving boat is not steady
MOST_TAB_ROOM = 470  # pixels, beyond which the tabs scroll and do not widen the dock
GRIP = 14  # pixels


class _Tabs(QTabBar):
    """Its signals give a tab's title, and where the pointer is on the screen."""

    dragged = Signal(str, QPoint)
    dropped = Signal(str, QPoint)
    menu_asked = Signal(str, QPoint)

    def __init__(self) -> None:
        super().__init__()
        self._held, self._pressed, self._loose = "", QPoint(), False
        self.setExpanding(False)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setToolTip("Drag a tab to move its panel")

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint().boundedTo(QSize(MOST_TAB_ROOM, 100))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed, self._loose = event.position().toPoint(), False
        title = self.tabText(self.tabAt(self._pressed))
        self._held = title if event.button() == Qt.MouseButton.LeftButton else ""
        if title and event.button() == Qt.MouseButton.RightButton:
            self.menu_asked.emit(title, event.globalPosition().toPoint())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        far = (event.position().toPoint() - self._pressed).manhattanLength() > PULL
        if self._held and (far or self._loose):
            self._loose = True
            self.dragged.emit(self._held, event.globalPosition().toPoint())

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        """A tab comes forward only now, so that dragging one away leaves the dock as it was."""
        title, self._held = self._held, ""
        if title and self._loose:
            self.dropped.emit(title, event.globalPosition().toPoint())
        elif title:
            self.setCurrentIndex(self.tabAt(self._pressed))


class Dock(QWidget):
    chosen = Signal(str)  # by the operator, to be in front

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.panels: list[Panel[Any]] = []
        self.tabs = _Tabs()
        self.more = QToolButton()
        self.more.setToolTip("Move, float or close this panel")
        self.more.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.more.setProperty("role", "slim")
        set_icon(self.more, "more", "muted")
        self._pages = QStackedLayout()
        self.setLayout(
            column(row(self.tabs, STRETCH, self.more, spacing=0), self._pages, spacing=0)
        )
        self.tabs.currentChanged.connect(lambda index: self.chosen.emit(self.tabs.tabText(index)))
        self.more.clicked.connect(self._ask_menu)

    @property
    def front(self) -> Panel[Any] | None:
        return self.panels[self.tabs.currentIndex()] if self.panels else None

    def show_panels(self, panels: Sequence[Panel[Any]], front: str) -> None:
        """The first is in front if that title is not among them."""
        self.tabs.blockSignals(True)
        if panels != self.panels:
            for panel in self.panels:
                self._pages.removeWidget(panel)
                self.tabs.removeTab(0)
            self.panels = list(panels)
            for panel in panels:
                self._pages.addWidget(panel)
                self.tabs.addTab(panel.title)
        index = next((index for index, one in enumerate(panels) if one.title == front), 0)
        self.tabs.setCurrentIndex(index)
        self._pages.setCurrentIndex(index)
        self.tabs.blockSignals(False)

    def title_at(self, point: QPoint) -> str | None:
        """Of the tab at that point of the screen."""
        return self.tabs.tabText(self.tabs.tabAt(self.tabs.mapFromGlobal(point))) or None

    def _ask_menu(self) -> None:
        if self.front is not None:
            corner = self.more.mapToGlobal(self.more.rect().bottomLeft())
            self.tabs.menu_asked.emit(self.front.title, corner)


class FloatingDock(Dock):
    """It has no frame of the system's, which would be bright at night.

    The room beside its tabs moves it, and its corner resizes it.
    """

    reshaped = Signal()
    dismissed = Signal()

    def __init__(self, parent: QWidget, box: QRect) -> None:
        super().__init__(parent)
        self._grip = QSizeGrip(self)
        self._grip.setObjectName("corner")
        self._grasp: QPoint | None = None
        self.setWindowFlags(Qt.WindowType.Tool | Qt.WindowType.FramelessWindowHint)
        self.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
        self.setAttribute(Qt.WidgetAttribute.WA_MacAlwaysShowToolWindow)
        self.setContentsMargins(1, 1, 1, 1)
        self.setGeometry(box)
        set_role(self, "floating")

    def show_panels(self, panels: Sequence[Panel[Any]], front: str) -> None:
        super().show_panels(panels, front)
        self._grip.raise_()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point = event.position().toPoint()
        by_hand = point.y() < self.tabs.height() and not self.windowHandle().startSystemMove()
        self._grasp = point if by_hand else None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._grasp is not None:
            self.move(event.globalPosition().toPoint() - self._grasp)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._grasp = None

    def moveEvent(self, event: QMoveEvent) -> None:
        self.reshaped.emit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._grip.setGeometry(self.width() - GRIP, self.height() - GRIP, GRIP, GRIP)
        self.reshaped.emit()

    def closeEvent(self, event: QCloseEvent) -> None:
        if event.spontaneous():
            self.dismissed.emit()
