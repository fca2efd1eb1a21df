"""The operator's route: drawn on the picture or read from GPX, and the pilot's panel."""

from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QCheckBox

from console.bridge.display import Display
from console.widgets import units
from console.widgets.canvas import Canvas
from console.widgets.controls import STRETCH, button, column, label, row, scrolled, tip
from console.widgets.files import ask_open
from console.widgets.panel import Desk, Panel
from console.widgets.plan import Layer, Tool
from core.errors import InputError
from core.geometry import Floats, length
from core.messages.base import Configure
from core.planning.advice import duty_text
from core.stations.bridge import BridgeSnapshot
from devices.decoders import route_packet
from devices.gpx import read_route

GPX_FILES = "Routes and tracks (*.gpx *.gz)"
SAME_PLACE = 8.0  # pixels within which a click is on the last waypoint


def _waypoints(canvas: Canvas, points: Floats, ink: str) -> None:
    canvas.line(points, ink, 1.0, dashed=True)
    canvas.pen(ink)
    for point in points:
        canvas.circle(point, 4.0)


class RouteLayer(Layer[BridgeSnapshot]):
    name = "Route"
    hint = "Where own ship means to go. Draw it with W, or load it in Pilot"
    ink = "muted"
    depth = 35

    def status(self, snapshot: BridgeSnapshot) -> str:
        route = snapshot.pilot.route
        return "none" if route is None or not len(route) else f"{len(route)} waypoints"

    def paint(self, canvas: Canvas, snapshot: BridgeSnapshot) -> None:
        if snapshot.pilot.route is not None:
            _waypoints(canvas, snapshot.pilot.route, "muted")


class RouteTool(Tool[BridgeSnapshot]):
    """The route starts where own ship is at the first click, and is set when the tool is left."""

    name = "Draw a route"
    key = "W"
    icon = "route"
    hint = "Click each waypoint, and the last one twice"

    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._places: list[Floats] = []  # latitude and longitude
        self._fingertip = 0.0  # m

    def wanted(self, snapshot: BridgeSnapshot) -> bool:
        return snapshot.frame is not None

    def release(self, start: Floats, end: Floats, snapshot: BridgeSnapshot) -> bool:
        if (frame := snapshot.frame) is None:
            return True
        if self._places and length(frame.to_local(*self._places[-1]) - end) <= self._fingertip:
            return True
        points = [end] if self._places else [snapshot.own.position, end]
        self._places += [np.array(frame.to_degrees(point)) for point in points]
        return False

    def leave(self) -> None:
        places, self._places = self._places, []
        if places:
            self._desk.post(route_packet(0.0, np.array(places)))

    def paint(self, canvas: Canvas, snapshot: BridgeSnapshot) -> None:
        self._fingertip = SAME_PLACE / canvas.camera.scale
        if self._places and snapshot.frame is not None:
            _waypoints(canvas, snapshot.frame.to_local(*np.array(self._places).T), "accent")


class PilotPanel(Panel[BridgeSnapshot]):
    title = "Pilot"

    def __init__(self, desk: Desk, display: Display) -> None:
        super().__init__()
        self._desk, self._display = desk, display
        self._snapshot: BridgeSnapshot | None = None
        self.harbour = QCheckBox("Harbour mode")
        self.harbour.setToolTip(tip("No alerts for moored boats, or for the shore"))
        self.harbour.clicked.connect(lambda on: desk.send(Configure({"planning.harbour": on})))
        self.limits, self.encounters = label(role="muted", wrap=True), label(wrap=True)
        self.load = button("Load…", lambda: ask_open(self, "Load a route", GPX_FILES, self._load))
        self.clear = button("Clear", lambda: desk.post(route_packet(0.0, np.empty((0, 2)))))
        route = row(label("Route", "muted"), STRETCH, self.load, self.clear)
        parts = route, self.harbour, self.limits, self.encounters, STRETCH
        self.setLayout(column(scrolled(column(*parts, margin=10, spacing=10))))

    def refresh(self, snapshot: BridgeSnapshot) -> None:
        self._snapshot, pilot = snapshot, snapshot.pilot
        self.harbour.setChecked(snapshot.settings.planning.harbour)
        self.clear.setEnabled(pilot.route is not None and len(pilot.route) > 0)
        limits, duties = "", []
        if pilot.traffic is not None:
            scale = pilot.traffic.scale
            limits = (
                f"Least passing distance {self._display.distance(scale.passing)}, with "
                f"{units.duration(scale.warning)} of warning. Both can be changed in Settings."
            )
            duties = [duty_text(each) for each in pilot.traffic.encounters if each.role]
        self.limits.setText(limits)
        self.encounters.setText("\n".join(duties) or "No encounter: no steering rule applies.")

    def _load(self, paths: list[Path]) -> None:
        try:
            self._desk.post(route_packet(0.0, read_route(paths[0])))
        except InputError as error:
            self._desk.notify(str(error))
            return
        if self._snapshot is not None and self._snapshot.frame is None:
            self._desk.notify("The route will appear once there are a position and a heading.")
