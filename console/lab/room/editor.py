"""The room editor. Each change goes to the station as a new map, and so is recorded."""

import math
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import count

import numpy as np
import shapely
from PySide6.QtWidgets import QButtonGroup, QSpinBox

from console.lab.room import gestures
from console.lab.room.gestures import Stroke
from console.widgets import units
from console.widgets.canvas import Canvas
from console.widgets.controls import STRETCH, action, button, column, label, row
from console.widgets.files import save_text
from console.widgets.panel import Panel
from console.widgets.plan import Tool
from console.widgets.workspace import Workspace
from core.errors import InputError
from core.geometry import Floats
from core.messages.maps import Room
from core.stations.lab import LabSnapshot
from devices.geojson import room_text
from devices.packets import Packet

REACH, SNAP = 12, 5  # pixels: a fingertip, and the least spacing of the points to snap to
MOST_UNDOS = 100
HIGHEST_ID = 999_999
MODES: dict[str, tuple[Callable[[Room, Stroke], Room], str]] = {
    "Move": (gestures.move, "Drag a corner, a wall, an obstacle, a duct or a landmark"),
    "Walls": (
        lambda room, stroke: gestures.walls(room, gestures.rectangle(stroke)),
        "Drag a rectangle, or click each corner and then the first again",
    ),
    "Duct": (gestures.duct, "Drag along a wall; click a duct for inlet, outlet or unknown"),
    "Box": (gestures.box, "Drag from corner to corner"),
    "Pillar": (gestures.pillar, "Drag from the middle to the edge"),
    "Erase": (gestures.erase, "Click a corner, an obstacle, a duct or a landmark"),
    "Landmark": (gestures.landmark, "Click where the landmark with the chosen id stands"),
}


class RoomEditor(Tool[LabSnapshot]):
    name, key, icon = "Edit the room", "E", "edit"

    def __init__(self, workspace: Workspace[LabSnapshot]) -> None:
        self._workspace = workspace
        self.history: deque[Room] = deque(maxlen=MOST_UNDOS)  # the rooms before each change
        self._sent: Room | None = None  # until a snapshot shows it
        self._corners: list[Floats] = []
        self._preview: Room | None = None
        self.next_id = QSpinBox()
        self.next_id.setRange(0, HIGHEST_ID)
        self.next_id.setValue(1)
        self.next_id.setPrefix("id ")
        self.next_id.setToolTip("Of the next landmark, as the robot reports it")
        self.choose("Move")

    def choose(self, mode: str) -> None:
        self.mode, self.hint = mode, MODES[mode][1]
        self._pass_taken_ids()
        self.leave()
        self._workspace.view.update()

    def room(self) -> Room:
        """The room with all changes made, even those that the station has yet to show."""
        snapshot = self._workspace.view.snapshot
        shown = snapshot.room if snapshot and snapshot.room else Room(0.0)
        if self._sent is not None and room_text(self._sent) == room_text(shown):
            self._sent = None
        return self._sent or shown

    def drag(self, start: Floats, end: Floats, snapshot: LabSnapshot) -> None:
        self._preview = None
        if self.mode != "Erase" and not np.array_equal(start, end):
            with suppress(InputError):
                self._preview = MODES[self.mode][0](self.room(), self._stroke(start, end))

    def release(self, start: Floats, end: Floats, snapshot: LabSnapshot) -> bool:
        room, stroke, self._preview = self.room(), self._stroke(start, end), None
        click = np.array_equal(start, end)
        if self.mode == "Move" and click:
            return False
        try:
            if self.mode == "Walls" and click:
                changed = self._add_corner(room, stroke)
            else:
                changed = MODES[self.mode][0](room, stroke)
            if changed.outline is None and changed.obstacles != room.obstacles:
                raise InputError("Draw the walls first.")
            if _blank(changed) and changed is not room:
                raise InputError("A map without walls needs a landmark.")
        except InputError as error:
            self._workspace.desk.notify(str(error))
        else:
            if changed != room:
                self.history.extend([] if _blank(room) else [room])
                self._send(changed)
                self._pass_taken_ids()
        return False

    def undo(self) -> None:
        if self.history:
            self._send(self.history.pop())

    def leave(self) -> None:
        self._corners, self._preview = [], None

    def paint(self, canvas: Canvas, snapshot: LabSnapshot) -> None:
        room = self._preview or self.room()
        for shape in filter(None, (room.outline, *room.obstacles)):
            canvas.line(shape.exterior.coords, "text", 1.5, dashed=self._preview is not None)
        for duct in room.ducts:
            canvas.line([duct.start, duct.end], "text", 5.0)
        canvas.dots(shapely.get_coordinates(room.outline), "text", 8)
        if self._preview:
            canvas.dots(list(room.landmarks.values()), "text", 5)
        if self._corners:
            view = self._workspace.view
            pointer = [view.place(view.pointer)] if view.pointer else []
            canvas.line(self._corners + pointer, "accent", 2.0)
            canvas.dots(self._corners, "accent", 8)

    def _add_corner(self, room: Room, stroke: Stroke) -> Room:
        if not self._corners or math.dist(self._corners[0], stroke.start) > stroke.reach:
            self._corners.append(stroke.snap(stroke.start))
            return room
        corners, self._corners = self._corners, []
        return gestures.walls(room, corners)

    def _stroke(self, start: Floats, end: Floats) -> Stroke:
        scale = self._workspace.view.camera.scale
        return Stroke(
            start, end, REACH / scale, units.round_step(SNAP / scale), self.next_id.value()
        )

    def _pass_taken_ids(self) -> None:
        taken = self.room().landmarks
        self.next_id.setValue(next(n for n in count(self.next_id.value()) if n not in taken))

    def _send(self, room: Room) -> None:
        self._sent = room
        self._workspace.desk.post(Packet(0.0, "map", room_text(room).encode()))


def _blank(room: Room) -> bool:
    return not (room.outline or room.obstacles or room.ducts or room.landmarks)


class RoomPanel(Panel[LabSnapshot]):
    """It comes forward when the editor is chosen."""

    title = "Room"

    def __init__(self, workspace: Workspace[LabSnapshot], editor: RoomEditor) -> None:
        super().__init__()
        self._workspace, self._editor = workspace, editor
        self.modes = {
            mode: button(mode, partial(editor.choose, mode), hint=MODES[mode][1]) for mode in MODES
        }
        group = QButtonGroup(self)
        for mode, control in self.modes.items():
            control.setCheckable(True)
            control.setChecked(mode == editor.mode)
            group.addButton(control)
        undo = action(self, "Undo the last change of the room", editor.undo, "Ctrl+Z")
        self.undo = button("Undo", undo.trigger, hint=undo.toolTip())
        self.save = button("Save room…", self._save, hint="As GeoJSON, for use with --map")
        note = "Each change applies at once, and the readings so far are kept."
        if workspace.desk.source.mode == "simulation":
            note += " This edits the robot's map; the simulated room stays as it is."
        controls = list(self.modes.values())
        rows = (
            row(*controls[:3]),
            row(*controls[3:6]),
            row(controls[6], editor.next_id),
            row(self.undo, self.save),
        )
        self.setLayout(column(*rows, label(note, "muted", wrap=True), STRETCH, margin=10))

    def wanted(self, snapshot: LabSnapshot) -> bool:
        return self._workspace.view.tool is self._editor

    def refresh(self, snapshot: LabSnapshot) -> None:
        self.undo.setEnabled(bool(self._editor.history))
        self.save.setEnabled(not _blank(self._editor.room()))

    def follow_editor(self, chosen: bool) -> None:
        self._workspace.refresh_panels()
        if chosen:
            self._workspace.raise_panel(self)

    def _save(self) -> None:
        text, notify = room_text(self._editor.room()) + "\n", self._workspace.desk.notify
        save_text(self, "the room", "Rooms (*.geojson)", "room.geojson", text, notify)
