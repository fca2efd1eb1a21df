"""What lies under and round the radar picture: land, rings, the bearing scale and own ship."""

import math

import numpy as np
import shapely

from console.bridge.display import Display
from console.widgets import units
from console.widgets.canvas import Canvas
from console.widgets.outlines import polygon
from console.widgets.plan import Layer
from core.geometry import NAUTICAL_MILE, direction, from_compass, rotate, unit
from core.stations.bridge import BridgeSnapshot

RINGS = 5  # at most
_HULL = np.array([[11.0, 0.0], [3.0, 4.5], [-8.0, 4.0], [-8.0, -4.0], [3.0, -4.5]])
_TICKS = np.arange(0, 360, 5.0)


def ring_spacing(display: Display) -> float:
    scale = NAUTICAL_MILE if display.miles else 1.0
    return scale * units.round_step(display.radius / scale / RINGS)


class LandLayer(Layer[BridgeSnapshot]):
    name = "Charted land"
    hint = "The shoreline of a map. Echoes on it are not tracked"
    ink = "shore"
    depth = 10

    def status(self, snapshot: BridgeSnapshot) -> str:
        if snapshot.land is None:
            return "drop a GeoJSON file" if snapshot.frame else "needs fix and heading"
        return f"{shapely.get_num_coordinates(snapshot.land):,} points"

    def paint(self, canvas: Canvas, snapshot: BridgeSnapshot) -> None:
        if snapshot.land is not None:
            canvas.region(snapshot.land, "land", "shore")


class LearntLandLayer(Layer[BridgeSnapshot]):
    name = "Learnt shore"
    hint = "Where the radar has kept seeing land"
    ink = "shore"
    depth = 12

    def status(self, snapshot: BridgeSnapshot) -> str:
        if not snapshot.settings.tracking.learn_shore:
            return "not learning"
        if snapshot.learnt_land is None:
            return "none yet" if snapshot.video.frames else "needs radar video"
        return f"{snapshot.learnt_land.area / 1e4:,.1f} ha"

    def paint(self, canvas: Canvas, snapshot: BridgeSnapshot) -> None:
        if snapshot.learnt_land is not None and snapshot.settings.tracking.learn_shore:
            canvas.region(snapshot.learnt_land, canvas.palette.colour("shore", 0.6), None)


class RingsLayer(Layer[BridgeSnapshot]):
    name = "Rings and bearings"
    hint = "Range rings round the antenna, and the bearing scale"
    ink = "grid"
    depth = 25

    def __init__(self, display: Display) -> None:
        self._display = display

    def status(self, snapshot: BridgeSnapshot) -> str:
        if snapshot.reference == "bow":
            return "from the bow"
        return "magnetic" if snapshot.readings.magnetic else "true"

    def paint(self, canvas: Canvas, snapshot: BridgeSnapshot) -> None:
        centre, radius, scale = snapshot.antenna, self._display.radius, canvas.camera.scale
        spacing = ring_spacing(self._display)
        inner = spacing * np.arange(1, math.ceil(radius / spacing - 0.02))
        canvas.rings(centre, inner * scale, "grid")
        canvas.rings(centre, [radius * scale], "faint")
        spokes = unit(from_compass(_TICKS))
        lengths = np.where(_TICKS % 30 == 0, 9, np.where(_TICKS % 10 == 0, 6, 3))[:, None] / scale
        canvas.segments(centre + radius * spokes, centre + (radius + lengths) * spokes, "muted")
        toward = canvas.camera.toward(direction(spokes[::6]))
        outward = radius * scale + 18 + 5 * np.abs(toward[:, :1])
        pixels = canvas.camera.to_screen(centre) + outward * toward
        for degrees, pixel in zip(_TICKS[::6].tolist(), pixels, strict=True):
            canvas.text(pixel, f"{degrees:03.0f}")


class OwnShipLayer(Layer[BridgeSnapshot]):
    """Own ship with her heading line and vector, and the figures in the corners."""

    depth = 75

    def __init__(self, display: Display) -> None:
        self._display = display

    def paint(self, canvas: Canvas, snapshot: BridgeSnapshot) -> None:
        own, display, readings = snapshot.own, self._display, snapshot.readings
        if readings.heading is not None or snapshot.reference == "bow":
            canvas.line(
                [own.position, own.position + display.radius * unit(own.heading)],
                "text",
                1.0,
                opacity=0.6,
            )
        if display.motion(snapshot) == "true":
            tip = own.position + own.velocity * display.vector_time
            canvas.line([own.position, tip], "text", 1.5, dashed=True)
        hull = rotate(_HULL, float(direction(canvas.camera.toward(own.heading))))
        canvas.pen("text", 1.5)
        canvas.painter.setBrush(canvas.palette.colour("water"))
        canvas.painter.drawPolygon(polygon(hull + canvas.camera.to_screen(own.position)))
        heading = units.bearing(readings.heading, 1)
        heading += "" if readings.heading is None else " M" if readings.magnetic else " T"
        canvas.readouts(
            "top left",
            [
                ("HDG", heading),
                ("COG", units.bearing(readings.course)),
                ("SOG", units.knots(readings.speed)),
            ],
            17,
        )
        if readings.lat is not None and readings.lon is not None:
            place = [
                ("LAT", units.coordinate(readings.lat, 2, "NS")),
                ("LON", units.coordinate(readings.lon, 3, "EW")),
            ]
            canvas.readouts("bottom left", place, 13)
        canvas.readouts(
            "top right",
            [
                ("RANGE", units.scale(display.radius, display.miles)),
                ("RINGS", units.scale(ring_spacing(display), display.miles)),
                ("VIEW", display.orientation(snapshot)),
                ("VECTORS", f"{display.vector_time / 60:g} min {display.motion(snapshot)}"),
            ],
            13,
        )
