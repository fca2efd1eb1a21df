"""The Lab: a robot on its map."""

from console.widgets.decision import DecisionPanel
from console.widgets.panel import Desk
from console.widgets.tree import TreePanel
from console.widgets.workspace import Workspace
from core.stations.lab import LabSnapshot


class LabWorkspace(Workspace[LabSnapshot]):
    def __init__(self, desk: Desk) -> None:
        decision = DecisionPanel(desk, "Set a goal to get a path.", "Stop")
        super().__init__("lab", desk, decision, TreePanel(desk, "No hypotheses yet."))
        self.add_panel(self.layer_list)
        self.add_panel(self.tree, "below")
