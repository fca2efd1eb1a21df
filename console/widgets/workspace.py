"""The frame of a workspace: tools, the picture, and panels in docks round it."""

from collections.abc import Callable
from typing import Generic

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QToolBar, QWidget

from console.widgets.alerts import AlertPanel
from console.widgets.controls import ICON, action, row
from console.widgets.decision import DecisionPanel, PathLayer
from console.widgets.dock_layout import Area
from console.widgets.docks import Docks
from console.widgets.flash import FLASH
from console.widgets.layer_list import LayerList
from console.widgets.panel import Desk, Panel
from console.widgets.plan import Layer, PlanView, S, Tool
from console.widgets.theme import theme
from console.widgets.tree import PreviewLayer, TreePanel

PANEL_PERIOD = 200  # ms between refreshes of the panels, so that numbers can be read


class Workspace(QWidget, Generic[S]):
    """A subclass adds its layers, tools and panels, `tree` and `layer_list` among them.

    What the operator shows, hides, moves and resizes is remembered under `name`.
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
        self.docks = Docks(self.view, decision, self.alerts, desk.preferences, f"{name}.docks")
        self.menu_actions: list[QAction] = []  # shown in the window's menu
        self._tools: dict[QAction, Tool[S]] = {}
        self._panels_due = False
        self._throttle = QTimer(self, singleShot=True, interval=PANEL_PERIOD)
        self._flasher = QTimer(self, interval=round(250 * FLASH))
        self.setAccessibleName("Picture")
        self.setLayout(row(self.toolbar, self.docks, spacing=0))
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
        self.docks.changed.connect(self.refresh_panels)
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

    def add_tool(self, tool: Tool[S]) -> QAction:
        def toggle() -> None:
            self._choose(None if self.view.tool is tool else tool)

        if not self._tools:
            self.toolbar.addSeparator()
        chooser = self.add_action(tool.name, toggle, tool.key, tool.icon)
        chooser.setCheckable(True)
        self._tools[chooser] = tool
        return chooser

    def add_panel(self, panel: Panel[S], area: Area = "side", closed: bool = False) -> None:
        """That is how it starts, until the operator arranges it otherwise."""
        self.docks.add(panel, area, closed)

    def raise_panel(self, panel: Panel[S]) -> None:
        """Put it in front, wherever it is, even if it was closed."""
        self.docks.bring_forward(panel.title)

    def toggle_panel(self, panel: Panel[S]) -> None:
        if panel in self.docks.in_sight:
            self.docks.close_panels(panel.title)
        else:
            self.raise_panel(panel)

    def zoom(self, steps: int) -> None:
        self.view.zoom(2 * steps)

    def escape(self) -> None:
        if self.view.tool is None:
            self.tree.view.select(None)
        self._choose(None)

    def legend(self) -> QWidget | None:
        """What its symbols mean, for the help sheet, if the list of layers does not tell."""
        return None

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
        self.docks.offer(lambda panel: panel.wanted(snapshot))
        for panel in self.docks.in_sight:
            panel.refresh(snapshot)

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
