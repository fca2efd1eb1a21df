"""The tools of the Lab view: set a goal, set the pose, and measure."""

import math

import numpy as np

from console.lab.numbers import degrees
from console.widgets.canvas import Canvas
from console.widgets.panel import Desk
from console.widgets.plan import Tool
from core.geometry import Floats, direction
from core.stations.lab import LabSnapshot, SetGoal
from core.stations.lab.pose import PoseView, SetPose


class _DragTool(Tool[LabSnapshot]):
    """Press at a place and drag."""

    dragged: tuple[Floats, Floats] | None = None

    def drag(self, start: Floats, end: Floats, snapshot: LabSnapshot) -> None:
        self.dragged = start, end

    def leave(self) -> None:
        self.dragged = None

    def paint(self, canvas: Canvas, snapshot: LabSnapshot) -> None:
        if self.dragged is not None:
            canvas.line(self.dragged, "accent", 2.0, arrow=True)
            canvas.circle(self.dragged[0], 4)


def _heading(start: Floats, end: Floats) -> float | None:
    return None if np.array_equal(start, end) else float(direction(end - start))


class GoalTool(_DragTool):
    name, key, icon = "Set a goal", "G", "goal"
    hint = "Click a goal, or drag to choose the way to face there"

    def __init__(self, desk: Desk) -> None:
        self._desk = desk

    def wanted(self, snapshot: LabSnapshot) -> bool:
        return snapshot.view(PoseView) is not None

    def release(self, start: Floats, end: Floats, snapshot: LabSnapshot) -> bool:
        self._desk.send(SetGoal(float(start[0]), float(start[1]), _heading(start, end)))
        return True


class PoseTool(_DragTool):
    name, key, icon = "Set the pose", "L", "pose"
    hint = "Press where the robot is, and drag the way that it faces"

    def __init__(self, desk: Desk) -> None:
        self._desk = desk

    def wanted(self, snapshot: LabSnapshot) -> bool:
        estimate = snapshot.estimate
        given = estimate is not None and (estimate.source, estimate.health) == ("outside", "ok")
        return snapshot.view(PoseView) is not None and not given

    def release(self, start: Floats, end: Floats, snapshot: LabSnapshot) -> bool:
        """A plain click keeps the heading, if there is one."""
        heading = _heading(start, end)
        if heading is None and snapshot.estimate is not None:
            heading = snapshot.estimate.pose.heading
        if heading is not None:
            self._desk.send(SetPose(float(start[0]), float(start[1]), heading))
        return heading is not None


class MeasureTool(_DragTool):
    name, key, icon = "Measure", "M", "measure"
    hint = "Drag between two places, or click one and then the other"

    def release(self, start: Floats, end: Floats, snapshot: LabSnapshot) -> bool:
        begun = self.dragged is not None and _heading(*self.dragged) is None
        if self.dragged is not None and begun and _heading(start, end) is None:
            start = self.dragged[0]
        self.dragged = start, end
        return False

    @property
    def reading(self) -> str:
        if self.dragged is None or (heading := _heading(*self.dragged)) is None:
            return ""
        span = math.dist(*self.dragged)
        return f"{span:.{2 if span >= 1 else 3}f} m at {degrees(heading)}"

    def paint(self, canvas: Canvas, snapshot: LabSnapshot) -> None:
        if self.dragged is not None:
            canvas.line(self.dragged, "text", 1.5)
            canvas.dots(self.dragged, "text", 6)
        if self.reading:
            canvas.readouts("top right", [("MEASURED", self.reading)])
