"""The robot in the Lab view: its pose and trail, its other hypotheses, and what it sees."""

import math
from collections.abc import Sequence

import numpy as np

from console.lab.layer import LabLayer, PartLayer
from console.lab.numbers import degrees, number
from console.widgets import units
from console.widgets.canvas import SIGMAS_95, Canvas
from core.geometry import Floats, Point
from core.localisation.localiser import Observation
from core.localisation.state import position_sigma
from core.stations.lab import LabSnapshot
from core.stations.lab.pose import PoseView

SIGHTING_TIME = 1.0  # s for which a look stays on the picture
COMPARED_INKS = (1, 4)
MOST_HYPOTHESES = 60  # drawn
SLIGHT = 1e-4  # probability below which a hypothesis is not drawn
WORTH_NAMING = 0.05  # probability


def _trail(canvas: Canvas, trail: Sequence[Point], ink: str | int, dashed: bool = False) -> None:
    points = np.reshape(trail, (-1, 2))
    for run in np.split(points, np.flatnonzero(np.isnan(points[:, 0]))):
        if len(run) > 1:
            canvas.line(run[~np.isnan(run[:, 0])], ink, 1.0, dashed, opacity=0.75)


def _roams(snapshot: LabSnapshot) -> bool:
    """Whether no walls bound where the robot may go."""
    return snapshot.room is None or snapshot.room.outline is None


class _PoseLayer(PartLayer[PoseView]):
    shows = PoseView


class RobotLayer(_PoseLayer):
    name, ink, depth = "Robot", "accent", 70
    hint = "The pose, with the ellipse that holds 95 %. Its outline is broken while in doubt."

    def describe(self, view: PoseView, snapshot: LabSnapshot) -> str:
        if (estimate := snapshot.estimate) is None:
            return "pose unknown"
        if estimate.health != "ok":
            return f"pose {estimate.health}"
        doubt = units.distance(float(position_sigma(estimate.covariance)))
        return (
            "pose from outside"
            if estimate.source == "outside"
            else f"±{doubt} by {estimate.source}"
        )

    def extent(self, snapshot: LabSnapshot) -> Floats | None:
        estimate = snapshot.estimate
        if estimate is None or not (estimate.located and _roams(snapshot)):
            return None
        reach = SIGMAS_95 * np.sqrt(estimate.covariance.diagonal()[:2])
        return np.array([estimate.pose[:2] - reach, estimate.pose[:2] + reach])

    def draw(self, canvas: Canvas, view: PoseView, snapshot: LabSnapshot) -> None:
        navigation = snapshot.navigation
        if navigation.leg is not None:
            under_way = navigation.moving and not snapshot.decision.offered
            canvas.pen("good" if under_way else "accent", 2)
            canvas.circle(navigation.leg.goal, 7)
        if (estimate := snapshot.estimate) is None:
            canvas.readouts("top left", [("POSE", "unknown")])
            return
        (x, y, heading), sound = estimate.pose, estimate.health == "ok"
        ink = self.ink if sound else "muted" if estimate.health == "stale" else "warning"
        if estimate.located:
            canvas.ellipse((x, y), estimate.covariance[:2, :2], ink)
        canvas.pen(ink, 1.5, dashed=not sound)
        canvas.circle((x, y), max(snapshot.settings.robot.radius * canvas.camera.scale, 2))
        canvas.spot((x, y), ink, heading)
        rows = [
            ("X", f"{number(x, 2)} m"),
            ("Y", f"{number(y, 2)} m"),
            ("HEADING", degrees(heading)),
        ]
        if view.speed is not None and estimate.health != "stale":
            rows.append(("SPEED", f"{number(view.speed, 2)} m/s"))
        rows += [("TO GO", units.distance(navigation.remaining))] if navigation.moving else []
        rows += [] if sound else [("POSE", estimate.health)]
        canvas.readouts("top left", rows)


class TrailLayer(_PoseLayer):
    name, ink, depth = "Trail", "accent", 45
    hint = "Where the robot has been. It breaks where the pose jumped or was in doubt."

    def extent(self, snapshot: LabSnapshot) -> Floats | None:
        view = snapshot.view(PoseView)
        return np.reshape(view.main.trail[::8], (-1, 2)) if view and _roams(snapshot) else None

    def draw(self, canvas: Canvas, view: PoseView, snapshot: LabSnapshot) -> None:
        _trail(canvas, view.main.trail, self.ink)


class HypothesesLayer(_PoseLayer):
    name, ink, depth = "Other poses", "warning", 65
    hint = "Where else the robot may be, while that is in doubt. The likelier, the larger the disc."

    def applies(self, view: PoseView) -> bool:
        return view.localising

    def describe(self, view: PoseView, snapshot: LabSnapshot) -> str:
        return f"{len(view.poses) - 1} followed" if len(view.poses) > 1 else "none"

    def draw(self, canvas: Canvas, view: PoseView, snapshot: LabSnapshot) -> None:
        if snapshot.estimate is None or snapshot.estimate.trusted:
            return
        poses, probabilities = view.poses[:MOST_HYPOTHESES].tolist(), view.probabilities.tolist()
        for index, ((x, y, heading), probability) in enumerate(
            zip(poses, probabilities, strict=False)
        ):
            if probability >= SLIGHT:
                radius = 8 + 22 * math.sqrt(probability)
                canvas.fill(self.ink, 0.18)
                canvas.circle((x, y), radius)
                if index:
                    canvas.spot((x, y), canvas.palette.colour(self.ink, 0.75), heading)
                if probability >= WORTH_NAMING:
                    canvas.label((x, y), units.percent(probability), "text", radius + 2)


class ComparedLayer(_PoseLayer):
    name, ink, depth = "EKF and UKF", COMPARED_INKS[0], 55
    hint = "The two filters side by side. The trail of the UKF is dashed."

    def applies(self, view: PoseView) -> bool:
        return bool(view.compared)

    def describe(self, view: PoseView, snapshot: LabSnapshot) -> str:
        places = [one.estimate.pose[:2] for one in view.compared if one.estimate]
        return f"{1000 * math.dist(*places):.0f} mm apart" if len(places) == 2 else ""

    def draw(self, canvas: Canvas, view: PoseView, snapshot: LabSnapshot) -> None:
        for one, ink in zip(view.compared, COMPARED_INKS, strict=True):
            _trail(canvas, one.trail, ink, dashed=ink == COMPARED_INKS[1])
            if one.estimate is not None and one.estimate.located:
                place = one.estimate.pose[:2]
                canvas.ellipse(place, one.estimate.covariance[:2, :2], ink, 0.06)
                canvas.label(place, one.name, ink, 16)


class ScanLayer(LabLayer):
    name, ink, depth = "Laser scan", "good", 50
    hint = "Where the beams of the latest scan ended"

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


class SightingLayer(_PoseLayer):
    name, ink, depth = "Sightings", 3, 52
    hint = "Landmarks, corners and walls as they were just seen. What fits nothing is dashed."

    def applies(self, view: PoseView) -> bool:
        return bool(view.main.observations)

    def describe(self, view: PoseView, snapshot: LabSnapshot) -> str:
        seen = _latest(view, snapshot.time)
        return f"{sum(one.used for one in seen)} of {len(seen)} fit" if seen else "none just now"

    def draw(self, canvas: Canvas, view: PoseView, snapshot: LabSnapshot) -> None:
        if snapshot.estimate is None:
            return
        for one in _latest(view, snapshot.time):
            robot = one.robot or snapshot.estimate.pose
            place, ink = robot.to_map(one.place), self.ink if one.used else "muted"
            canvas.line(np.array([robot[:2], place]), ink, 1.0, dashed=not one.used, opacity=0.6)
            canvas.pen(ink, 1.5)
            canvas.circle(place, 4)
            if not one.used:
                canvas.label(place, f"{one.label}?", ink)


def _latest(view: PoseView, now: float) -> list[Observation]:
    """The last look of each sensor."""
    recent = [one for one in view.main.observations[-60:] if now - one.time <= SIGHTING_TIME]
    last = {one.by_laser: one.time for one in recent}
    return [one for one in recent if one.time == last[one.by_laser]]
