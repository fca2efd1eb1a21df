"""The Lab: a robot on its map."""

from typing import Literal

import numpy as np
from PySide6.QtCore import QEvent, QObject, QSize

from console.lab import obstacles, odour, room, world
from console.lab.floor import LandmarkLayer, OccupancyLayer, RoomLayer, RulerLayer
from console.lab.innovations import InnovationPanel
from console.lab.layer import LabLayer
from console.lab.maps import MapButtons
from console.lab.robot import (
    ComparedLayer,
    HypothesesLayer,
    RobotLayer,
    ScanLayer,
    SightingLayer,
    TrailLayer,
)
from console.lab.robot_panel import RobotPanel
from console.lab.tools import GoalTool, MeasureTool, PoseTool
from console.widgets.decision import DecisionPanel
from console.widgets.panel import Desk
from console.widgets.tree import TreePanel
from console.widgets.workspace import Workspace
from core.geometry import Floats
from core.stations.base import Snapshot
from core.stations.lab import LabSnapshot
from core.stations.lab.pose import PoseView

LEAST_SPAN, LEAST_ROBOT_SPAN = 0.05, 2.0  # m that the view shows
HEADROOM = 0.15  # share added round something that has outgrown the view
IDLE_IN_REPLAY = "This is a replay: nothing is sent to a robot."


def _idle(snapshot: LabSnapshot) -> str:
    """What to do next, while there is no path."""
    if snapshot.view(PoseView) is None:
        return "No robot has reported its motion, so there is nothing to drive."
    if snapshot.estimate is None or not snapshot.estimate.trusted:
        return "A path needs a sure pose. Wait for one, or press L and set it."
    return "Press G and click a goal to get a path. The robot moves only after Accept."


class _LabTree(TreePanel):
    def wanted(self, snapshot: Snapshot) -> bool:
        return bool(snapshot.trees)


class LabWorkspace(Workspace[LabSnapshot]):
    """The view shows everything, or follows the robot, until the operator pans or zooms."""

    def __init__(self, desk: Desk) -> None:
        decision = DecisionPanel(desk, "", "Stop (Space)")
        decision.stop_action.setShortcut("Space")
        tree = _LabTree(desk, "When more than one answer fits, the choices appear here.")
        super().__init__("lab", desk, decision, tree)
        self.framing: Literal["all", "robot", "free"] = "all"
        self._framed: tuple[Floats, QSize] | None = None  # corners, and the view's size
        for layer in (
            RulerLayer(self.view),
            RoomLayer(),
            OccupancyLayer(),
            LandmarkLayer(),
            TrailLayer(),
            ScanLayer(),
            SightingLayer(),
            ComparedLayer(),
            HypothesesLayer(),
            RobotLayer(),
        ):
            self.add_layer(layer)
        self.add_action("Show everything", lambda: self._frame("all"), "F", "fit")
        self._follow = self.add_action(
            "Follow the robot", lambda: self._frame("robot"), "C", "centre"
        )
        for tool in (GoalTool(desk), PoseTool(desk), MeasureTool()):
            self.add_tool(tool)
        self.add_panel(tree, "below")
        for plug_in in (world, odour, obstacles, room):
            plug_in.install(self)
        self.maps = MapButtons(desk)
        self.robot, self.innovations = RobotPanel(desk, self.maps), InnovationPanel()
        self.menu_actions += self.maps.actions()
        self.add_panel(self.robot)
        self.add_panel(self.layer_list)
        self.add_panel(self.innovations, "below")
        self.view.moved.connect(self._let_go)
        self.view.installEventFilter(self)

    def show_snapshot(self, snapshot: LabSnapshot) -> None:
        mode, has_robot = self.desk.source.mode, snapshot.view(PoseView) is not None
        self.decision.idle = IDLE_IN_REPLAY if mode == "replay" else _idle(snapshot)
        # A camera alone has nothing to drive; but on a live link, Stop is always at hand.
        self.decision.setVisible(has_robot or mode == "live" or not snapshot.views)
        self._follow.setVisible(has_robot)
        self.maps.show_grid(snapshot.grid)
        super().show_snapshot(snapshot)

    def aim(self, snapshot: LabSnapshot) -> None:
        if self.framing == "robot" and snapshot.estimate is not None:
            self.view.anchor = snapshot.estimate.pose[:2]
        elif self.framing == "all" and (self.view.tool is None or self._framed is None):
            self._show_all(snapshot)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize and self.view.snapshot is not None:
            self.aim(self.view.snapshot)
        return False

    def _show_all(self, snapshot: LabSnapshot) -> None:
        """Fit the view when something has left it, so that it does not creep with each update."""
        layers = (one for one in self.view.layers if isinstance(one, LabLayer))
        extents = [one.extent(snapshot) for one in layers if one.visible and one.wanted(snapshot)]
        points = np.vstack([np.zeros((0, 2)), *(one for one in extents if one is not None)])
        if not len(points := points[np.isfinite(points).all(axis=1)]):
            return
        low, high = points.min(axis=0), points.max(axis=0)
        least = LEAST_SPAN if snapshot.estimate is None else LEAST_ROBOT_SPAN
        spare = np.maximum(least - (high - low), 0) / 2
        corners, size = np.array([low - spare, high + spare]), self.view.size()
        if self._framed is not None:
            before, size_before = self._framed
            inside = (low >= before[0]).all() and (high <= before[1]).all()
            if inside and np.ptp(corners, axis=0).max() > np.ptp(before, axis=0).max() / 3:
                if size == size_before:
                    return
                corners = before
            elif snapshot.room is None or snapshot.room.outline is None:
                corners += HEADROOM * np.outer((-0.5, 0.5), corners[1] - corners[0])
        self._framed = corners, size
        self.view.fit(corners)

    def _frame(self, framing: Literal["all", "robot"]) -> None:
        self.framing, self._framed, self.view.offset = framing, None, (0.0, 0.0)
        self.view.zooms_to_pointer = framing != "robot"
        if self.view.snapshot is not None:
            self.aim(self.view.snapshot)
        self.view.update()

    def _let_go(self) -> None:
        """A zoom still follows the robot; a pan does not."""
        if self.framing == "all" or any(self.view.offset):
            self.framing, self.view.zooms_to_pointer = "free", True
