"""The robot's pose, as a part of the Lab: given from outside, localised, or dead-reckoned."""

import math
from collections.abc import Sequence
from typing import Any, ClassVar

import msgspec
import numpy as np

from core.alerts import Level
from core.geometry import Floats, Pose
from core.hypotheses import HypothesisTree, Judge
from core.localisation import PoseEstimate, tree
from core.localisation.fixes import Fixes
from core.localisation.lineup import FilterView, Lineup
from core.localisation.localiser import Localiser
from core.localisation.state import CALIBRATION
from core.mapping import OccupancyGrid
from core.mapping.grid import GridLoaded
from core.messages import Command, Mark, Message, Row, Tick
from core.messages.base import Configure
from core.messages.maps import Room
from core.messages.robot import Landmarks, LaserScan, Odometry, PoseFix
from core.settings.localisation import LocalisationSettings
from core.stations.lab.mapping import ClearMap
from core.stations.lab.part import Context, Part

FIX_DOUBT = np.diag([0.01, 0.01, math.radians(0.5)]) ** 2
START_DOUBT = np.diag([0.05, 0.05, math.radians(3)]) ** 2
CLICK_DOUBT = np.diag([0.15, 0.15, math.radians(12)]) ** 2
SILENT = 3.0  # s without a reading, after which a localised pose is stale
TROUBLES = {
    "lost": "The pose is lost: what the robot sees does not fit the map",
    "ambiguous": "The pose is ambiguous: several places fit what the robot has seen",
    "uncertain": "The pose is uncertain: nothing on the map has been seen for some way",
    "stale": "The pose is out of date",
}


class SetPose(Command, frozen=True):
    """The operator says where the robot is."""

    x: float
    y: float
    heading: float


class ForgetPose(Command, frozen=True):
    """Search for the pose afresh."""


class PoseRow(Row, frozen=True):
    TABLE: ClassVar[str] = "pose"

    time_s: float
    x_m: float
    y_m: float
    heading_rad: float
    var_x: float
    cov_xy: float
    var_y: float
    var_heading: float
    health: str


class PoseView(msgspec.Struct, frozen=True):
    main: FilterView
    compared: tuple[FilterView, ...]
    speed: float | None  # by the latest odometry
    localising: bool  # whether a filter runs on a map
    poses: Floats  # (h, 3) of the hypotheses, the likeliest first
    probabilities: Floats  # (h,)
    calibration: tuple[tuple[float, float], ...]  # value and deviation of each of `CALIBRATION`


class PosePart(Part):
    def __init__(self, settings: LocalisationSettings) -> None:
        self._lineup = Lineup(settings)
        self._fixes, self._fix_frame = Fixes(), ""
        self._outside = False  # whether the fixes are the pose
        self._begun = False  # whether the localiser has had its first reading
        self._assumed = False  # whether it began at the origin, for want of a map
        self._placed = False  # whether the operator has given a pose
        self._heard = -math.inf
        self._loaded: OccupancyGrid | None = None

    @property
    def _localiser(self) -> Localiser:
        return self._lineup.main.localiser

    def estimate(self, time: float) -> PoseEstimate | None:
        if self._outside:
            fresh = self._fixes.age(time) <= self._localiser.settings.fix_timeout
            source = "outside" if self._fix_frame == "map" else "odometry"
            pose = self._fixes.at(time, self._lineup.odometer)
            return PoseEstimate(pose, FIX_DOUBT, "ok" if fresh else "stale", source)
        estimate = self._localiser.estimate(time)
        if estimate is not None and time - self._heard > SILENT:
            return msgspec.structs.replace(estimate, health="stale")
        return estimate

    def handle(self, message: Message | Command, lab: Context) -> None:
        match message:
            case Odometry():
                self._lineup.odometer.add(message.time, message.speed, message.turn_rate)
                self._hear(message.time, lab)
            case Tick() if self._outside or self._begun:
                self._tick(lab)
            case PoseFix():
                self._fix(message, lab)
            case Landmarks() | LaserScan():
                self._observe(message, lab)
            case Room() | GridLoaded() | ClearMap():
                self._set_map(message, lab)
            case SetPose(x=x, y=y, heading=heading) if math.isfinite(x + y + heading):
                self._move(Pose(x, y, heading), CLICK_DOUBT, "Set by the operator", lab)
            case ForgetPose() if self._localiser.has_map:
                self._move(None, CLICK_DOUBT, "Forgotten by the operator", lab)
            case Judge(tree=tree.TREE):
                self._judge(message, lab)
            case Configure():
                self._configure(lab)

    def view(self, lab: Context) -> PoseView | None:
        if not (self._outside or self._begun):
            return None
        bank = self._localiser.belief.bank.take(slice(0 if self._outside else None))
        mean, covariance = bank.state
        learnt = self._localiser.has_map and bank.size and lab.settings.localisation.calibrate
        values = (
            zip(mean[0, 3:], np.sqrt(covariance[0].diagonal()[3:]), strict=True) if learnt else ()
        )
        compared = self._lineup.compared.values()
        return PoseView(
            main=self._lineup.main.view(self.estimate(lab.time)),
            compared=tuple(one.view(one.localiser.estimate(lab.time)) for one in compared),
            speed=self._lineup.odometer.speed,
            localising=self._localiser.has_map and not self._outside,
            poses=mean[:, :3].copy(),
            probabilities=bank.weights.copy(),
            calibration=tuple((float(value), float(doubt)) for value, doubt in values),
        )

    def trees(self, lab: Context) -> Sequence[HypothesisTree]:
        if self._outside or not (self._begun and self._localiser.has_map):
            return ()
        return [tree.publish(self._localiser.belief, lab.time)]

    def summary(self, lab: Context) -> dict[str, Any]:
        if (view := self.view(lab)) is None or not view.calibration:
            return {}
        pairs = zip(CALIBRATION, view.calibration, strict=True)
        learnt = {quantity.key: round(value, 4) for quantity, (value, _) in pairs}
        return {"calibration": learnt, "late_readings": self._localiser.late}

    def tables(self, lab: Context) -> tuple[type[Row], ...]:
        return (PoseRow,) if self._outside or self._begun else ()

    def _hear(self, time: float, lab: Context) -> None:
        """Note a reading, and begin with the first."""
        self._heard = max(time, self._heard)
        if self._begun or self._outside:
            return
        self._begun = True
        if (start := lab.settings.localisation.start) is not None:
            self._place(time, Pose(*start), START_DOUBT, "The given start")
        elif not self._localiser.has_map and self._loaded is None:
            self._place(time, Pose(0.0, 0.0, 0.0), FIX_DOUBT, "Where the robot began")
            self._assumed = True
        self._lineup.compare()

    def _place(self, time: float, pose: Pose | None, doubt: Floats, cause: str) -> None:
        self._outside, self._begun, self._assumed = False, True, False
        self._lineup.place(time, pose, doubt, cause)
        self._lineup.compare()

    def _move(self, pose: Pose | None, doubt: Floats, cause: str, lab: Context) -> None:
        """Obey the operator, unless the pose is given from outside."""
        if self._outside and self._fix_frame == "map" and lab.pose_at(lab.time):
            lab.emit(
                Mark(lab.time, "note", "The pose comes from outside, so it cannot be set here")
            )
            return
        if lab.navigator.leg is not None:
            lab.navigator.stop("the pose was changed")
        self._place(lab.time, pose, doubt, cause)
        self._placed = True
        lab.emit(Mark(lab.time, "decision", f"Pose: {cause.lower()}"))

    def _fix(self, fix: PoseFix, lab: Context) -> None:
        given = self._placed or lab.settings.localisation.start is not None
        if fix.frame == "odom" and (self._fix_frame == "map" or self._localiser.has_map or given):
            return
        if fix.frame != self._fix_frame:
            self._fixes, self._fix_frame = Fixes(), fix.frame
        if math.isfinite(fix.time + sum(fix.pose)):
            self._fixes.add(fix.time, fix.pose)
            self._outside, self._lineup.compared = True, {}

    def _observe(self, reading: Landmarks | LaserScan, lab: Context) -> None:
        if self._outside and self._localiser.has_map and self._lineup.odometer.started:
            last = self.estimate(reading.time)
            if last is not None and last.health == "stale":
                self._place(reading.time, last.pose, CLICK_DOUBT, "The last pose from outside")
        if self._outside:
            return
        if self._lineup.odometer.started or self._localiser.has_map:
            self._hear(reading.time, lab)
            self._lineup.observe(reading, lab.time)
        if isinstance(reading, Landmarks) and not (lab.room and lab.room.landmarks):
            lab.warn("Landmarks are seen but none is on the map; open a map that has them")
        if self._localiser.late:
            lab.warn("Readings that came later than localisation.longest_delay allows were dropped")

    def _set_map(self, change: Room | GridLoaded | ClearMap, lab: Context) -> None:
        """Only a map from a file is localised on; the one being made would confirm any pose."""
        if not isinstance(change, Room):
            self._loaded = change.grid if isinstance(change, GridLoaded) else None
        self._lineup.set_map(lab.room, self._loaded)
        reckoned = self._fix_frame == "odom" if self._outside else self._assumed
        if reckoned and self._localiser.has_map:
            self._place(lab.time, None, FIX_DOUBT, "A map was opened")

    def _judge(self, command: Judge, lab: Context) -> None:
        belief = self._localiser.belief
        chosen = tree.chosen(belief, command.key)
        if command.verdict is None and command.key in belief.judgements:
            belief.judge(command.key, None, np.zeros(0, int), lab.time)
            lab.emit(
                Mark(lab.time, "decision", f"Pose: the verdict on {command.key} was taken back")
            )
        elif command.verdict is not None and chosen is not None:
            x, y = belief.bank.state.mean[chosen[0], :2]
            belief.judge(command.key, command.verdict, chosen, lab.time)
            text = f"Pose near {x:.1f}, {y:.1f} m was {command.verdict}"
            lab.emit(Mark(lab.time, "decision", text))

    def _configure(self, lab: Context) -> None:
        old, new = self._localiser.settings, lab.settings.localisation
        if new == old:
            return
        self._lineup.configure(new)
        if self._begun and new.start is not None and new.start != old.start:
            self._move(Pose(*new.start), START_DOUBT, "The given start", lab)
        if self._begun and not self._outside:
            self._lineup.compare()

    def _tick(self, lab: Context) -> None:
        if not self._outside:
            self._lineup.keep_up(lab.time)
        estimate = self.estimate(lab.time)
        self._lineup.lay_trails(lab.time, estimate, lab.settings.robot)
        if estimate is not None:
            (xx, xy, _), (_, yy, _), (*_, turn) = estimate.covariance.tolist()
            lab.emit(PoseRow(lab.time, *estimate.pose, xx, xy, yy, turn, estimate.health))
        if estimate is None:
            text = "The pose is unknown: set it, or let the robot see something on the map"
            lab.alerts.raise_(lab.time, "pose", "caution", text)
        elif estimate.trusted:
            lab.alerts.clear("pose")
        else:
            level: Level = "warning" if estimate.health == "lost" else "caution"
            lab.alerts.raise_(lab.time, "pose", level, TROUBLES[estimate.health])
