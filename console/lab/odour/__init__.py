"""The odour search in the Lab view."""

from console.lab.odour.editor import RoomEditor, RoomPanel
from console.lab.odour.gallery import Gallery
from console.lab.odour.layers import (
    AirflowLayer,
    EvidenceLayer,
    FeedLayer,
    SourceLayer,
    StopLayer,
    WindLayer,
)
from console.lab.odour.panel import SearchPanel
from console.widgets.workspace import Workspace
from core.stations.lab import LabSnapshot


def install(workspace: Workspace[LabSnapshot]) -> None:
    """Add the layers, panels and tools. All but the editor show only while the part is active."""
    search, editor = SearchPanel(workspace.desk), RoomEditor(workspace)
    for kind in (AirflowLayer, FeedLayer, WindLayer, EvidenceLayer, StopLayer):
        workspace.add_layer(kind(workspace.tree))
    workspace.add_layer(SourceLayer(workspace.tree, search.table))
    search.table.chosen.connect(lambda: workspace.view.update())
    room = RoomPanel(workspace, editor)
    for panel in (search, Gallery(workspace.tree), room):
        workspace.add_panel(panel)
    workspace.add_tool(editor)
    chooser = workspace.toolbar.actions()[-1]
    chooser.toggled.connect(room.follow_editor)  # when Esc or another tool puts it away
    chooser.triggered.connect(room.follow_editor)
