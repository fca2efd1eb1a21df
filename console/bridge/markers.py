"""Measuring on the picture: bearing lines with range markers (EBL and VRM), and the cursor."""

from console.bridge.display import Display
from console.widgets import units
from console.widgets.canvas import Canvas
from console.widgets.plan import FINGERTIP, Layer, PlanView, Tool
from core.geometry import Floats, direction, length, unit
from core.stations.bridge import BridgeSnapshot

MOST_MARKERS = 2
INKS = (5, 3)


class MarkerLayer(Layer[BridgeSnapshot]):
    """A marker is an offset from own ship: it keeps its compass bearing and its range."""

    depth = 80

    def __init__(self, display: Display, view: PlanView[BridgeSnapshot]) -> None:
        self.markers: list[Floats] = []
        self.view = view
        self._display = display

    def readouts(self, snapshot: BridgeSnapshot) -> list[tuple[str, str]]:
        rows = [
            (f"EBL/VRM {number}", self._polar(offset))
            for number, offset in enumerate(self.markers, 1)
        ]
        if self.view.pointer is not None:
            place = self.view.place(self.view.pointer)
            rows.append(("CURSOR", self._polar(place - snapshot.own.position)))
            if snapshot.frame is not None:
                lat, lon = map(float, snapshot.frame.to_degrees(place))
                rows += [("", units.coordinate(lat, 2, "NS")), ("", units.coordinate(lon, 3, "EW"))]
        return rows

    def paint(self, canvas: Canvas, snapshot: BridgeSnapshot) -> None:
        here = snapshot.own.position
        for number, offset in enumerate(self.markers):
            reach, ink = max(self._display.radius, float(length(offset))), INKS[number]
            canvas.line([here, here + reach * unit(direction(offset))], ink, 1.0, dashed=True)
            canvas.circle(here, float(length(offset)) * canvas.camera.scale)
            canvas.spot(here + offset, ink)
            canvas.label(here + offset, f"E{number + 1}", ink)
        if rows := self.readouts(snapshot):
            canvas.readouts("bottom right", rows, 13)

    def _polar(self, offset: Floats) -> str:
        bearing = units.bearing(float(direction(offset)), 1)
        return f"{bearing}  {self._display.distance(float(length(offset))):\N{FIGURE SPACE}>7}"


class MarkerTool(Tool[BridgeSnapshot]):
    name = "Bearing line and range marker"
    key = "E"
    icon = "bearing"
    hint = "Click to set a marker, drag one to move it, click own ship to clear them"

    def __init__(self, layer: MarkerLayer) -> None:
        self._layer = layer
        self._held: int | None = None

    def drag(self, start: Floats, end: Floats, snapshot: BridgeSnapshot) -> None:
        markers, here = self._layer.markers, snapshot.own.position
        if self._held is None:
            grasped = (at for at, one in enumerate(markers) if self._touches(here + one, start))
            self._held = next(grasped, min(len(markers), MOST_MARKERS - 1))
        markers[self._held : self._held + 1] = [end - here]

    def release(self, start: Floats, end: Floats, snapshot: BridgeSnapshot) -> bool:
        if self._touches(snapshot.own.position, end):
            self._layer.markers.clear()
        else:
            self.drag(start, end, snapshot)
        self._held = None
        return True

    def leave(self) -> None:
        self._held = None

    def _touches(self, first: Floats, second: Floats) -> bool:
        return bool(length(first - second) * self._layer.view.camera.scale < FINGERTIP)
