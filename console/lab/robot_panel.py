"""The panel of the robot's pose: the filters, what they have learnt, and the maps."""

import math
from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QComboBox

from console.lab.innovations import errors
from console.lab.robot import COMPARED_INKS
from console.widgets import units
from console.widgets.controls import STRETCH, action, button, column, row
from console.widgets.files import ask_open, ask_save
from console.widgets.panel import Desk, Panel
from console.widgets.table import ROW_HEIGHT, Column, Table, TableRow
from core.errors import InputError
from core.localisation.lineup import FilterView
from core.localisation.state import CALIBRATION, position_sigma
from core.mapping import OccupancyGrid
from core.messages.base import Configure
from core.stations.lab import LabSnapshot
from core.stations.lab.mapping import ClearMap
from core.stations.lab.pose import ForgetPose, PoseView
from devices import rosmap
from devices.inputs import open_map

FILTERS = {"mht": "Many hypotheses", "ekf": "EKF", "ukf": "UKF"}
INKS: tuple[str | int, ...] = ("text", *COMPARED_INKS)
POSE_COLUMNS = (
    Column("From"),
    Column("x m", "-000.00"),
    Column("y m", "-000.00"),
    Column("Heading", "Heading"),
    Column("± m", "00.000", "Standard deviation of the position"),
    Column("NIS", "00.00", "Mean squared innovation of the last minute; over 1 is too sure"),
)
LEARNT_COLUMNS = (Column("Learnt error"), Column("Value", "+0.000 ± 0.0000"), Column("", "rad/m"))


class RobotPanel(Panel[LabSnapshot]):
    title = "Robot"

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self._grid: OccupancyGrid | None = None
        self.filter = QComboBox()
        for key, name in FILTERS.items():
            self.filter.addItem(name, key)
        self.filter.activated.connect(lambda: self._set("filter", self.filter.currentData()))
        self.compare = QCheckBox("EKF and UKF")
        self.compare.setToolTip("Also run these two, side by side")
        self.compare.clicked.connect(lambda checked: self._set("compare", checked))
        for control in (self.filter, self.compare):
            control.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        hint = "Forget the pose, and search for it afresh"
        self.search = button("Search", lambda: desk.send(ForgetPose()), hint=hint)
        self.poses = Table(POSE_COLUMNS, "")
        self.learnt = Table(LEARNT_COLUMNS, "")
        self.map_actions = [
            action(self, "Open a room or a map…", self._ask_open),
            action(self, "Save the occupancy map…", self._ask_save),
            action(self, "Clear the occupancy map", lambda: desk.send(ClearMap())),
        ]
        self.map_buttons = [
            button(text, one.trigger, hint=one.text())
            for text, one in zip(
                ("Open map…", "Save map…", "Clear map"), self.map_actions, strict=True
            )
        ]
        filters = row(self.filter, self.compare, STRETCH, self.search)
        self.setLayout(
            column(filters, self.poses, self.learnt, row(*self.map_buttons), margin=6, spacing=6)
        )

    def wanted(self, snapshot: LabSnapshot) -> bool:
        """It is asked on every refresh, shown or not, which also keeps the menu up to date."""
        self._grid = snapshot.grid
        for entry, control in zip(self.map_actions[1:], self.map_buttons[1:], strict=True):
            entry.setEnabled(snapshot.grid is not None)
            control.setEnabled(snapshot.grid is not None)
        return snapshot.view(PoseView) is not None or not snapshot.views

    def refresh(self, snapshot: LabSnapshot) -> None:
        view, settings = snapshot.view(PoseView), snapshot.settings.localisation
        for control in (self.filter, self.compare, self.search):
            control.setVisible(view is not None and view.localising)
        if not self.filter.view().isVisible():
            self.filter.setCurrentIndex(self.filter.findData(settings.filter))
        self.compare.setChecked(settings.compare)
        tracks = zip((view.main, *view.compared), INKS, strict=False) if view else ()
        rows = [TableRow(ink, _cells(track, snapshot.time), ink) for track, ink in tracks]
        self.poses.setFixedHeight(
            self.poses.horizontalHeader().height() + ROW_HEIGHT * len(rows) + 4
        )
        self.poses.show_rows(rows)
        self.learnt.empty = _why_nothing(view, snapshot)
        self.learnt.show_rows(
            [
                TableRow(name, (name, f"{value:+.3f} ± {doubt:.3f}", unit))
                for (name, unit, _), (value, doubt) in zip(
                    CALIBRATION, view.calibration if view else (), strict=False
                )
            ]
        )

    def save_map(self, path: Path) -> None:
        if self._grid is not None:
            path = path if path.suffix.lower() in (".yaml", ".yml") else path.with_suffix(".yaml")
            try:
                rosmap.save(self._grid, path)
                self._desk.notify(f"The map is saved as {path}")
            except InputError as error:
                self._desk.notify(str(error))

    def open_maps(self, paths: list[Path]) -> None:
        for path in paths:
            try:
                self._desk.post(open_map(path))
            except InputError as error:
                self._desk.notify(str(error))

    def _set(self, name: str, value: object) -> None:
        self._desk.send(Configure({f"localisation.{name}": value}))

    def _ask_open(self) -> None:
        ask_open(self, "Open a map", "Maps (*.geojson *.json *.yaml *.yml)", self.open_maps)

    def _ask_save(self) -> None:
        suggested = Path.home() / "map.yaml"
        ask_save(self, "Save the map", "ROS maps (*.yaml)", suggested, self.save_map)


def _cells(track: FilterView, now: float) -> tuple[str, ...]:
    if (estimate := track.estimate) is None:
        return (track.name, *[units.BLANK] * (len(POSE_COLUMNS) - 1))
    (x, y, heading), used = estimate.pose, errors(track, now, True)[:, 1:]
    return (
        estimate.source,
        f"{x:.2f}",
        f"{y:.2f}",
        f"{math.degrees(heading):.1f}°",
        f"{position_sigma(estimate.covariance):.3f}",
        f"{np.mean(used**2):.2f}" if len(used) else units.BLANK,
    )


def _why_nothing(view: PoseView | None, snapshot: LabSnapshot) -> str:
    if view is None:
        return "Waiting for odometry or a pose from the robot."
    if snapshot.estimate is not None and snapshot.estimate.source == "outside":
        return "The pose is given from outside, so no filter runs."
    if not view.localising:
        return "Open a room or a saved map to localise on it."
    if snapshot.estimate is None:
        return "Press L to set the pose, or let the robot see something on the map."
    return "Learning is switched off in the settings."
