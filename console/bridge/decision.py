"""The Bridge's decision panel, and what goes with it on the picture."""

from console.bridge.display import Display
from console.widgets.decision import DecisionPanel
from console.widgets.panel import Desk
from console.widgets.workspace import Workspace
from core.stations.bridge import BridgeSnapshot


class BridgeDecision(DecisionPanel):
    def __init__(self, desk: Desk, display: Display) -> None:
        super().__init__(
            desk, "When a target comes too close, a path round it is suggested here.", "End path"
        )

    def install(self, workspace: Workspace[BridgeSnapshot]) -> None:
        """Add the layers and tools that belong to planning."""
