"""The odour search, as a part of the Lab: it logs the readings and suggests each leg."""

import math
from collections.abc import Sequence
from typing import Any, Literal

import msgspec

from core.airflow.sketches import TREE, publish, sketch
from core.airflow.space import largest_floor
from core.geometry import Point, Pose
from core.hypotheses import HypothesisTree, Judge
from core.messages import Command, Mark, Message, Tick
from core.messages.base import Configure
from core.messages.maps import Room
from core.messages.robot import Gas, Wind
from core.odour.search import Journal, Search
from core.odour.stops import Visit
from core.odour.view import Conclusions
from core.planning.robot import Floor
from core.settings.odour import OdourSettings
from core.sketch import Sketch
from core.stations.lab.legs import REJECTED, Abandoned, Arrived, Departed, Leg
from core.stations.lab.navigator import STOP_ALERT
from core.stations.lab.part import Context, Part
from core.stations.lab.routing import suggest

OWNER = "odour"
VERSION = 1  # of odour.json
UPDATE_EVERY = 0.5  # m, while something other than the search moves the robot
JUMP = 1.0  # m between readings, beyond which the pose was corrected and the robot did not drive
FRESH = 3.0  # s for which a gas reading shows that the sensor works
MOST_MISHAPS = 5  # legs in a row that the robot could not finish, after which the search pauses

Phase = Literal["waiting", "offered", "driving", "sniffing", "paused", "ended"]


class ResumeSearch(Command, frozen=True):
    """Suggest the next leg of a search that was stopped or has ended."""


class RestartSearch(Command, frozen=True):
    """Forget all readings and begin again."""


class OdourView(msgspec.Struct, frozen=True):
    phase: Phase
    status: str
    travelled: float
    gas: float | None  # the latest reading, if it is fresh
    conclusions: Conclusions


class OdourPart(Part):
    """It wakes for a room with ducts, or for any room once there are gas readings."""

    def __init__(self) -> None:
        self.search: Search | None = None
        self._journal = Journal()
        self._phase: Phase = "waiting"
        self._settings = OdourSettings()
        self._sketches: list[Sketch] = []
        self._shown: tuple[Conclusions, HypothesisTree] | None = None
        self._gas: Gas | None = None
        self._position: Point | None = None
        self._visit: Visit | None = None
        self._sniff_ends = 0.0
        self._updated_at = 0.0  # m travelled
        self._mishaps = 0
        self._floor: tuple[Floor, float, Floor] | None = None

    def handle(self, message: Message | Command, lab: Context) -> None:
        match message:
            case Tick() if self.search is not None:
                self._tick(self.search, lab)
            case Wind() | Gas():
                self._log(message, lab)
            case Departed(leg=leg) | Arrived(leg=leg) | Abandoned(leg=leg) if leg.owner == OWNER:
                self._follow(message, lab)
            case Room():
                self._rebuild(lab)
            case Command():
                self._obey(message, lab)

    def view(self, lab: Context) -> OdourView | None:
        if self._shown is None:
            return None
        gas = self._gas.value if self._gas and self._smelling(lab) else None
        conclusions = self._shown[0]
        status = self._status(conclusions, lab)
        return OdourView(self._phase, status, self._journal.travelled, gas, conclusions)

    def trees(self, lab: Context) -> Sequence[HypothesisTree]:
        return self._shown[1:] if self._shown else ()

    def documents(self, lab: Context) -> dict[str, object]:
        if self._shown is None or self._gas is None:
            return {}
        report: dict[str, Any] = {
            "version": VERSION,
            "travelled_m": round(self._journal.travelled, 3),
        }
        return {"odour.json": report | self._shown[0].report()}

    def _obey(self, command: Command, lab: Context) -> None:
        match command:
            case RestartSearch():
                lab.navigator.finish(OWNER, "The search was restarted")
                self._journal, self._phase, lab.finished = Journal(), "waiting", False
                self._rebuild(lab)
            case ResumeSearch() if self._phase in ("paused", "ended"):
                self._journal.insist = self._phase == "ended"
                self._phase, self._mishaps, lab.finished = "waiting", 0, False
            case Judge(tree=tree, key=key, verdict=verdict) if tree == TREE and self.search:
                self.search.judge(key, verdict)
                self._reconsider(self.search, lab)
            case Configure() if self.search and lab.settings.odour != self._settings:
                if self.search.suits(lab.settings.odour):
                    self._reconsider(self.search, lab)
                else:
                    self._rebuild(lab)

    def _log(self, reading: Wind | Gas, lab: Context) -> None:
        value = reading.toward if isinstance(reading, Wind) else reading.value
        if not math.isfinite(value):
            return
        if isinstance(reading, Gas):
            first, self._gas = self._gas is None, reading
            if first and self.search is None:
                self._rebuild(lab)
        if (pose := lab.pose_at(reading.time)) is None:
            return
        rim = lab.settings.robot.radius
        nose = pose.x + rim * math.cos(pose.heading), pose.y + rim * math.sin(pose.heading)
        if isinstance(reading, Wind):
            self._journal.wind.add(nose, pose.heading + value, reading.speed)
        else:
            self._journal.gas.add(reading.time, nose, value)
        step = math.dist(self._position or pose[:2], pose[:2])
        if self._position is None or step >= rim / 10 or self._phase == "sniffing":
            self._journal.travelled += step * (step < JUMP)
            self._position = pose.x, pose.y

    def _follow(self, event: Departed | Arrived | Abandoned, lab: Context) -> None:
        leg = event.leg
        if isinstance(event, Departed):
            self._phase, self._visit = "driving", Visit(leg.goal, leg.heading, leg.purpose)
        elif isinstance(event, Arrived):
            self._phase, self._mishaps = "sniffing", 0
            self._sniff_ends = lab.time + lab.settings.odour.dwell
        else:
            mishap = self._phase == "driving" and lab.alerts.get(STOP_ALERT) is not None
            if event.reason == REJECTED or (mishap and lab.linked):
                self._journal.stop(Visit(leg.goal, leg.heading, leg.purpose))
            self._mishaps += mishap
            self._phase = "waiting" if mishap and self._mishaps < MOST_MISHAPS else "paused"

    def _tick(self, search: Search, lab: Context) -> None:
        if self._phase == "sniffing" and lab.time >= self._sniff_ends and self._visit:
            if self._smelling(lab):
                self._journal.stop(self._visit)
            self._phase = "waiting"
        moved = self._journal.travelled - self._updated_at
        if self._phase in ("driving", "sniffing") and not self._smelling(lab):
            self._lose_sensor(lab)
        elif self._phase == "waiting" and self._ready(lab) and (pose := lab.pose_at(lab.time)):
            lab.alerts.clear("odour/sensor")
            self._update(search, lab)
            self._suggest(search, pose, lab)
        elif self._phase not in ("driving", "sniffing") and moved > UPDATE_EVERY:
            self._reconsider(search, lab)

    def _lose_sensor(self, lab: Context) -> None:
        """A search without readings would drive for nothing, so it has to be accepted again."""
        lab.navigator.finish(OWNER, "Stopped: the gas sensor is silent")
        lab.alerts.raise_(lab.time, "odour/sensor", "warning", "Search stopped: no gas readings")
        self._phase = "waiting"

    def _suggest(self, search: Search, pose: Pose, lab: Context) -> None:
        floor, robot = self._safe_floor(lab), lab.settings.robot
        position = pose.x, pose.y
        visit = search.next_visit(floor, position, robot.radius, self._settings)
        path = floor.path(position, visit.place, robot.speed, lab.time) if visit else None
        if visit is None:
            self._end(search, lab)
        elif path is None:
            self._journal.stop(visit)
        else:
            self._phase = "offered"
            leg = Leg(visit.place, OWNER, visit.facing, visit.purpose, "the whole search")
            lab.navigator.offer(leg, suggest(leg, path))

    def _end(self, search: Search, lab: Context) -> None:
        verdict = Conclusions.of(search).verdict()
        lab.navigator.finish(OWNER, "The search has ended")
        lab.emit(Mark(lab.time, "note", verdict))
        self._phase, lab.finished = "ended", True

    def _rebuild(self, lab: Context) -> None:
        """Grow the tree again. The readings stay, and are weighed against the new one."""
        room = lab.room
        if room is None or largest_floor(room) is None or not (room.ducts or self._gas):
            if self._gas is not None:
                lab.warn("The odour search needs a map with the outline of the room")
            lab.navigator.finish(OWNER, "The search has no room")
            self.search, self._shown, self._phase = None, None, "waiting"
            return
        self.search = Search(room, lab.settings.odour, self._journal)
        self._sketches = [sketch(airflow) for airflow in self.search.tree.airflows]
        for remark in self.search.remarks():
            lab.warn(remark)
        self._reconsider(self.search, lab)

    def _reconsider(self, search: Search, lab: Context) -> None:
        """Update, and replace a leg that is only on offer."""
        self._update(search, lab)
        if self._phase == "offered":
            lab.navigator.withdraw()
            self._phase = "waiting"

    def _update(self, search: Search, lab: Context) -> None:
        self._settings, self._updated_at = lab.settings.odour, self._journal.travelled
        search.update(self._settings)
        self._shown = (
            Conclusions.of(search),
            publish(search.belief, self._sketches, search.verdicts),
        )

    def _smelling(self, lab: Context) -> bool:
        return self._gas is not None and abs(lab.time - self._gas.time) <= FRESH

    def _ready(self, lab: Context) -> bool:
        """Whether there are readings, and a leg can be offered without displacing another's."""
        return self._smelling(lab) and lab.navigator.leg is None and lab.navigator.offered is None

    def _status(self, conclusions: Conclusions, lab: Context) -> str:
        purpose = self._visit.purpose if self._visit else ""
        idle = "Waiting for the robot" if self._smelling(lab) else "Waiting for gas readings"
        return {
            "waiting": idle,
            "offered": "Accept the next leg, or the whole search",
            "driving": f"{purpose}: on the way",
            "sniffing": f"{purpose}: sniffing",
            "paused": "Paused",
            "ended": conclusions.verdict(),
        }[self._phase]

    def _safe_floor(self, lab: Context) -> Floor:
        """The navigator's floor, for a robot that is wider by the clearance."""
        plain, clearance = lab.navigator.floors.plain(), lab.settings.odour.clearance
        if self._floor is None or self._floor[0] is not plain or self._floor[1] != clearance:
            grid, margin = plain.grid, max(plain.margin - clearance, 0.0)
            wide = Floor(
                plain.clearance < 0, grid.origin, grid.cell, plain.radius + clearance, margin
            )
            self._floor = plain, clearance, wide
        return self._floor[2]
