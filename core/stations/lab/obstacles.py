"""The probability map of moving obstacles, as a part of the Lab."""

import math
from collections.abc import Sequence
from typing import Any

import msgspec
import numpy as np
import shapely

from core.geometry import Floats, Point, Pose
from core.hypotheses import HypothesisTree, Judge
from core.messages import Command, Message, Row, Tick
from core.messages.base import Configure
from core.messages.maps import Room
from core.messages.robot import Objects
from core.obstacles.belief import Belief
from core.obstacles.estimator import ObstacleMap
from core.obstacles.register import FALSE, NEW, Association
from core.obstacles.tree import TREE, obey, publish
from core.paths import Path
from core.stations.lab.errands import OWNER, Errand, Errands
from core.stations.lab.legs import REJECTED, Abandoned, Arrived, Departed
from core.stations.lab.obstacle_paths import RiskPlanner
from core.stations.lab.part import Context, Part
from core.stations.lab.routing import ShortestPath

OPEN_FIELD = 2.0  # sensor ranges round the place of the first look, when nothing bounds the field
MOST_DETECTIONS = 64  # of one look
SILENCE = 3.0  # s without a look, after which the operator is told
STALE_VIEW = 1.5  # s after which the cone and its detections are no longer drawn


class AssociationRow(Row, frozen=True):
    """A decision about a detection, written at the moment when it is made."""

    TABLE = "associations"

    time_s: float
    detected_s: float
    x_m: float
    y_m: float
    state: str
    source: str
    obstacle_id: int | None
    error_probability: float

    @classmethod
    def of(cls, one: Association, time: float) -> "AssociationRow":
        source = {NEW: "new", FALSE: "false"}.get(one.choice, "known")
        number = None if one.choice == FALSE else one.obstacle + 1
        return cls(time, one.time, *one.position, one.state, source, number, one.error)


class ObstacleView(msgspec.Struct, frozen=True):
    belief: Belief
    cone: Floats | None  # (n, 2) the outline of what the latest look covered; None if that is old
    detections: tuple[tuple[Point, str], ...]  # of that look, with the names that are decided
    errand: Errand | None
    path: Path | None  # the rest of the one under way
    chance: float | None  # of a collision on it


class ObstaclePart(Part):
    """Idle until `obstacles.count` is set. It then plans every path of the navigator."""

    def __init__(self) -> None:
        self.planner: RiskPlanner | None = None
        self._errands = Errands()
        self._middle: Point | None = None  # of the field, should nothing else bound it
        self._seen = self._reviewed = -math.inf
        self._cone: Floats = np.zeros((0, 2))
        self._detections: tuple[tuple[Point, str], ...] = ()

    def handle(self, message: Message | Command, lab: Context) -> None:
        if self._middle is None and isinstance(message, Objects) and lab.settings.obstacles.count:
            self._middle = _middle(message, lab)
        if isinstance(message, Configure | Room) or self.planner is None:
            self._configure(lab)
        if (planner := self.planner) is None:
            return
        match message:
            case Objects():
                self._look(message, planner.estimator, lab)
                self._review(planner, lab, after=0.9)
            case Tick():
                planner.guard(lab)
                self._tick(planner, lab)
            case Judge(tree=tree) if tree == TREE:
                obey(planner.estimator, message)
                self._review(planner, lab, after=0.0)
            case Configure():
                self._review(planner, lab, after=0.0)
            case Departed():
                planner.departed(lab)
            case Abandoned(leg=leg, reason=reason) if (reason, leg) == (
                REJECTED,
                lab.navigator.leg,
            ):
                planner.rejected()
            case Arrived(leg=leg) if lab.navigator.offered == leg:
                lab.navigator.withdraw()
        self._errands.handle(message, lab)

    def view(self, lab: Context) -> ObstacleView | None:
        if self.planner is None:
            return None
        fresh = lab.time - self._seen <= STALE_VIEW
        cone, detections = (self._cone, self._detections) if fresh else (None, ())
        belief, path = self.planner.estimator.belief, lab.navigator.remaining()
        return ObstacleView(
            belief, cone, detections, self._errands.present, path, self.planner.chance
        )

    def trees(self, lab: Context) -> Sequence[HypothesisTree]:
        return [publish(self.planner.estimator)] if self.planner else []

    def summary(self, lab: Context) -> dict[str, Any]:
        if self.planner is None:
            return {}
        belief = self.planner.estimator.belief
        return {
            "obstacles_known": sum(entry.known for entry in belief.register),
            "obstacles_expected": round(float(belief.existence.sum()), 2),
        }

    def _configure(self, lab: Context) -> None:
        settings = lab.settings.obstacles
        if not settings.count:
            if self.planner is not None:
                lab.navigator.finish(OWNER, "Stopped: the obstacle map was turned off")
                lab.navigator.planner = ShortestPath()
                lab.alerts.set_group(lab.time, "obstacles", "caution", {})
                self.planner, self._errands = None, Errands()
        elif (area := self._area(lab)) is not None:
            if self.planner is None:
                self.planner = RiskPlanner(ObstacleMap(area, settings, lab.time))
                lab.navigator.planner, self._seen = self.planner, lab.time
            self.planner.estimator.configure(area, settings)

    def _area(self, lab: Context) -> shapely.Geometry | None:
        """The area of the settings, or the room, or else a square round the first look."""
        settings, room = lab.settings.obstacles, lab.room
        floor = room.floor() if room else None
        if settings.area is not None:
            box = shapely.box(*settings.area)
            area = box if floor is None else box.intersection(floor)
            if area.area > 0:
                return area.buffer(0)
            lab.warn("obstacles.area covers no floor, and is ignored")
        if floor is not None and floor.area > 0:
            return floor
        if self._middle is None:
            return None
        centre = shapely.Point(self._middle)
        return centre.buffer(OPEN_FIELD * settings.sensor_range, cap_style="square")

    def _look(self, look: Objects, estimator: ObstacleMap, lab: Context) -> None:
        settings, field = lab.settings.obstacles, estimator.belief.field
        pose = lab.pose_at(look.time)
        frame = Pose(0.0, 0.0, 0.0) if look.frame == "map" else pose
        if frame is None or look.time < estimator.belief.time - settings.step:
            lab.warn("The obstacle map left out looks that came late, or without a trusted pose")
            return
        positions = frame.to_map(np.reshape([one.position[:2] for one in look.seen], (-1, 2)))
        sigmas = np.array([one.sigma or settings.sigma for one in look.seen])
        sigmas = np.where(np.isfinite(sigmas) & (sigmas > 1e-6), sigmas, settings.sigma)
        usable = np.asarray(np.isfinite(positions).all(axis=1))
        places = shapely.points(positions[usable])
        usable[usable] = shapely.dwithin(field.area, places, 3 * sigmas[usable])
        if not usable.all():
            lab.warn("Some objects lie outside the obstacle map; see obstacles.area")
        if usable.sum() > MOST_DETECTIONS:
            lab.warn(f"The obstacle map takes only the first {MOST_DETECTIONS} objects of a look")
        if look.visible is not None and np.isfinite(look.visible).all():
            cone = frame.to_map(np.reshape(look.visible, (-1, 2)))
        elif pose is not None:
            cone = field.cone(pose, settings.sensor_range, math.radians(settings.sensor_angle))
        else:  # a fixed camera, say
            cone = shapely.get_coordinates(field.area.envelope)
        kept = np.flatnonzero(usable)[:MOST_DETECTIONS]
        estimator.look(look.time, positions[kept], sigmas[kept], cone)
        register = estimator.belief.register
        names = {
            entry.last: str(number)
            for number, entry in enumerate(register, 1)
            if entry.known and not entry.waiting
        }
        points = [(x, y) for x, y in positions[kept].tolist()]
        self._detections = tuple((point, names.get((look.time, point), "")) for point in points)
        self._seen, self._cone = look.time, cone
        lab.emit(*(AssociationRow.of(one, lab.time) for one in estimator.belief.associations))

    def _tick(self, planner: RiskPlanner, lab: Context) -> None:
        settings, estimator = lab.settings.obstacles, planner.estimator
        if lab.time - estimator.belief.time >= 2 * settings.step:
            estimator.wait(lab.time - settings.step)  # a look that is on its way is still in time
        if lab.time - self._seen > SILENCE:
            text = "No object detections: the obstacle map is only a prediction"
            lab.alerts.raise_(lab.time, "obstacles/blind", "caution", text)
        else:
            lab.alerts.clear("obstacles/blind")
        self._errands.follow_setting(lab)
        self._review(planner, lab, after=1.5)

    def _review(self, planner: RiskPlanner, lab: Context, after: float) -> None:
        """Review paths if that many steps have passed; looks are given the first turn."""
        if lab.time - self._reviewed >= after * lab.settings.obstacles.step:
            self._reviewed = lab.time
            planner.review(lab)


def _middle(look: Objects, lab: Context) -> Point | None:
    """Where the robot is, or without one where a fixed camera sees something."""
    if (pose := lab.pose_at(look.time)) is not None:
        return pose.x, pose.y
    places = [one.position[:2] for one in look.seen if np.isfinite(one.position).all()]
    if look.frame != "map" or not places:
        return None
    x, y = np.mean(places, axis=0).tolist()
    return x, y
