"""The odour search in the Lab view."""

from console.lab.odour.gallery import Gallery
from console.lab.odour.key import KeyLayer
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
    search = SearchPanel(workspace.desk)
    for kind in (AirflowLayer, FeedLayer, WindLayer, EvidenceLayer, StopLayer):
        workspace.add_layer(kind(workspace.tree))
    workspace.add_layer(SourceLayer(workspace.tree, search.table))
    workspace.add_layer(KeyLayer())
    search.table.chosen.connect(lambda: workspace.view.update())
    workspace.add_panel(search)
    workspace.add_panel(Gallery(workspace.tree))
