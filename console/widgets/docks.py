"""The docks round a picture, whose panels can be moved, tabbed, floated and closed.

QDockWidget is not used: it cannot keep a panel from being tabbed over the alerts or Stop.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QPoint, QRect, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication, QHideEvent, QShowEvent
from PySide6.QtWidgets import QMenu, QSplitter, QWidget

from console.preferences import Preferences
from console.widgets.controls import column, label
from console.widgets.dock import Dock, FloatingDock
from console.widgets.dock_layout import SIZES, Area, DockLayout, Group
from console.widgets.panel import Panel

WINDOW = QSize(430, 400)  # of a panel that has just been floated
GRASP = QPoint(30, 16)  # where the pointer holds it
EDGE = 0.25  # share of the picture, at its left and its foot, in which a panel docks
SETTLE = 300  # ms after a resize at which the layout is saved
MOVES = {
    "left": "Dock on the left",
    "side": "Dock on the right",
    "lower": "Dock on the lower right",
    "below": "Dock below the picture",
}
_ACROSS, _DOWN = Qt.Orientation.Horizontal, Qt.Orientation.Vertical


class Docks(QWidget):
    """`head` and `foot` stay above and below the docks on the right, whatever is moved."""

    changed = Signal()  # other panels are in sight

    def __init__(
        self, picture: QWidget, head: QWidget, foot: QWidget, preferences: Preferences, key: str
    ) -> None:
        super().__init__()
        self.docks = {place: self._adopt(Dock(self)) for place in SIZES}
        self.menu = QMenu("Panels", self)
        self._picture, self._preferences, self._key = picture, preferences, key
        self._layout = DockLayout.read(preferences.get(key, {}))
        self._panels: dict[str, Panel[Any]] = {}
        self._homes: dict[str, tuple[Area, bool]] = {}
        self._wanted: set[str] = set()
        self._settle = QTimer(self, singleShot=True, interval=SETTLE)
        self._right, side = _splitter(_DOWN, self.docks["side"], self.docks["lower"]), QWidget()
        side.setLayout(stack := column(head, self._right, foot, spacing=0))
        stack.setStretch(1, 1)
        centre = _splitter(_DOWN, picture, self.docks["below"])
        whole = _splitter(_ACROSS, centre, side, before=self.docks["left"])
        self._splitters = {  # the area that each of their widgets sizes
            whole: ("left", None, "side"),
            centre: (None, "below"),
            self._right: (None, "lower"),
        }
        self.setLayout(column(whole))
        self._landing = label(role="landing")
        self._landing.setParent(self)
        self._landing.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._landing.hide()
        for splitter in self._splitters:
            splitter.splitterMoved.connect(partial(self._note_size, splitter))
        self._settle.timeout.connect(self._save)
        self.menu.aboutToShow.connect(self._list_panels)
        self._arrange()

    @property
    def in_sight(self) -> list[Panel[Any]]:
        return [dock.front for dock in self.docks.values() if dock.front is not None]

    def add(self, panel: Panel[Any], home: Area, closed: bool) -> None:
        """It has no tab until it is wanted."""
        self._panels[panel.title], self._homes[panel.title] = panel, (home, closed)
        self._layout.admit(panel.title, home, closed)
        panel.setParent(self)
        panel.hide()

    def offer(self, wanted: Callable[[Panel[Any]], bool]) -> None:
        titles = {title for title, panel in self._panels.items() if wanted(panel)}
        if titles != self._wanted:
            self._wanted = titles
            self._arrange()

    def bring_forward(self, title: str) -> None:
        self._layout.bring_forward(title)
        self._commit()

    def close_panels(self, *titles: str) -> None:
        self._layout.closed.update(titles)
        self._commit()

    def move_panel(self, title: str, place: str, before: str | None = None) -> None:
        self._layout.move(title, place, before)
        self._commit()

    def float_panel(self, title: str, corner: QPoint) -> None:
        box = (corner.x(), corner.y(), WINDOW.width(), WINDOW.height())
        self.move_panel(title, self._layout.new_window(box))

    def reset(self) -> None:
        self._layout = DockLayout()
        for title, (home, closed) in self._homes.items():
            self._layout.admit(title, home, closed)
        self._commit()

    def showEvent(self, event: QShowEvent) -> None:
        self._arrange()

    def hideEvent(self, event: QHideEvent) -> None:
        for place in self.docks.keys() - SIZES:
            self.docks[place].hide()
        if self._settle.isActive():
            self._save()

    def _commit(self) -> None:
        self._arrange()
        self._save()
        self.changed.emit()

    def _save(self) -> None:
        self._settle.stop()
        self._preferences.set(self._key, self._layout.stored())

    def _arrange(self) -> None:
        """Make the widgets what the layout says."""
        shown, groups = self._wanted - self._layout.closed, self._layout.groups
        tabs = {
            place: [self._panels[title] for title in group.panels if title in shown]
            for place, group in groups.items()
        }
        for place, dock in self.docks.items():
            if leaving := [one for one in dock.panels if one not in tabs.get(place, ())]:
                dock.show_panels([], "")
                for panel in leaving:
                    panel.setParent(self)
        for place in self.docks.keys() - SIZES - groups.keys():
            self.docks[place].hide()
            self.docks.pop(place).deleteLater()
        for place, panels in tabs.items():
            if panels:
                dock = self.docks.get(place) or self._open_window(place)
                dock.show_panels(panels, groups[place].front)
        for dock in self.docks.values():
            dock.setVisible(bool(dock.panels) and (self.isVisible() or not dock.isWindow()))
        for splitter, places in self._splitters.items():
            splitter.setSizes([self._size(place) if place else 1 for place in places])

    def _size(self, area: str) -> int:
        return self._layout.groups.get(area, Group()).size or SIZES[area]

    def _note_size(self, splitter: QSplitter, *_: int) -> None:
        for place, size in zip(self._splitters[splitter], splitter.sizes(), strict=True):
            if place and size:
                self._layout.group(place).size = size
        self._settle.start()

    def _adopt(self, dock: Dock) -> Dock:
        dock.chosen.connect(self.bring_forward)
        dock.tabs.dragged.connect(self._show_landing)
        dock.tabs.dropped.connect(self._drop)
        dock.tabs.menu_asked.connect(self._show_moves)
        return dock

    def _open_window(self, place: str) -> Dock:
        group = self._layout.groups[place]
        box = QRect(*group.box) if group.box else QRect(QPoint(), WINDOW)
        screen = QGuiApplication.screenAt(box.topLeft() + GRASP) or self.screen()  # if unplugged
        room = screen.availableGeometry()
        box.moveTo(
            max(room.left(), min(box.left(), room.right() + 1 - box.width())),
            max(room.top(), min(box.top(), room.bottom() + 1 - box.height())),
        )
        dock = FloatingDock(self, box)

        def note_box() -> None:
            group.box = (dock.x(), dock.y(), dock.width(), dock.height())
            self._settle.start()

        dock.reshaped.connect(note_box)
        dock.dismissed.connect(lambda: self.close_panels(*(one.title for one in dock.panels)))
        self.docks[place] = self._adopt(dock)
        return dock

    def _landing_at(self, point: QPoint) -> tuple[str | None, QRect]:
        """The place for a tab that is let go there, or none to float it, and the room it gets."""
        docks = {place: _on_screen(one) for place, one in self.docks.items() if one.isVisible()}
        picture, right = _on_screen(self._picture), _on_screen(self._right)
        width, height = picture.width(), picture.height()
        zones = [
            *((place, box) for place, box in docks.items() if place not in SIZES),
            ("lower", docks.get("lower") or right.adjusted(0, right.height() * 2 // 3, 0, 0)),
            *docks.items(),
            ("side", right),
            ("below", picture.adjusted(0, round(height * (1 - EDGE)), 0, 0)),
            ("left", picture.adjusted(0, 0, -round(width * (1 - EDGE)), 0)),
        ]
        hits = ((place, docks.get(place, box)) for place, box in zones if box.contains(point))
        return next(hits, (None, QRect(point - GRASP, WINDOW)))

    def _show_landing(self, title: str, point: QPoint) -> None:
        place, box = self._landing_at(point)
        afloat = place is not None and place not in SIZES
        self._landing.setParent(host := self.docks[place] if place and afloat else self)
        self._landing.setText(title if place else f"{title}, floating")
        self._landing.setGeometry(QRect(host.mapFromGlobal(box.topLeft()), box.size()))
        self._landing.show()

    def _drop(self, title: str, point: QPoint) -> None:
        self._landing.setParent(self)
        self._landing.hide()
        place, box = self._landing_at(point)
        if place is None:
            self.float_panel(title, box.topLeft())
        else:
            self.move_panel(title, place, self.docks[place].title_at(point))

    def _show_moves(self, title: str, point: QPoint) -> None:
        menu, here = QMenu(self), self._layout.place_of(title)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for place, text in MOVES.items():
            if place != here:
                menu.addAction(text, partial(self.move_panel, title, place))
        if here in SIZES:
            corner = _on_screen(self._picture).center() - QRect(QPoint(), WINDOW).center()
            menu.addAction("Float", partial(self.float_panel, title, corner))
        menu.addAction(f"Close {title}", partial(self.close_panels, title))
        menu.addSeparator()
        menu.addMenu(self.menu)
        menu.popup(point)

    def _list_panels(self) -> None:
        self.menu.clear()
        for title in sorted(self._wanted):
            closed = title in self._layout.closed
            toggle = partial(self.bring_forward if closed else self.close_panels, title)
            entry = self.menu.addAction(title, toggle)
            entry.setCheckable(True)
            entry.setChecked(not closed)
        self.menu.addSeparator()
        self.menu.addAction("Reset layout", self.reset)


def _splitter(
    way: Qt.Orientation, main: QWidget, after: QWidget, before: QWidget | None = None
) -> QSplitter:
    """`main` takes the room that is left."""
    splitter = QSplitter(way, handleWidth=1, childrenCollapsible=False)
    for widget in (before, main, after):
        if widget is not None:
            splitter.addWidget(widget)
            splitter.setStretchFactor(splitter.count() - 1, int(widget is main))
    return splitter


def _on_screen(widget: QWidget) -> QRect:
    return QRect(widget.mapToGlobal(QPoint()), widget.size())
