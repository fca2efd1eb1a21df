"""How far each sighting fell from where the filter expected it."""

import numpy as np

from console.lab.robot import COMPARED_INKS
from console.widgets.controls import row
from console.widgets.panel import Panel
from console.widgets.plots import Series, TimePlot
from core.geometry import Floats
from core.localisation.lineup import FilterView
from core.stations.lab import LabSnapshot
from core.stations.lab.pose import PoseView

SPAN = 60.0  # s
EDGE = 5.0  # deviations, at which anything further out is drawn


def errors(source: FilterView, now: float, used: bool) -> Floats:
    """Rows of time before now, and the innovations of range and bearing in deviations."""
    rows = [
        (one.time - now, *one.errors)
        for one in source.observations
        if one.errors is not None and one.used == used and now - one.time <= SPAN
    ]
    return np.reshape(rows, (-1, 3))


class InnovationPanel(Panel[LabSnapshot]):
    title = "Innovations"

    def __init__(self) -> None:
        super().__init__()
        self.setToolTip(
            "How far each sighting fell from where the filter expected it. "
            "A sound filter keeps at least 95 % of them between the dashed lines."
        )
        band = Series("", "muted", dashed=True)
        alone = (
            Series("used", "accent", dots=True),
            Series("gated out", "warning", dots=True),
            band,
        )
        ekf, ukf = COMPARED_INKS
        both = (Series("EKF", ekf, dots=True), Series("UKF", ukf, dots=True), band)
        self.alone, self.both = (
            [
                TimePlot(f"{name} error in σ, last {SPAN:.0f} s", series, (-EDGE, EDGE))
                for name in ("Range", "Bearing")
            ]
            for series in (alone, both)
        )
        self.setLayout(row(*self.alone, *self.both, margin=4))

    def wanted(self, snapshot: LabSnapshot) -> bool:
        view = snapshot.view(PoseView)
        return view is not None and view.localising and bool(view.main.observations)

    def refresh(self, snapshot: LabSnapshot) -> None:
        if (view := snapshot.view(PoseView)) is None:
            return
        if view.compared:
            data = [errors(one, snapshot.time, True) for one in view.compared]
        else:
            data = [errors(view.main, snapshot.time, used) for used in (True, False)]
        shown, hidden = (self.both, self.alone) if view.compared else (self.alone, self.both)
        band = np.array([-SPAN, 0, 0, -SPAN, 0]), np.array([2, 2, np.nan, -2, -2])
        for column, (plot, other) in enumerate(zip(shown, hidden, strict=True), 1):
            other.hide()
            plot.show()
            plot.show_series(*((one[:, 0], one[:, column].clip(-EDGE, EDGE)) for one in data), band)
