"""A layer of the Lab view."""

from console.widgets.plan import Layer
from core.geometry import Floats
from core.stations.lab import LabSnapshot


class LabLayer(Layer[LabSnapshot]):
    def extent(self, snapshot: LabSnapshot) -> Floats | None:
        """Points (n, 2) that the view keeps in sight until the operator moves it."""
        return None
