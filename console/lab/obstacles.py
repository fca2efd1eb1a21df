"""The map of moving obstacles in the Lab view."""

from console.widgets.workspace import Workspace
from core.stations.lab import LabSnapshot


def install(workspace: Workspace[LabSnapshot]) -> None:
    """Add the layers, panels and tools. Each is `wanted` only while the part is active."""
