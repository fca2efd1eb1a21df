"""Paths for the robot: suggested, accepted, driven, and given up the moment that is in doubt."""

import math

import msgspec
import numpy as np

from core.decisions import SHELF_LIFE, Accept, Reject, Stop, Suggestion
from core.geometry import Pose
from core.messages import Command, Mark, Message, Tick
from core.messages.maps import Room
from core.messages.robot import Halt, LaserScan
from core.paths import Path
from core.stations.lab.follower import Follower
from core.stations.lab.guard import StallWatch, blocked, walled_off
from core.stations.lab.legs import (
    OPERATOR,
    REJECTED,
    STOPPED,
    Abandoned,
    Arrived,
    Departed,
    Leg,
    SetGoal,
)
from core.stations.lab.routing import Floors, Planner, ShortestPath
from core.stations.lab.situation import Situation

GOAL_ALERT, STOP_ALERT = "robot/goal", "robot/stopped"
REPLAN_TIME = 0.5  # s
REMARK_TIME = 8.0  # s for which a caution, or an acknowledged warning, stays
HALT_REPEATS = 3  # a datagram can be lost
_ORIGIN = Pose(0.0, 0.0, 0.0)


class NavigationView(msgspec.Struct, frozen=True):
    leg: Leg | None  # on offer, or else under way
    moving: bool
    remaining: float  # m


class Navigator:
    """The only part of the Lab that sends to the robot. A part may replace `planner`."""

    def __init__(self, lab: Situation) -> None:
        self.planner: Planner = ShortestPath()
        self.floors = Floors(lab)
        self.leg: Leg | None = None  # under way
        self.offered: Leg | None = None
        self._lab = lab
        self._follower: Follower | None = None
        self._series: Leg | None = None  # the latest leg of the series that was accepted
        self._offers: dict[int, tuple[Leg, bool]] = {}  # by id: the leg, and whether as a series
        self._events: list[Message] = []
        self._halts = 0
        self._stall = StallWatch(0.0, _ORIGIN)

    def go_to(self, leg: Leg) -> bool:
        """Plan a leg and offer it. False if there is no trusted pose, or no way."""
        pose = self._lab.pose_at(self._lab.time)
        suggestion = self.planner.plan(self._lab, self.floors, pose, leg) if pose else None
        if suggestion is not None:
            self.offer(leg, suggestion)
        return suggestion is not None

    def offer(self, leg: Leg, suggestion: Suggestion) -> None:
        """Offer a path for a leg. A path under way goes on until this one is accepted.

        In a series that the operator has accepted, it is taken at once if it is safe.
        """
        lab = self._lab
        if leg.series and suggestion.safe and self.follows_on(leg.owner) and not self._hindrance():
            if self.offered is not None and self.offered.owner == leg.owner:
                self.withdraw()
            lab.decisions.accepted = suggestion
            self._depart(leg, suggestion.path, as_series=True)
            return
        if self.offered is not None and self.offered.owner != leg.owner:
            self._events.append(Abandoned(lab.time, self.offered, "another path was asked for"))
        whole = msgspec.structs.replace(
            suggestion, advice=f"{suggestion.advice}; then {leg.series}"
        )
        lab.decisions.offer(lab.time, [suggestion, whole] if leg.series else [suggestion])
        self._offers = {
            number: offer
            for number, offer in self._offers.items()
            if lab.decisions.find(lab.time - SHELF_LIFE, number) and offer[0].owner == leg.owner
        } | {one.id: (leg, index > 0) for index, one in enumerate(lab.decisions.offered)}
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

    def view(self) -> NavigationView:
        rest = self.remaining()
        return NavigationView(
            self.offered or self.leg, rest is not None, rest.length if rest else 0.0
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
            case LaserScan():
                self._look_out(message)
            case Room():
                self._change_room(message)
            case SetGoal(x=x, y=y, heading=heading):
                self._set_goal(Leg((x, y), heading=heading))
            case Accept(id=number):
                self._accept(number)
            case Reject() if self.offered is not None:
                self._events.append(Abandoned(self._lab.time, self.offered, REJECTED))
                self._lab.decisions.reject(self._lab.time)
                self.withdraw()
            case Stop():
                self.stop(STOPPED)
                self._lab.alerts.clear(STOP_ALERT)

    def _set_goal(self, leg: Leg) -> None:
        lab = self._lab
        lab.alerts.clear(GOAL_ALERT)
        if not (np.isfinite([*leg.goal, leg.heading or 0.0]).all() and self.go_to(leg)):
            if self.offered is not None and self.offered.owner == OPERATOR:
                self.withdraw()
            cause = "the robot cannot get there" if lab.pose_at(lab.time) else "no trusted pose"
            lab.alerts.raise_(lab.time, GOAL_ALERT, "caution", f"No path to the goal: {cause}")

    def _accept(self, number: int) -> None:
        lab = self._lab
        suggestion = lab.decisions.find(lab.time, number)
        if suggestion is not None and (cause := self._hindrance()):
            lab.emit(Mark(lab.time, "decision", f"Not accepted: {cause}"))
            lab.alerts.raise_(lab.time, GOAL_ALERT, "caution", f"Cannot set out: {cause}")
        elif lab.decisions.accept(lab.time, number) and suggestion is not None:
            x, y = suggestion.path.points[-1]
            leg, as_series = self._offers.get(number, (Leg((float(x), float(y))), False))
            self.offered, self._offers = None, {}
            self._depart(leg, suggestion.path, as_series)

    def _depart(self, leg: Leg, path: Path, as_series: bool) -> None:
        lab = self._lab
        if (current := self.leg or self._series) is not None and current.owner != leg.owner:
            self._events.append(Abandoned(lab.time, current, "another path was accepted"))
        self._series = leg if as_series or self.follows_on(leg.owner) else None
        pose = lab.pose_at(lab.time) or _ORIGIN  # there is one, since nothing hinders
        self.leg, self._follower = leg, Follower(path, lab.time, leg.heading)
        self._follower.join(pose)
        self._stall, self._halts = StallWatch(lab.time, pose), 0
        lab.alerts.clear(STOP_ALERT)
        lab.alerts.clear(GOAL_ALERT)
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
        for key in (STOP_ALERT, GOAL_ALERT):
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
        command = follower.steer(lab.time, pose, robot)
        if command is None:
            self._arrive()
        elif follower.strayed(pose, robot):
            self._fail("the robot has left the path")
        elif self._stall.stalled(lab.time, pose, command, robot):
            self._fail("the robot does not move")
        else:
            lab.emit(command)

    def _arrive(self) -> None:
        if self.leg is not None:
            self._events.append(Arrived(self._lab.time, self.leg))
        self._halt()
        if self._series is None:
            self._lab.decisions.release(self._lab.time, "Arrived")

    def _look_out(self, scan: LaserScan) -> None:
        lab, follower = self._lab, self._follower
        pose = lab.pose_at(scan.time) if follower else None
        if follower and pose and blocked(follower, scan, pose, lab.settings.robot):
            self._fail("the path is blocked")

    def _change_room(self, room: Room) -> None:
        """Plan the operator's goal again, and stop if the path under way is barred."""
        if (offered := self.offered) is not None and offered.owner == OPERATOR:
            self._set_goal(offered)
        if (rest := self.remaining()) and walled_off(rest, room, self._lab.settings.robot):
            self._fail("the path is blocked on the new map")

    def _fail(self, reason: str) -> None:
        self.stop(reason)
        self._lab.alerts.raise_(self._lab.time, STOP_ALERT, "warning", f"Robot stopped: {reason}")

    def _halt(self) -> None:
        self.leg = self._follower = None
        self._halts = HALT_REPEATS - 1
        self._lab.emit(Halt())
