"""The room editor of the Lab."""

from console.lab.room.editor import RoomEditor, RoomPanel
from console.widgets.workspace import Workspace
from core.stations.lab import LabSnapshot


def install(workspace: Workspace[LabSnapshot]) -> None:
    editor = RoomEditor(workspace)
    workspace.add_panel(panel := RoomPanel(workspace, editor))
    chooser = workspace.add_tool(editor)
    chooser.toggled.connect(panel.follow_editor)  # when Esc or another tool puts it away
    chooser.triggered.connect(panel.follow_editor)
