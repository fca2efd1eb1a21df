"""The probability map in the Lab: the heat, the sensor's cone, and a panel to look ahead."""

import math

import numpy as np
from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QSlider

from console.lab.layer import LabLayer, PartLayer
from console.widgets import units
from console.widgets.canvas import Canvas
from console.widgets.controls import button, column, label, row
from console.widgets.heat import HeatLayer
from console.widgets.panel import Desk, Panel
from console.widgets.plan import Tool
from console.widgets.table import Column, Table, TableRow
from console.widgets.workspace import Workspace
from core.geometry import Floats, length
from core.obstacles.belief import Belief
from core.obstacles.heat import Heat
from core.stations.lab import LabSnapshot
from core.stations.lab.errands import Fetch
from core.stations.lab.obstacles import STALE_VIEW, ObstacleView

LEAST_PICKED = 1e-3  # chance under the pointer, below which a click picks no obstacle
_FLAG = np.array([[0.0, 0.0], [0.0, -20.0], [13.0, -15.0], [0.0, -10.0]])  # pixels
_HOME = np.array([[-7.0, 7], [-7, -2], [0, -9], [7, -2], [7, 7], [-7, 7]])


class Focus(QObject):
    """What the operator looks at: all obstacles or one, now or some steps ahead."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.obstacle: int | None = None
        self.steps = 0
        self._future: tuple[Belief, int, Belief] | None = None
        self._heat: tuple[Belief, int | None, Heat] | None = None

    def pick(self, obstacle: int | None) -> None:
        self.obstacle = obstacle
        self.changed.emit()

    def look_ahead(self, steps: int) -> None:
        self.steps = steps
        self.changed.emit()

    def picked(self, belief: Belief) -> int | None:
        there = self.obstacle is not None and self.obstacle < len(belief.register)
        return self.obstacle if there else None

    def seconds(self, belief: Belief) -> float:
        return self.steps * belief.settings.step

    def future(self, belief: Belief) -> Belief:
        if self._future is None or self._future[:2] != (belief, self.steps):
            self._future = belief, self.steps, belief.at(belief.time + self.seconds(belief))
        return self._future[2]

    def heat(self, snapshot: LabSnapshot) -> Heat | None:
        if (view := snapshot.view(ObstacleView)) is None:
            return None
        wanted = self.future(view.belief), self.picked(view.belief)
        if self._heat is None or self._heat[:2] != wanted:
            self._heat = *wanted, wanted[0].heat(wanted[1])
        return self._heat[2]


class DensityLayer(HeatLayer[LabSnapshot], LabLayer):
    hint = "Where moving obstacles probably are. Click for the one likeliest there, again for all."

    def __init__(self, focus: Focus) -> None:
        super().__init__("Obstacle map", focus.heat, depth=15)
        self._focus = focus

    def wanted(self, snapshot: LabSnapshot) -> bool:
        return _is_on(snapshot)

    def extent(self, snapshot: LabSnapshot) -> Floats | None:
        view = snapshot.view(ObstacleView)
        return None if view is None else np.reshape(view.belief.field.area.bounds, (2, 2))

    def caption(self, snapshot: LabSnapshot) -> str:
        if (view := snapshot.view(ObstacleView)) is None:
            return ""
        picked, ahead = self._focus.picked(view.belief), self._focus.seconds(view.belief)
        subject = "Any obstacle" if picked is None else f"Obstacle {picked + 1}"
        return f"{subject} in {ahead:g} s" if ahead else subject

    def click(self, point: Floats, reach: float, snapshot: LabSnapshot) -> bool:
        if (view := snapshot.view(ObstacleView)) is None:
            return False
        grid = view.belief.field.grid
        near = length(grid.centres() - point) <= max(reach, grid.cell)
        chances = self._focus.future(view.belief).places[:, near].sum(axis=1)
        best = int(chances.argmax())
        fresh = chances[best] >= LEAST_PICKED and best != self._focus.obstacle
        if fresh or self._focus.obstacle is not None:
            self._focus.pick(best if fresh else None)
        return bool(fresh)


class SightLayer(PartLayer[ObstacleView]):
    name, ink, depth, shows = "Sensor's view", "muted", 55, ObstacleView
    hint = "What the latest look covered. A detection with no name yet is a broken circle."

    def describe(self, view: ObstacleView, snapshot: LabSnapshot) -> str:
        return "no recent look" if view.cone is None else f"{len(view.detections)} detected"

    def draw(self, canvas: Canvas, view: ObstacleView, snapshot: LabSnapshot) -> None:
        if view.cone is not None and len(view.cone):
            canvas.area(view.cone, self.ink, 0.07)
            canvas.line([*view.cone, view.cone[0]], self.ink, 1.0, opacity=0.8)
        radius = max(view.belief.settings.radius * canvas.camera.scale, 5.0)
        for position, name in view.detections:
            canvas.pen("text", 1.5, dashed=not name)
            canvas.circle(position, radius)
            canvas.label(position, name or "?", gap=radius + 3)


class ErrandLayer(PartLayer[ObstacleView]):
    """The errand's two ends, and where the robot is due at the time shown."""

    depth, shows = 56, ObstacleView

    def __init__(self, focus: Focus) -> None:
        self._focus = focus

    def draw(self, canvas: Canvas, view: ObstacleView, snapshot: LabSnapshot) -> None:
        if (errand := view.errand) is not None:
            for place, shape in (errand.home, _HOME), (errand.flag, _FLAG):
                outline = canvas.camera.to_map(canvas.camera.to_screen(place) + shape)
                canvas.line(outline, "muted" if errand.fetched == (shape is _FLAG) else "text", 2.0)
        offered = snapshot.decision.offered
        path = view.path or (offered[0].path if offered else None)
        if path is not None and (ahead := self._focus.seconds(view.belief)):
            due = path.at(path.times[0] + ahead)
            canvas.pen("text", 1.5)
            canvas.circle(due, max(snapshot.settings.robot.radius * canvas.camera.scale, 6.0))
            canvas.label(due, f"robot in {ahead:g} s")


class FetchTool(Tool[LabSnapshot]):
    name = "Fetch and return"
    key = "J"
    icon = "loop"
    hint = "Click the place to go to and come back from"

    def __init__(self, desk: Desk) -> None:
        self._desk = desk

    def wanted(self, snapshot: LabSnapshot) -> bool:
        return _is_on(snapshot) and self._desk.source.mode != "replay"

    def release(self, start: Floats, end: Floats, snapshot: LabSnapshot) -> bool:
        self._desk.send(Fetch(float(end[0]), float(end[1])))
        return True


class ObstaclePanel(Panel[LabSnapshot]):
    title = "Obstacles"

    def __init__(self, focus: Focus) -> None:
        super().__init__()
        self._focus = focus
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setPageStep(2)
        self.slider.setAccessibleName("Look ahead")
        self.slider.setToolTip("Show the map as it is predicted for a later time")
        self.ahead, self.risk = label(), label()
        self.ahead.setMinimumWidth(self.fontMetrics().horizontalAdvance("+00.00 s"))
        self.show_all = button(
            "Show all", lambda: focus.pick(None), hint="The map of all obstacles together"
        )
        columns = [
            Column("Obstacle"),
            Column("State", "out of sight 0"),
            Column("Last seen", "0000 s ago"),
            Column("Exists", "Exists 00", "The chance that this obstacle is on the field at all"),
        ]
        self.table = Table(columns, "")
        self.table.chosen.connect(focus.pick)
        self.slider.valueChanged.connect(focus.look_ahead)
        top = row(label("Look ahead"), self.slider, self.ahead)
        self.setLayout(column(top, row(self.risk, None, self.show_all), self.table, margin=8))

    def wanted(self, snapshot: LabSnapshot) -> bool:
        return _is_on(snapshot)

    def refresh(self, snapshot: LabSnapshot) -> None:
        if (view := snapshot.view(ObstacleView)) is None:
            return
        belief, focus = view.belief, self._focus
        self.slider.setMaximum(math.ceil(belief.settings.horizon / belief.settings.step))
        self.ahead.setText(f"+{focus.seconds(belief):g} s" if focus.steps else "now")
        self.risk.setText(
            "Click the map or a row for one obstacle"
            if view.chance is None
            else f"Risk on the rest of the path: {units.percent(view.chance)}"
        )
        self.show_all.setEnabled(focus.picked(belief) is not None)
        self.table.selected = focus.picked(belief)
        self.table.show_rows([_row(belief, i, snapshot.time) for i in range(len(belief.register))])


def install(workspace: Workspace[LabSnapshot]) -> None:
    focus = Focus()
    density = DensityLayer(focus)
    for layer in density, density.bar, SightLayer(), ErrandLayer(focus):
        workspace.add_layer(layer)
    workspace.add_tool(FetchTool(workspace.desk))
    workspace.add_panel(panel := ObstaclePanel(focus))
    focus.changed.connect(lambda: workspace.raise_panel(panel))
    focus.changed.connect(workspace.view.update)
    focus.changed.connect(workspace.refresh_panels)


def _is_on(snapshot: LabSnapshot) -> bool:
    return snapshot.view(ObstacleView) is not None


def _row(belief: Belief, number: int, time: float) -> TableRow:
    entry = belief.register[number]
    age = max(time - entry.last[0], 0.0) if entry.last else None
    if entry.waiting is not None:
        state = "seen once"
    elif not entry.known:
        state = "not yet seen"
    else:
        state = "in sight" if entry.quiet == 0 and (age or 0.0) <= STALE_VIEW else "out of sight"
    last = "" if age is None else f"{age:.0f} s ago"
    cells = [str(number + 1), state, last, units.percent(float(belief.existence[number]))]
    return TableRow(number, cells, "text" if entry.last else "muted")
