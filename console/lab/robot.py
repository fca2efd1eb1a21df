"""The robot in the Lab view: its pose and trail, its other hypotheses, and what it sees."""

import math
from collections.abc import Sequence

import numpy as np

from console.lab.layer import LabLayer
from console.widgets import units
from console.widgets.canvas import Canvas
from core.geometry import Floats, Point
from core.localisation.lineup import FilterView
from core.localisation.localiser import Observation
from core.localisation.state import position_sigma
from core.stations.lab import LabSnapshot
from core.stations.lab.pose import PoseView

SIGHTING_TIME = 1.0  # s for which a look stays on the picture
COMPARED_INKS = (1, 4)
MOST_HYPOTHESES = 60  # drawn
SLIGHT = 1e-4  # probability below which a hypothesis is not drawn


def _trail(canvas: Canvas, trail: Sequence[Point], ink: str | int, dashed: bool = False) -> None:
    points = np.reshape(trail, (-1, 2))
    for run in np.split(points, np.flatnonzero(np.isnan(points[:, 0]))):
        if len(run) > 1:
            canvas.line(run[~np.isnan(run[:, 0])], ink, 1.0, dashed, opacity=0.75)


class RobotLayer(LabLayer):
    """A pose that cannot be trusted has a broken outline, and says why."""

    name, ink, depth = "Robot", "accent", 70

    def wanted(self, snapshot: LabSnapshot) -> bool:
        return snapshot.view(PoseView) is not None

    def status(self, snapshot: LabSnapshot) -> str:
        if (estimate := snapshot.estimate) is None:
            return "pose unknown"
        doubt = units.distance(float(position_sigma(estimate.covariance)))
        return f"{estimate.source}, ±{doubt}" if estimate.health == "ok" else estimate.health

    def extent(self, snapshot: LabSnapshot) -> Floats | None:
        walled = snapshot.room is not None and snapshot.room.outline is not None
        estimate = snapshot.estimate
        trusted = estimate is not None and estimate.health not in ("ambiguous", "lost")
        return np.array([estimate.pose[:2]]) if estimate and trusted and not walled else None

    def paint(self, canvas: Canvas, snapshot: LabSnapshot) -> None:
        navigation = snapshot.navigation
        if navigation.leg is not None:
            canvas.pen(
                "good" if navigation.moving and not snapshot.decision.offered else "accent", 2
            )
            canvas.circle(navigation.leg.goal, 7)
        if (estimate := snapshot.estimate) is None:
            canvas.readouts("top left", [("POSE", "unknown")])
            return
        (x, y, heading), trusted = estimate.pose, estimate.health == "ok"
        ink = self.ink if trusted else "muted" if estimate.health == "stale" else "warning"
        if estimate.health not in ("ambiguous", "lost"):
            canvas.ellipse((x, y), estimate.covariance[:2, :2], ink)
        canvas.pen(ink, 1.5, dashed=not trusted)
        canvas.circle((x, y), max(snapshot.settings.robot.radius * canvas.camera.scale, 2))
        canvas.spot((x, y), ink, heading)
        rows = [
            ("X", f"{x:.2f} m"),
            ("Y", f"{y:.2f} m"),
            ("HEADING", f"{math.degrees(heading):.0f}°"),
        ]
        rows += [] if trusted else [("POSE", estimate.health)]
        rows += [("TO GO", units.distance(navigation.remaining))] if navigation.moving else []
        canvas.readouts("top left", rows, 13)


class TrailLayer(LabLayer):
    name, ink, depth = "Trail", "accent", 45

    def wanted(self, snapshot: LabSnapshot) -> bool:
        return snapshot.view(PoseView) is not None

    def paint(self, canvas: Canvas, snapshot: LabSnapshot) -> None:
        if view := snapshot.view(PoseView):
            _trail(canvas, view.main.trail, self.ink)


class HypothesesLayer(LabLayer):
    """The other places where the robot may be. The likelier, the larger the ring."""

    name, ink, depth = "Hypotheses", "warning", 65

    def wanted(self, snapshot: LabSnapshot) -> bool:
        return (view := snapshot.view(PoseView)) is not None and view.localising

    def status(self, snapshot: LabSnapshot) -> str:
        view = snapshot.view(PoseView)
        return f"{len(view.poses)} followed" if view else ""

    def paint(self, canvas: Canvas, snapshot: LabSnapshot) -> None:
        if (view := snapshot.view(PoseView)) is None or snapshot.estimate is None:
            return
        if snapshot.estimate.health == "ok":
            return
        shown = zip(
            view.poses[:MOST_HYPOTHESES].tolist(), view.probabilities.tolist(), strict=False
        )
        for index, ((x, y, heading), probability) in enumerate(shown):
            if probability >= SLIGHT:
                canvas.fill(self.ink, 0.18)
                canvas.circle((x, y), 8 + 22 * math.sqrt(probability))
                if index:
                    canvas.spot((x, y), canvas.palette.colour(self.ink, 0.75), heading)
                if probability >= 0.05:
                    canvas.label((x, y), units.percent(probability), "text", 20)


class ComparedLayer(LabLayer):
    name, ink, depth = "EKF and UKF", COMPARED_INKS[0], 55

    def wanted(self, snapshot: LabSnapshot) -> bool:
        return (view := snapshot.view(PoseView)) is not None and bool(view.compared)

    def status(self, snapshot: LabSnapshot) -> str:
        places = [one.estimate.pose[:2] for one in self._tracks(snapshot) if one.estimate]
        return f"{1000 * math.dist(*places):.0f} mm apart" if len(places) == 2 else ""

    def paint(self, canvas: Canvas, snapshot: LabSnapshot) -> None:
        for track, ink in zip(self._tracks(snapshot), COMPARED_INKS, strict=False):
            _trail(canvas, track.trail, ink, dashed=ink == COMPARED_INKS[1])
            if track.estimate is not None and track.estimate.health in ("ok", "uncertain"):
                place = track.estimate.pose[:2]
                canvas.ellipse(place, track.estimate.covariance[:2, :2], ink, 0.06)
                canvas.label(place, track.name, ink, 16)

    def _tracks(self, snapshot: LabSnapshot) -> Sequence[FilterView]:
        return view.compared if (view := snapshot.view(PoseView)) else ()


class ScanLayer(LabLayer):
    name, ink, depth = "Laser scan", "good", 50

    def wanted(self, snapshot: LabSnapshot) -> bool:
        return any(sensor.name == "Laser" for sensor in snapshot.sensors)

    def status(self, snapshot: LabSnapshot) -> str:
        if (scan := snapshot.scan) is None:
            return "no recent scan"
        returns = f"{np.isfinite(scan.ranges).sum()} of {len(scan.ranges)} beams returned"
        return returns if snapshot.scan_pose else "no pose to draw it from"

    def paint(self, canvas: Canvas, snapshot: LabSnapshot) -> None:
        if snapshot.scan is not None and snapshot.scan_pose is not None:
            canvas.dots(snapshot.scan_pose.to_map(snapshot.scan.points()), self.ink, 3.0)


class SightingLayer(LabLayer):
    """Landmarks, corners and walls as they were seen. What fitted nothing is dashed."""

    name, ink, depth = "Sightings", 3, 52

    def wanted(self, snapshot: LabSnapshot) -> bool:
        return (view := snapshot.view(PoseView)) is not None and bool(view.main.observations)

    def status(self, snapshot: LabSnapshot) -> str:
        seen = self._latest(snapshot)
        return f"{sum(one.used for one in seen)} of {len(seen)} fit" if seen else "none just now"

    def paint(self, canvas: Canvas, snapshot: LabSnapshot) -> None:
        if snapshot.estimate is None:
            return
        for one in self._latest(snapshot):
            robot = one.robot or snapshot.estimate.pose
            place, ink = robot.to_map(one.place), self.ink if one.used else "muted"
            canvas.line(np.array([robot[:2], place]), ink, 1.0, dashed=not one.used, opacity=0.6)
            canvas.pen(ink, 1.5)
            canvas.circle(place, 4)
            if not one.used:
                canvas.label(place, f"{one.label}?", ink)

    def _latest(self, snapshot: LabSnapshot) -> list[Observation]:
        """The last look of each sensor."""
        view = snapshot.view(PoseView)
        observations = view.main.observations[-60:] if view else ()
        recent = [one for one in observations if snapshot.time - one.time <= SIGHTING_TIME]
        last = {one.by_laser: one.time for one in recent}
        return [one for one in recent if one.time == last[one.by_laser]]
