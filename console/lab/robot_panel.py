"""The panel of the robot's pose: the filters, and what they have learnt."""

import math

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QSizePolicy

from console.lab.innovations import errors
from console.lab.maps import MapButtons
from console.lab.numbers import degrees, number
from console.lab.robot import COMPARED_INKS
from console.widgets import units
from console.widgets.controls import STRETCH, button, column, label, row
from console.widgets.panel import Desk, Panel
from console.widgets.table import ROW_HEIGHT, Column, Table, TableRow
from core.localisation.lineup import FilterView
from core.localisation.state import CALIBRATION, Quantity, position_sigma
from core.messages.base import Configure
from core.stations.lab import LabSnapshot
from core.stations.lab.pose import ForgetPose, PoseView

FILTERS = {"mht": "Many hypotheses (MHT)", "ekf": "Extended (EKF)", "ukf": "Unscented (UKF)"}
INKS: tuple[str | int, ...] = ("text", *COMPARED_INKS)
POSE_COLUMNS = (
    Column("Pose by"),
    Column("x m", "−000.00"),
    Column("y m", "−000.00"),
    Column("Heading", "Heading", "Anticlockwise from the x axis"),
    Column("± m", "00.000", "Standard deviation of the position"),
    Column("NIS", "00.00", "Normalised innovation squared, over a minute; above 1 is too sure"),
)
LEARNT_COLUMNS = (
    Column(
        "Learnt error", hint="Of the odometry and the landmark sensor. Click one for its meaning."
    ),
    Column("Value", "+000.00"),
    Column("±", "00.00", "Standard deviation"),
    Column("", "cm/rad"),
)
SHOWN_AS = {  # for each unit of the filter's: a factor, and the unit on screen
    "": (100, "%"),
    "m": (100, "cm"),
    "s": (1000, "ms"),
    "rad": (180 / math.pi, "°"),
    "m/rad": (100, "cm/rad"),
    "rad/m": (180 / math.pi, "°/m"),
    "1/rad": (100, "%/rad"),
}


class RobotPanel(Panel[LabSnapshot]):
    title = "Robot"

    def __init__(self, desk: Desk, maps: MapButtons) -> None:
        super().__init__()
        self._desk = desk
        self.filter = QComboBox()
        self.filter.setToolTip("The filter that localises. It can be changed while it runs.")
        for key, name in FILTERS.items():
            self.filter.addItem(name, key)
        self.filter.activated.connect(lambda: self._set("filter", self.filter.currentData()))
        self.compare = QCheckBox("Compare")
        self.compare.setToolTip("Also run an EKF and a UKF, side by side")
        self.compare.clicked.connect(lambda checked: self._set("compare", checked))
        for control in (self.filter, self.compare):
            control.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        hint = "Forget the pose, and search the whole map for it"
        self.relocalise = button("Relocalise", lambda: desk.send(ForgetPose()), hint=hint)
        self.poses, self.learnt = Table(POSE_COLUMNS, ""), Table(LEARNT_COLUMNS, "")
        self.remark = label(role="muted", wrap=True)
        self.remark.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.remark.setMargin(4)
        self.remark.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Expanding)
        self.learnt.chosen.connect(self.remark.tell)  # a row's key is its meaning
        filters = row(self.filter, self.compare, STRETCH, self.relocalise)
        layout = column(filters, self.poses, self.learnt, self.remark, maps, margin=6, spacing=6)
        layout.setStretchFactor(self.learnt, 1)
        self.setLayout(layout)

    def wanted(self, snapshot: LabSnapshot) -> bool:
        return snapshot.view(PoseView) is not None or not snapshot.views

    def refresh(self, snapshot: LabSnapshot) -> None:
        view, settings = snapshot.view(PoseView), snapshot.settings.localisation
        for control in (self.filter, self.compare, self.relocalise):
            control.setVisible(view is not None and view.localising)
        if not self.filter.view().isVisible():
            self.filter.setCurrentIndex(self.filter.findData(settings.filter))
        self.compare.setChecked(settings.compare)
        filters = zip((view.main, *view.compared), INKS, strict=False) if view else ()
        rows = [TableRow(ink, _cells(one, snapshot.time), ink) for one, ink in filters]
        self.poses.setFixedHeight(
            self.poses.horizontalHeader().height() + ROW_HEIGHT * len(rows) + 4
        )
        self.poses.show_rows(rows)
        learnt = list(map(_learnt, CALIBRATION, view.calibration if view else ()))
        self.learnt.setVisible(bool(learnt))
        self.learnt.show_rows(learnt)
        self.remark.tell(
            str(self.learnt.selected or "") if learnt else _why_nothing(view, snapshot)
        )

    def _set(self, name: str, value: object) -> None:
        self._desk.send(Configure({f"localisation.{name}": value}))


def _cells(one: FilterView, now: float) -> tuple[str, ...]:
    if (estimate := one.estimate) is None:
        return (one.name, *[units.BLANK] * (len(POSE_COLUMNS) - 1))
    (x, y, heading), used = estimate.pose, errors(one, now, True)[:, 1:]
    given = estimate.source == "outside"  # it comes with no error
    return (
        estimate.source,
        number(x, 2),
        number(y, 2),
        degrees(heading, 1),
        units.BLANK if given else f"{position_sigma(estimate.covariance):.3f}",
        f"{np.mean(used**2):.2f}" if len(used) else units.BLANK,
    )


def _learnt(quantity: Quantity, estimate: tuple[float, float]) -> TableRow:
    """It is greyed while it cannot be told from zero."""
    (value, doubt), (factor, unit) = estimate, SHOWN_AS[quantity.unit]
    cells = quantity.name, number(factor * value, 1, "+"), number(factor * doubt, 1), unit
    return TableRow(quantity.meaning, cells, "text" if abs(value) > doubt else "muted")


def _why_nothing(view: PoseView | None, snapshot: LabSnapshot) -> str:
    if view is None:
        return "Waiting for odometry or a pose from the robot."
    if snapshot.estimate is not None and snapshot.estimate.source == "outside":
        return "The robot reports its own pose, so no filter runs."
    if not view.localising:
        return "The pose rests on odometry alone. Open a room or a saved map to localise on it."
    if snapshot.estimate is None:
        return "Press L to set the pose, or let the robot see something on the map."
    return "Learning the robot's errors is switched off in the settings."
