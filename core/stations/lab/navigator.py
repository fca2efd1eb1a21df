"""Paths for the robot: suggested, accepted, driven, and given up the moment that is in doubt."""

import math
from collections.abc import Sequence
from typing import Protocol

import msgspec
import numpy as np
import shapely

from core.decisions import SHELF_LIFE, Accept, Reject, Stop, Suggestion
from core.geometry import Point, Pose, length
from core.mapping import OccupancyGrid
from core.messages import Command, Mark, Message, Tick
from core.messages.maps import Room
from core.messages.robot import Halt, LaserScan
from core.paths import Path
from core.planning.robot import Floor
from core.settings.robot import RobotSettings
from core.stations.lab.floors import build_floor
from core.stations.lab.follower import Follower
from core.stations.lab.part import Context

OPERATOR = "operator"
GUARD_TIME = 2.0  # s of travel ahead that the laser must show to be clear
GUARD_RADII = 4.0  # and at least this many radii
GUARD_WIDTH = 0.9  # radii from the path within which a return blocks it
GUARD_RETURNS = 2  # one stray return blocks nothing
STALL_TIME = 5.0  # s of being driven without moving, after which the robot is stuck
REPLAN_TIME = 0.5  # s
REMARK_TIME = 8.0  # s for which a caution, or an acknowledged warning, stays
HALT_REPEATS = 3  # a datagram can be lost
NEAR_ENOUGH = 3.0  # radii from a goal where the robot does not fit, at which a path may end


class SetGoal(Command, frozen=True):
    """Ask for a path to a place, and perhaps to face some way there."""

    x: float
    y: float
    heading: float | None = None


class Leg(msgspec.Struct, frozen=True):
    """Where a path leads, and for whom.

    With `series`, such as "the whole search", the operator is also offered to accept all of that
    owner's legs at once. They then follow on unasked, until a stop or `Navigator.finish`.
    """

    goal: Point
    owner: str = OPERATOR
    heading: float | None = None  # to turn to on arrival
    purpose: str = "Drive to the goal"
    series: str = ""


class Departed(Message, frozen=True):
    leg: Leg


class Arrived(Message, frozen=True):
    leg: Leg


class Abandoned(Message, frozen=True):
    """A leg, offered or under way, was rejected, stopped or displaced by another owner's."""

    leg: Leg
    reason: str


class Planner(Protocol):
    def plan(self, lab: Context, start: Pose, leg: Leg) -> Sequence[Suggestion]:
        """Paths that set out now, the best first; none if there is no way."""


class ShortestPath:
    """The usual planner. It crosses floor that the laser has not seen only if it must."""

    def plan(self, lab: Context, start: Pose, leg: Leg) -> Sequence[Suggestion]:
        robot = lab.settings.robot
        unwalled = lab.occupancy() is not None and (lab.room is None or lab.room.outline is None)
        for mapped_only in (True, False) if unwalled else (False,):
            floor = lab.navigator.floor([start[:2], leg.goal], mapped_only)
            slack = NEAR_ENOUGH * robot.radius
            if path := floor.path(start[:2], leg.goal, robot.speed, lab.time, tolerance=slack):
                advice = f"{leg.purpose}: {path.length:.1f} m, {np.ptp(path.times):.0f} s"
                unseen = unwalled and not mapped_only
                return [Suggestion(path, advice + unseen * ", over unmapped floor", not unseen)]
        return []


class NavigationView(msgspec.Struct, frozen=True):
    leg: Leg | None  # on offer, or else under way
    moving: bool
    remaining: float  # m
    series: str  # the series that the operator has accepted, if any


class Navigator:
    """The only part of the Lab that sends to the robot. A part may replace `planner`."""

    def __init__(self, lab: Context) -> None:
        self.planner: Planner = ShortestPath()
        self.leg: Leg | None = None  # under way
        self.offered: Leg | None = None
        self.travelled = 0.0  # m along accepted paths
        self._lab = lab
        self._follower: Follower | None = None
        self._series: Leg | None = None  # the latest leg of the series that was accepted
        self._offers: dict[int, tuple[Leg, bool]] = {}  # by id: the leg, and whether as a series
        self._events: list[Message] = []
        self._halts = 0
        self._last_pose = Pose(0.0, 0.0, 0.0)
        self._moved: tuple[float, Pose] = (0.0, self._last_pose)
        self._floor: tuple[Room | None, OccupancyGrid | None, RobotSettings, Floor] | None = None

    def go_to(self, leg: Leg) -> bool:
        """Plan a leg and offer it. False if there is no trusted pose, or no way."""
        pose = self._lab.pose_at(self._lab.time)
        suggestions = self.planner.plan(self._lab, pose, leg) if pose else ()
        if suggestions:
            self.offer(leg, suggestions)
        return bool(suggestions)

    def offer(self, leg: Leg, suggestions: Sequence[Suggestion]) -> None:
        """Offer paths for a leg. A path under way goes on until one of them is accepted.

        In a series that the operator has accepted, the first is taken at once if it is safe.
        """
        lab, best = self._lab, suggestions[0]
        if leg.series and best.safe and self.follows_on(leg.owner) and not self._hindrance():
            if self.offered is not None and self.offered.owner == leg.owner:
                self.withdraw()
            lab.decisions.accepted = best
            self._depart(leg, best.path, as_series=True)
            return
        if self.offered is not None and self.offered.owner != leg.owner:
            self._events.append(Abandoned(lab.time, self.offered, "another path was asked for"))
        whole = msgspec.structs.replace(best, advice=f"{best.advice}; then {leg.series}")
        lab.decisions.offer(lab.time, [*suggestions, whole] if leg.series else suggestions)
        self._offers = {
            number: offer
            for number, offer in self._offers.items()
            if lab.decisions.find(lab.time - SHELF_LIFE, number) and offer[0].owner == leg.owner
        } | {
            suggestion.id: (leg, index == len(suggestions))
            for index, suggestion in enumerate(lab.decisions.offered)
        }
        self.offered = leg

    def withdraw(self) -> None:
        """Take back what is on offer."""
        self._lab.decisions.offer(self._lab.time, ())
        self.offered, self._offers = None, {}

    def follows_on(self, owner: str) -> bool:
        """Whether the operator has accepted that owner's whole series."""
        return self._series is not None and self._series.owner == owner

    def finish(self, owner: str, reason: str) -> None:
        """End an owner's series, with any leg of it that is offered or under way."""
        if self.offered is not None and self.offered.owner == owner:
            self.withdraw()
        if (current := self.leg or self._series) is not None and current.owner == owner:
            self._halt()
            self._series = None
            self._lab.decisions.release(self._lab.time, reason)

    def stop(self, reason: str) -> None:
        """Stop the robot, and end whatever was accepted."""
        if (current := self.leg or self._series) is not None:
            self._events.append(Abandoned(self._lab.time, current, reason))
        self._halt()
        self._series = None
        self._lab.decisions.release(self._lab.time, f"Stopped: {reason}")

    def remaining(self) -> Path | None:
        """The rest of the path under way, timed from now."""
        return self._follower.remaining(self._lab.time) if self._follower else None

    def floor(self, places: Sequence[Point] = ((0.0, 0.0),), mapped_only: bool = False) -> Floor:
        """The floor to plan on. In a room with walls it is kept until the maps change."""
        room, grid, robot = self._lab.room, self._lab.occupancy(), self._lab.settings.robot
        if room is None or room.outline is None or mapped_only:
            return build_floor(room, grid, robot, np.array(places), mapped_only)
        kept = self._floor
        if kept is None or kept[0] is not room or kept[1] is not grid or kept[2] != robot:
            kept = self._floor = room, grid, robot, build_floor(room, grid, robot, np.array(places))
        return kept[3]

    def view(self) -> NavigationView:
        rest = self.remaining()
        series = self._series.series if self._series else ""
        return NavigationView(
            self.offered or self.leg, rest is not None, rest.length if rest else 0.0, series
        )

    def drain(self) -> list[Message]:
        """The departures, arrivals and abandoned legs since the last call."""
        events, self._events = self._events, []
        return events

    def handle(self, message: Message | Command) -> None:
        match message:
            case Tick():
                self._drive()
                self._freshen()
            case LaserScan() if self._blocked(message):
                self._fail("the path is blocked")
            case Room() if self._walled_off(message):
                self._fail("the path is blocked on the new map")
            case SetGoal(x=x, y=y, heading=heading):
                self._set_goal(Leg((x, y), heading=heading))
            case Accept(id=number):
                self._accept(number)
            case Reject() if self.offered is not None:
                self._events.append(Abandoned(self._lab.time, self.offered, "rejected"))
                self._lab.decisions.reject(self._lab.time)
                self.withdraw()
            case Stop():
                self.stop("by the operator")
                self._lab.alerts.clear("robot/stopped")

    def _set_goal(self, leg: Leg) -> None:
        lab = self._lab
        lab.alerts.clear("robot/goal")
        if not (np.isfinite([*leg.goal, leg.heading or 0.0]).all() and self.go_to(leg)):
            if self.offered is not None and self.offered.owner == OPERATOR:
                self.withdraw()
            cause = "the robot cannot get there" if lab.pose_at(lab.time) else "no trusted pose"
            lab.alerts.raise_(lab.time, "robot/goal", "caution", f"No path to the goal: {cause}")

    def _accept(self, number: int) -> None:
        lab = self._lab
        suggestion = lab.decisions.find(lab.time, number)
        if suggestion is not None and (cause := self._hindrance()):
            lab.emit(Mark(lab.time, "decision", f"Not accepted: {cause}"))
            lab.alerts.raise_(lab.time, "robot/goal", "caution", f"Cannot set out: {cause}")
        elif lab.decisions.accept(lab.time, number) and suggestion is not None:
            x, y = suggestion.path.points[-1]
            leg, as_series = self._offers.get(number, (Leg((float(x), float(y))), False))
            self.offered, self._offers = None, {}
            self._depart(leg, suggestion.path, as_series)

    def _depart(self, leg: Leg, path: Path, as_series: bool) -> None:
        lab = self._lab
        if (current := self.leg or self._series) is not None and current.owner != leg.owner:
            self._events.append(Abandoned(lab.time, current, "another path was accepted"))
        pose = lab.pose_at(lab.time) or self._last_pose
        self._series = leg if as_series or self.follows_on(leg.owner) else None
        self.leg, self._follower = leg, Follower(path, lab.time, leg.heading)
        self._follower.join(pose)
        self._last_pose, self._moved, self._halts = pose, (lab.time, pose), 0
        lab.alerts.clear("robot/stopped")
        lab.alerts.clear("robot/goal")
        self._events.append(Departed(lab.time, leg))

    def _hindrance(self) -> str:
        """Why the robot may not move now, if it may not."""
        if not self._lab.linked:
            return "the link is lost"
        return "" if self._lab.pose_at(self._lab.time) else "the pose is lost"

    def _drive(self) -> None:
        lab, follower = self._lab, self._follower
        if self._halts:
            self._halts -= 1
            lab.emit(Halt())
        if follower is None and self._series is None:
            return
        pose = lab.pose_at(lab.time)
        if pose is None or not lab.linked:
            self._fail(self._hindrance())
        elif follower is not None:
            self._follow(follower, pose)

    def _freshen(self) -> None:
        """Clear old remarks, and plan the operator's goal again if the robot has moved on."""
        lab, leg = self._lab, self.offered
        for key in ("robot/stopped", "robot/goal"):
            alert = lab.alerts.get(key)
            if alert is not None and alert.acknowledged and lab.time - alert.since > REMARK_TIME:
                lab.alerts.clear(key)
        if leg is not None and leg.owner == OPERATOR and lab.decisions.offered:
            path = lab.decisions.offered[0].path
            pose = lab.pose_at(lab.time) if lab.time - path.times[0] >= REPLAN_TIME else None
            if pose and math.dist(pose[:2], path.points[0]) > lab.settings.robot.radius:
                self._set_goal(leg)

    def _follow(self, follower: Follower, pose: Pose) -> None:
        lab, robot = self._lab, self._lab.settings.robot
        self.travelled += math.dist(pose[:2], self._last_pose[:2])
        self._last_pose = pose
        command = follower.steer(lab.time, pose, robot)
        if command is None:
            self._arrive()
            return
        since, there = self._moved
        moved = math.dist(pose[:2], there[:2]) / robot.radius + abs(pose.heading - there.heading)
        if moved > 0.2 or not (command.speed > robot.speed / 4 or command.turn_rate):
            self._moved = since, _ = lab.time, pose
        if follower.strayed(pose, robot):
            self._fail("the robot has left the path")
        elif lab.time - since > max(STALL_TIME, robot.radius / robot.speed):
            self._fail("the robot does not move")
        else:
            lab.emit(command)

    def _arrive(self) -> None:
        if self.leg is not None:
            self._events.append(Arrived(self._lab.time, self.leg))
        self._halt()
        if self._series is None:
            self._lab.decisions.release(self._lab.time, "Arrived")

    def _blocked(self, scan: LaserScan) -> bool:
        if self._follower is None or (pose := self._lab.pose_at(scan.time)) is None:
            return False
        robot = self._lab.settings.robot
        reach = max(GUARD_TIME * robot.speed, GUARD_RADII * robot.radius)
        returns = scan.points()
        ranges = length(returns)  # those within the radius are of the robot's own body
        near = pose.to_map(returns[(ranges < reach + robot.radius) & (ranges > robot.radius)])
        gaps = length(near[:, None] - self._follower.ahead(reach, robot.radius / 4))
        return bool((gaps.min(axis=1) < GUARD_WIDTH * robot.radius).sum() >= GUARD_RETURNS)

    def _walled_off(self, room: Room) -> bool:
        """Whether a new room bars the path under way. What is on offer is planned again."""
        if (offered := self.offered) is not None and offered.owner == OPERATOR:
            self._set_goal(offered)
        if (rest := self.remaining()) is None:
            return False
        walls = [*room.obstacles, *([room.outline.boundary] if room.outline else [])]
        gaps = shapely.distance(walls, shapely.multipoints(rest.points))
        return bool((gaps < GUARD_WIDTH * self._lab.settings.robot.radius).any())

    def _fail(self, reason: str) -> None:
        self.stop(reason)
        self._lab.alerts.raise_(
            self._lab.time, "robot/stopped", "warning", f"Robot stopped: {reason}"
        )

    def _halt(self) -> None:
        self.leg = self._follower = None
        self._halts = HALT_REPEATS - 1
        self._lab.emit(Halt())
