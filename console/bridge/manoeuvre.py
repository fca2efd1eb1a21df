"""A manoeuvre on the picture: its trial ahead in time, its cost grid, and how to steer it."""

import functools
import itertools
import math
from collections.abc import Callable

import numpy as np
from PySide6.QtGui import QImage

from console.bridge.display import Display
from console.widgets import units
from console.widgets.canvas import Canvas
from console.widgets.plan import Layer
from core.decisions import Suggestion
from core.geometry import Floats, direction, length
from core.paths import Path
from core.planning.costs import CostMap, Situation, cost_map
from core.planning.guidance import rest_of
from core.stations.bridge import BridgeSnapshot

COURSE_TRIAL = 2.0  # warning times for which the present course can be tried
COST_RANGE = (0.15, 60.0)  # metres of detour a metre, from clear to the deepest shade
COST_OPACITY = 0.6
STEADY_SPEED = 1e-3  # share of a path's top speed by which its steps may differ


def trial_path(snapshot: BridgeSnapshot, shown: Suggestion | None) -> Path:
    """The path on offer, else the rest of the accepted one, else the present course."""
    own, pilot, accepted = snapshot.own, snapshot.pilot, snapshot.decision.accepted
    if shown is not None:
        return shown.path
    if accepted is not None and pilot.guidance is not None:
        return rest_of(accepted.path, pilot.guidance.clock, own)
    seconds = np.array([0.0, COURSE_TRIAL * pilot.traffic.scale.warning if pilot.traffic else 1.0])
    return Path(own.position + seconds[:, None] * own.velocity, own.time + seconds)


class TrialLayer(Layer[BridgeSnapshot]):
    """Where everyone would be, each target within the circle that is to be kept clear."""

    depth = 72

    def __init__(
        self, display: Display, trial: Callable[[], tuple[Suggestion | None, float]]
    ) -> None:
        self._display, self._trial = display, trial

    def paint(self, canvas: Canvas, snapshot: BridgeSnapshot) -> None:
        (shown, ahead), traffic = self._trial(), snapshot.pilot.traffic
        if not ahead or traffic is None:
            return
        path, time = trial_path(snapshot, shown), snapshot.time + ahead
        own, step = path.at(time), path.at(time + 0.5) - path.at(time - 0.5)
        places, bows, _ = traffic.forecast(np.linspace(snapshot.time, time, 24))
        gaps = length(places[:, -1] - own)
        for wake, bow, gap, limit in zip(places, bows[:, -1], gaps, traffic.limits, strict=True):
            ink = "warning" if gap < limit else "muted"
            canvas.line(wake, ink, 1.0, opacity=0.6)
            canvas.spot(
                wake[-1], ink, float(direction(bow)) if np.ptp(wake, axis=0).any() else None
            )
            canvas.pen(ink, 2.0 if gap < limit else 1.0, dashed=gap >= limit)
            canvas.circle(wake[-1], limit * canvas.camera.scale)
        canvas.spot(own, "accent", float(direction(step)) if step.any() else None)
        rows = [("TRIAL", f"+{units.duration(ahead)}")]
        if len(gaps):
            nearest = int(gaps.argmin())
            canvas.line([own, places[nearest, -1]], "accent", 1.0)
            name = traffic.encounters[nearest].target.id
            rows.append(("NEAREST", f"{name} at {self._display.distance(float(gaps[nearest]))}"))
        canvas.readouts("bottom right", rows)


def engine_orders(path: Path) -> list[tuple[Floats, str]]:
    """Where a path slows down and where it gathers way again, each with the speed that follows."""
    speeds = length(np.diff(path.points, axis=0)) / np.diff(path.times)
    trends = np.sign(np.diff(speeds)) * (np.abs(np.diff(speeds)) > STEADY_SPEED * speeds.max())
    orders, start = [], 0
    for _, run in itertools.groupby(trends):
        end = start + len(list(run))
        if abs(speeds[end] - speeds[start]) > speeds.max() / 4:
            # A path that halts and at once goes on has no step at rest.
            halts = speeds[end] < speeds.max() / 3 and speeds[end] < speeds[start]
            orders.append((path.points[start], "Stop" if halts else units.knots(speeds[end])))
        start = end
    return orders


class EngineLayer(Layer[BridgeSnapshot]):
    """The changes of speed along the path on offer, or else the accepted one."""

    depth = 61

    def __init__(self, shown: Callable[[], Suggestion | None]) -> None:
        self._shown = shown
        self._orders = functools.lru_cache(maxsize=1)(engine_orders)

    def paint(self, canvas: Canvas, snapshot: BridgeSnapshot) -> None:
        shown = self._shown()
        if subject := shown or snapshot.decision.accepted:
            ink = "accent" if shown else "good"
            for place, text in self._orders(subject.path):
                canvas.spot(place, ink)
                canvas.label(place, text, ink)


class CostLayer(Layer[BridgeSnapshot]):
    """What the search paid to be in each cell, at the trial's time."""

    name = "Cost grid"
    hint = "What the search for a path kept away from: the deeper the shade, the more so"
    ink = "warning"
    depth = 12
    visible = False

    def __init__(self, ahead: Callable[[], float]) -> None:
        self._ahead = ahead
        self._made: tuple[Situation, CostMap] | None = None

    def status(self, snapshot: BridgeSnapshot) -> str:
        return "shown with a path" if snapshot.pilot.situation is None else "at the trial's time"

    def paint(self, canvas: Canvas, snapshot: BridgeSnapshot) -> None:
        if (situation := snapshot.pilot.situation) is None:
            return
        if self._made is None or self._made[0] is not situation:
            self._made = situation, cost_map(situation, whole=True)
        frame, (grid, *_), _ = costs = self._made[1]
        rates = costs.rates(snapshot.time + self._ahead() - situation.own.time)
        low, high = COST_RANGE
        depth = np.log(np.clip(rates / situation.scale.speed, low, high) / low) / math.log(
            high / low
        )
        colour = canvas.palette.colour(self.ink)
        pixels = np.empty((*grid.shape, 4), np.uint8)
        pixels[..., :3] = colour.red(), colour.green(), colour.blue()
        pixels[..., 3] = 255 * COST_OPACITY * depth * np.isfinite(rates)
        rows, columns = grid.shape
        image = QImage(pixels.tobytes(), columns, rows, QImage.Format.Format_RGBA8888).copy()
        painter, size = canvas.painter, np.array([columns, rows]) * grid.cell
        painter.save()
        painter.setTransform(canvas.camera.transform(), True)
        painter.translate(frame.x, frame.y)
        painter.rotate(math.degrees(frame.heading))
        painter.translate(*grid.origin)
        painter.scale(grid.cell, grid.cell)
        painter.drawImage(0, 0, image)
        painter.restore()
        outline = grid.origin + size * [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]
        canvas.line(frame.to_map(outline), self.ink, 1.0, opacity=0.4)


class GuidanceLayer(Layer[BridgeSnapshot]):
    """The helmsman's figures for the accepted path, under own ship's."""

    depth = 76

    def paint(self, canvas: Canvas, snapshot: BridgeSnapshot) -> None:
        if (guidance := snapshot.pilot.guidance) is None:
            return
        course, off = guidance.course, guidance.cross_track
        if snapshot.readings.heading is not None:  # from the map's north to the compass's
            course += snapshot.readings.heading - snapshot.own.heading
        side = "" if abs(off) < 0.5 else " stbd" if off > 0 else " port"
        rows = [
            ("STEER", units.bearing(course)),
            ("SPEED", units.knots(guidance.speed)),
            ("XTE", f"{abs(off):.0f} m{side}"),
            ("TO GO", units.duration(guidance.to_go)),
        ]
        canvas.corner("top left", 0, 6)
        canvas.readouts("top left", rows, 17)
