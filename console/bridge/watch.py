"""Telling the lookout what to watch: guard zones and echoes to acquire; and where it is blind."""

import math

import numpy as np

from console.bridge.display import Display
from console.widgets.canvas import Canvas
from console.widgets.panel import Desk
from console.widgets.plan import FINGERTIP, Layer, PlanView, Tool
from core.geometry import Floats, direction, length, unit
from core.messages.base import Configure
from core.settings.tracking import Zone
from core.stations.bridge import BridgeSnapshot
from core.tracking.lookout import Acquire
from core.tracking.zones import ZONES, GuardZone, guard_zones

NARROWEST = 8  # degrees; a drag along one bearing makes a ring
THINNEST = 0.03  # of the picture's radius; a drag round one range makes a sector from own ship


def set_zone(desk: Desk, number: int, zone: Zone | None) -> None:
    desk.send(Configure({f"tracking.guard_zone_{number}": zone}))


class ZoneLayer(Layer[BridgeSnapshot]):
    """It cannot be hidden: a zone that is armed is always in sight."""

    depth = 28

    def paint(self, canvas: Canvas, snapshot: BridgeSnapshot) -> None:
        ringing = {alert.key for alert in snapshot.alerts}
        for number, zone in guard_zones(snapshot.settings.tracking).items():
            ink = "alarm" if f"zone/{number}" in ringing else "good"
            canvas.label(_draw(canvas, snapshot, zone, ink), f"Zone {number}", "muted")


class BlankLayer(Layer[BridgeSnapshot]):
    """Where the radar says that it does not transmit. It cannot be hidden: no echo there does
    not mean no boat there."""

    depth = 22

    def paint(self, canvas: Canvas, snapshot: BridgeSnapshot) -> None:
        state = snapshot.radar and snapshot.radar.state
        if not state or not math.isfinite(snapshot.reach):
            return
        bow = snapshot.own.heading - math.radians(snapshot.settings.radar.bearing_offset)
        for sector in (one for one in state.blanked if one.on):
            sweep = (sector.end - sector.start) % 360
            spokes = unit(bow - np.radians(sector.start + np.linspace(0, sweep, 61)))
            outline = snapshot.antenna + snapshot.reach * np.vstack([(0, 0), spokes, (0, 0)])
            canvas.area(outline, "muted", 0.14)
            canvas.line(outline, "faint", 1.0)
            shown = min(snapshot.reach, canvas.rect.height() / 2 / canvas.camera.scale)
            middle = snapshot.antenna + 0.7 * shown * spokes[len(spokes) // 2]
            canvas.text(canvas.camera.to_screen(middle), "BLANKED")


class ZoneTool(Tool[BridgeSnapshot]):
    name = "Guard zone"
    key = "G"
    icon = "zone"
    hint = "Drag from corner to corner, or outwards for a ring; click a zone to remove it"

    def __init__(self, desk: Desk, display: Display) -> None:
        self._desk, self._display = desk, display
        self._draft: Zone | None = None

    def drag(self, start: Floats, end: Floats, snapshot: BridgeSnapshot) -> None:
        offsets = np.array([start, end]) - snapshot.own.position
        inner, outer = sorted(length(offsets).round().tolist())
        first, last = (np.degrees(snapshot.own.heading - direction(offsets)).round() % 360).tolist()
        if (last - first) % 360 > 180:
            first, last = last, first
        if (last - first) % 360 < NARROWEST:
            first = last = 0.0
        if outer - inner < THINNEST * self._display.radius:
            inner = 0.0
        self._draft = (inner, outer, first, last)

    def release(self, start: Floats, end: Floats, snapshot: BridgeSnapshot) -> bool:
        zones, own = guard_zones(snapshot.settings.tracking), snapshot.own
        if self._draft is not None:
            free = next((number for number in ZONES if number not in zones), ZONES[-1])
            set_zone(self._desk, free, self._draft)
            return True
        for number, zone in zones.items():
            if zone.holds(end - own.position, own.heading):
                set_zone(self._desk, number, None)
                return True
        return False

    def leave(self) -> None:
        self._draft = None

    def paint(self, canvas: Canvas, snapshot: BridgeSnapshot) -> None:
        if self._draft is not None:
            _draw(canvas, snapshot, GuardZone.of(self._draft), "accent")


class AcquireTool(Tool[BridgeSnapshot]):
    name = "Acquire an echo"
    key = "T"
    icon = "target"
    hint = "Click an echo to track it"

    def __init__(self, desk: Desk, view: PlanView[BridgeSnapshot]) -> None:
        self._desk, self._view = desk, view

    def release(self, start: Floats, end: Floats, snapshot: BridgeSnapshot) -> bool:
        if snapshot.plots is None:
            self._desk.notify("There is no radar picture to acquire an echo from.")
        else:
            x, y = end.tolist()
            self._desk.send(Acquire((x, y), FINGERTIP / self._view.camera.scale))
        return True


def _draw(canvas: Canvas, snapshot: BridgeSnapshot, zone: GuardZone, ink: str) -> Floats:
    """Returns the corner that the label goes to."""
    inner, outer = (arc + snapshot.own.position for arc in zone.arcs(snapshot.own.heading))
    outline = np.concatenate([outer, inner[::-1], outer[:1]])
    canvas.area(outline, ink, 0.08)
    for edge in (inner, outer) if math.isclose(zone.sweep, math.tau) else (outline,):
        canvas.line(edge, ink, 1.0)
    return np.asarray(outer[-1])
