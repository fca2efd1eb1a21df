"""The frame of a workspace: tools, the picture, and panels beside and below it."""

from collections.abc import Callable
from typing import Generic, Literal

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QSplitter, QTabWidget, QToolBar, QWidget

from console.widgets.alerts import AlertPanel
from console.widgets.controls import ICON, action, column, row
from console.widgets.decision import DecisionPanel, PathLayer
from console.widgets.layer_list import LayerList
from console.widgets.panel import Desk, Panel
from console.widgets.plan import FLASH, Layer, PlanView, S, Tool
from console.widgets.theme import theme
from console.widgets.tree import PreviewLayer, TreePanel

PANEL_PERIOD = 200  # ms between refreshes of the panels, so that numbers can be read
SIDE_WIDTH, BELOW_HEIGHT = 410, 220  # pixels
Area = Literal["side", "below"]


class Workspace(QWidget, Generic[S]):
    """A subclass adds its layers, tools and panels, `tree` and `layer_list` among them.

    What the operator shows, hides and resizes is remembered under `name`.
    """

    def __init__(self, name: str, desk: Desk, decision: DecisionPanel, tree: TreePanel) -> None:
        super().__init__()
        self.name, self.desk, self.decision, self.tree = name, desk, decision, tree
        self.pace = 0.0  # seconds of input a second; zero while paused
        self.view: PlanView[S] = PlanView()
        self.alerts = AlertPanel(desk)
        self.layer_list = LayerList(self.view, self._remember_layer)
        self.toolbar = QToolBar(orientation=Qt.Orientation.Vertical)
        self.toolbar.setIconSize(ICON)
        self.tabs: dict[Area, QTabWidget] = {"side": self._tabs(), "below": self._tabs()}
        self.menu_actions: list[QAction] = []  # shown in the window's menu
        self._tools: dict[QAction, Tool[S]] = {}
        self._panels: list[tuple[QTabWidget, Panel[S]]] = []
        self._shown_tabs: dict[Area, list[int]] = {}
        self._panels_due = False
        self._throttle = QTimer(self, singleShot=True, interval=PANEL_PERIOD)
        self._flasher = QTimer(self, interval=round(250 * FLASH))
        self._lay_out()
        self.add_layer(PathLayer(decision))
        self.add_layer(PreviewLayer(tree))
        self.add_action("Zoom in", lambda: self.zoom(1), "+ =", "plus")
        self.add_action("Zoom out", lambda: self.zoom(-1), "-", "minus")
        action(self, "Put the tool away, or clear the selection", self.escape, "Esc")
        self._throttle.timeout.connect(self._refresh_if_due)
        self._flasher.timeout.connect(self._flash)
        self.view.tool_done.connect(lambda: self._choose(None))
        decision.changed.connect(self.view.update)
        tree.view.chosen.connect(self.view.update)
        theme.changed.connect(self.refresh_panels)

    def add_layer(self, layer: Layer[S]) -> None:
        if layer.name:
            layer.visible = self.desk.preferences.get(
                f"{self.name}.layer.{layer.name}", layer.visible
            )
        self.view.add_layer(layer)

    def add_action(
        self, text: str, triggered: Callable[[], object], key: str, icon: str
    ) -> QAction:
        """A button in the toolbar."""
        result = action(self, text, triggered, key, icon)
        self.toolbar.addAction(result)
        return result

    def add_tool(self, tool: Tool[S]) -> None:
        def toggle() -> None:
            self._choose(None if self.view.tool is tool else tool)

        if not self._tools:
            self.toolbar.addSeparator()
        chooser = self.add_action(tool.name, toggle, tool.key, tool.icon)
        chooser.setCheckable(True)
        self._tools[chooser] = tool

    def add_panel(self, panel: Panel[S], area: Area = "side") -> None:
        self._panels.append((self.tabs[area], panel))
        self.tabs[area].addTab(panel, panel.title)

    def raise_panel(self, panel: QWidget) -> None:
        for tabs in self.tabs.values():
            if tabs.indexOf(panel) >= 0:
                tabs.setCurrentWidget(panel)

    def zoom(self, steps: int) -> None:
        self.view.zoom(2 * steps)

    def escape(self) -> None:
        if self.view.tool is None:
            self.tree.view.select(None)
        self._choose(None)

    def aim(self, snapshot: S) -> None:
        """Move the view as this snapshot asks, before it is drawn."""

    def sweeps(self, snapshot: S) -> bool:
        """Whether the picture moves between two snapshots."""
        return False

    def show_snapshot(self, snapshot: S) -> None:
        self.view.snapshot = snapshot
        self.decision.refresh(snapshot)
        self.alerts.refresh(snapshot)
        if self.alerts.flashing != self._flasher.isActive():
            (self._flasher.start if self.alerts.flashing else self._flasher.stop)()
        self._panels_due = True
        if not self._throttle.isActive():
            self._refresh_if_due()
        self.aim(snapshot)
        self.view.animate(self.pace * self.sweeps(snapshot))
        self.view.redraw()

    def refresh_panels(self) -> None:
        if (snapshot := self.view.snapshot) is None:
            return
        for chooser, tool in self._tools.items():
            chooser.setVisible(tool.wanted(snapshot))
        for tabs, panel in self._panels:
            if (wanted := panel.wanted(snapshot)) != tabs.isTabVisible(tabs.indexOf(panel)):
                tabs.setTabVisible(tabs.indexOf(panel), wanted)
        for area, tabs in self.tabs.items():
            shown = list(filter(tabs.isTabVisible, range(tabs.count())))
            if shown != self._shown_tabs.get(area):
                self._shown_tabs[area] = shown
                tabs.setVisible(bool(shown))
                tabs.setMinimumWidth(tabs.tabBar().sizeHint().width())
                self._restore_tab(area, shown)
        for tabs, panel in self._panels:
            if tabs.currentWidget() is panel and not tabs.isHidden():
                panel.refresh(snapshot)

    def _tabs(self) -> QTabWidget:
        tabs = QTabWidget(documentMode=True)
        tabs.tabBar().setFocusPolicy(Qt.FocusPolicy.TabFocus)
        tabs.tabBar().setExpanding(False)
        tabs.currentChanged.connect(self.refresh_panels)
        tabs.tabBarClicked.connect(lambda index: self._remember_tab(tabs, index))
        return tabs

    def _lay_out(self) -> None:
        side = QWidget()
        side.setLayout(stack := column(self.decision, self.tabs["side"], self.alerts, spacing=0))
        stack.setStretch(1, 1)
        self.tabs["below"].hide()
        centre = self._splitter(
            "below", Qt.Orientation.Vertical, self.view, self.tabs["below"], BELOW_HEIGHT
        )
        whole = self._splitter("side", Qt.Orientation.Horizontal, centre, side, SIDE_WIDTH)
        self.setLayout(row(self.toolbar, whole, spacing=0))

    def _splitter(
        self, area: Area, way: Qt.Orientation, main: QWidget, other: QWidget, size: int
    ) -> QSplitter:
        splitter, key = QSplitter(way, handleWidth=1), f"{self.name}.{area}.size"
        for index, widget in enumerate((main, other)):
            splitter.addWidget(widget)
            splitter.setStretchFactor(index, 1 - index)
            splitter.setCollapsible(index, False)
        splitter.setSizes([1, self.desk.preferences.get(key, size)])
        settle = QTimer(splitter, singleShot=True, interval=300)
        settle.timeout.connect(lambda: self.desk.preferences.set(key, splitter.sizes()[1]))
        splitter.splitterMoved.connect(lambda: settle.start())
        return splitter

    def _choose(self, tool: Tool[S] | None) -> None:
        self.view.choose(tool)
        for chooser, one in self._tools.items():
            chooser.setChecked(one is tool)

    def _refresh_if_due(self) -> None:
        if self._panels_due:
            self._panels_due = False
            self._throttle.start()
            self.refresh_panels()

    def _flash(self) -> None:
        self.view.redraw()
        self.alerts.list.update()

    def _remember_layer(self, layer: Layer[S]) -> None:
        self.desk.preferences.set(f"{self.name}.layer.{layer.name}", layer.visible)
        self.view.update()

    def _remember_tab(self, tabs: QTabWidget, index: int) -> None:
        area = next(area for area, one in self.tabs.items() if one is tabs)
        self.desk.preferences.set(f"{self.name}.{area}.tab", tabs.tabText(index))

    def _restore_tab(self, area: Area, shown: list[int]) -> None:
        """The tab that the operator last chose, if this input has it; else the first."""
        tabs, title = self.tabs[area], self.desk.preferences.get(f"{self.name}.{area}.tab", "")
        kept = (index for index in shown if tabs.tabText(index) == title)
        tabs.setCurrentIndex(next(kept, shown[0] if shown else 0))
