"""A layer of the Lab view."""

from typing import Generic, TypeVar

from console.widgets.canvas import Canvas
from console.widgets.plan import Layer
from console.widgets.tree import TreePanel
from core.geometry import Floats
from core.stations.lab import LabSnapshot

View = TypeVar("View")


def previewed(panel: TreePanel, snapshot: LabSnapshot, tree: str) -> str | None:
    """The key of the node that the panel shows on the map, if that is one of this tree."""
    selected = panel.selected_in(snapshot) if panel.isVisible() else None
    return selected[1].key if selected and selected[0] == tree else None


class LabLayer(Layer[LabSnapshot]):
    def extent(self, snapshot: LabSnapshot) -> Floats | None:
        """Points (n, 2) that the view keeps in sight until the operator moves it."""
        return None


class PartLayer(LabLayer, Generic[View]):
    """It draws the view of one part of the Lab, and is wanted while that part is active."""

    shows: type[View]

    def draw(self, canvas: Canvas, view: View, snapshot: LabSnapshot) -> None:
        raise NotImplementedError

    def describe(self, view: View, snapshot: LabSnapshot) -> str:
        """Its status in the list of layers."""
        return ""

    def applies(self, view: View) -> bool:
        return True

    def wanted(self, snapshot: LabSnapshot) -> bool:
        return (view := snapshot.view(self.shows)) is not None and self.applies(view)

    def status(self, snapshot: LabSnapshot) -> str:
        view = snapshot.view(self.shows)
        return "" if view is None else self.describe(view, snapshot)

    def paint(self, canvas: Canvas, snapshot: LabSnapshot) -> None:
        if (view := snapshot.view(self.shows)) is not None:
            self.draw(canvas, view, snapshot)
