"""Each scan: judge the encounters, check the way ahead, warn, and suggest a path if need be."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import msgspec
import numpy as np
import shapely

from core.alerts import AlertBoard
from core.decisions import SHELF_LIFE, Accept, Decisions, Reject, Stop, Suggestion
from core.geometry import Floats, direction, length
from core.messages import Command, Output
from core.messages.marine import Steer
from core.paths import Path
from core.planning import advice, route
from core.planning.costs import Situation
from core.planning.curves import abreast, between
from core.planning.encounters import Encounters
from core.planning.guidance import Guidance, guide, rest_of
from core.planning.planner import plan
from core.planning.plans import Plan
from core.planning.scale import STEERAGE_WAY, Scale
from core.planning.shore import Shore
from core.planning.threats import SHORE, Latch, due, seconds_to_shore, still_close
from core.planning.traffic import Passing, Traffic
from core.settings import Settings
from core.vessels import OwnShip, Target

FORESIGHT = 3.0  # warning times for which the way ahead is examined
COURSE_LINE = 100.0  # spans of the present course that stand in for a route
SPEED_CHANGE = 0.08  # share by which own speed must change to count as a new cruising speed
RETRY = 0.1  # beats between searches that find nothing better than the accepted path
BETTER = 0.03  # of the margin, by which a new path must beat an accepted one that is unsafe
OFF_PATH = (0.3, 0.5, 2.5)  # spans off the path: the warning clears, is raised, the path lapses
END = 0.1  # beats before its end at which a path counts as sailed
SECOND_THOUGHT = 0.5  # a rejected danger is offered again when this share of its time is left
LONGEST_SCAN = 10.0  # s without an update, after which nothing on offer is believed


class Suggest(Command, frozen=True):
    """Ask again for a path that was rejected."""


class PilotView(msgspec.Struct, frozen=True):
    traffic: Traffic | None = None
    route: Floats | None = None
    guidance: Guidance | None = None
    situation: Situation | None = None  # of the search that gave the path on offer, or accepted
    holding: tuple[Passing, ...] = ()  # the dangers for which own ship stands on
    rejected: bool = False  # a danger stands, and its path was dismissed


class _Scan(NamedTuple):
    """What one update knows."""

    own: OwnShip
    scale: Scale
    line: Floats  # the intended way, from abreast of own ship
    on_route: bool
    traffic: Traffic
    shore: Shore | None


class Pilot:
    """The station assigns `settings`, `shore`, `route` and `cruise_speed` as they change."""

    def __init__(self, settings: Settings, decisions: Decisions, alerts: AlertBoard) -> None:
        self.settings = settings
        self.shore: shapely.Geometry | None = None  # the land
        self.route: Floats | None = None
        self.cruise_speed: float | None = None
        self._decisions, self._alerts = decisions, alerts
        self._encounters, self._alarms, self._threats = Encounters(), Latch(), Latch()
        self._near_shore: Shore | None = None
        self._progress: route.Progress | None = None
        self._speed = 0.0  # cruising, if the route gives none
        self._scan: _Scan | None = None
        self._plans: dict[int, tuple[Plan, Floats]] = {}  # by suggestion id, with the line rejoined
        self._accepted: tuple[Plan, Floats] | None = None
        self._habit: Plan | None = None  # the last best plan, which the next should resemble
        self._situation: Situation | None = None
        self._guidance: Guidance | None = None
        self._holding: tuple[Passing, ...] = ()
        self._next_search = -math.inf
        self._left: dict[int, float] = {}  # s until each threat is too close
        self._rejected: dict[int, float] = {}  # the same, at the moment of rejection

    @property
    def dangerous(self) -> frozenset[int]:
        return self._alarms.held

    def update(
        self, own: OwnShip, targets: Sequence[Target], hidden: Sequence[Target] = ()
    ) -> list[Output]:
        """Once a scan. `hidden` are places where lost targets may be, which replace those."""
        if not np.isfinite([own.time, own.heading, *own.position, *own.velocity]).all():
            return []
        if self._scan is not None and own.time < self._scan.own.time:
            self._withdraw(own.time)
            self._next_search = -math.inf
        self._scan = scan = self._survey(own, targets, hidden)
        outputs = self._follow(scan)
        horizon = FORESIGHT * scan.scale.warning
        ahead = own.position + np.array([[0.0], [horizon]]) * own.velocity
        present = Path(ahead, own.time + np.array([0.0, horizon]))
        expected = self._expected(scan) or present
        passings = scan.traffic.passings(expected, horizon)
        answered = (
            self._accepted and not self.dangerous and all(each.margin >= 1 for each in passings)
        )
        straight = passings if answered or expected is present else scan.traffic.passings(present)
        self._sound(scan, straight, passings)
        self._decide(scan, expected, passings)
        return outputs

    def tick(self, time: float) -> None:
        """Between scans: once they stop coming, what is on offer is withdrawn."""
        if self._scan is not None and time - self._scan.own.time > LONGEST_SCAN:
            self._withdraw(time)
            self._guidance, self._holding = None, ()
            if self._accepted is not None:
                text = "The accepted path is not being checked: no scans"
                self._alerts.raise_(time, "path/unchecked", "warning", text)

    def obey(self, own: OwnShip, command: Command) -> list[Output]:
        match command:
            case Accept(id=number):
                return self._accept(own, number)
            case Reject() if self._decisions.offered:
                self._decisions.reject(own.time)
                self._rejected = dict(self._left)
            case Suggest():
                self._rejected, self._next_search = {}, -math.inf
            case Stop():
                return self._release(own.time, "Accepted path given up")
        return []

    def view(self) -> PilotView:
        shown = bool(self._decisions.offered or self._accepted)
        return PilotView(
            self._scan.traffic if self._scan else None,
            self.route,
            self._guidance,
            self._situation if shown else None,
            self._holding,
            bool(self._rejected),
        )

    def _survey(self, own: OwnShip, targets: Sequence[Target], hidden: Sequence[Target]) -> _Scan:
        planning = self.settings.planning
        if self._accepted is None and abs(own.speed - self._speed) > SPEED_CHANGE * self._speed:
            self._speed = own.speed
        scale = Scale.of(self.settings, self.cruise_speed or self._speed)
        line = rest = self._route_ahead(own, scale)
        if line is None and self._accepted is not None:
            line = between(self._accepted[1], abreast(self._accepted[1], own.position))
        if line is None or length(line[1] - line[0]) == 0:
            line = route.straight_on(own.position, route.course_of(own), COURSE_LINE * scale.span)
        on_route = rest is not None and route.follows(own, rest, scale)
        intended = on_route or self._accepted is not None
        course = float(direction(line[1] - line[0])) if intended else route.course_of(own)
        evading = self._accepted is not None
        encounters = self._encounters.update(own, course, evading, targets, hidden, scale, planning)
        traffic = Traffic(encounters, scale, planning.uncertainty * (planning.method == "rules"))
        return _Scan(own, scale, line, on_route, traffic, self._shore_near(own, scale))

    def _route_ahead(self, own: OwnShip, scale: Scale) -> Floats | None:
        if self.route is None or len(self.route) == 0:
            return None
        if self._progress is None or self._progress.waypoints is not self.route:
            self._progress = route.Progress(self.route, own.position)
        return self._progress.ahead(own, self._accepted is not None, scale)

    def _shore_near(self, own: OwnShip, scale: Scale) -> Shore | None:
        shore, texts = None, {}
        if self.shore is not None:
            shore = self._near_shore
            if shore is None or not shore.serves(self.shore, own.position, scale.span):
                shore = self._near_shore = Shore(self.shore, own.position, scale.span)
            if shore.covers(own.position):
                shore, texts = (
                    None,
                    {"ashore": "Own ship lies on what is mapped as land: paths ignore the shore"},
                )
        self._alerts.set_group(own.time, "chart", "caution", texts)
        return shore

    def _follow(self, scan: _Scan) -> list[Output]:
        """Place own ship on the accepted path, and end it when it is sailed or left."""
        self._alerts.clear("path/unchecked")
        if self._accepted is None:
            return []
        time = scan.own.time
        self._guidance = guide(self._accepted[0].path, scan.own, scan.scale)
        off = abs(self._guidance.cross_track)
        back, wide, lapsed = np.multiply(OFF_PATH, scan.scale.span)
        if off > lapsed:
            return self._release(time, "Accepted path left")
        if self._guidance.to_go < END * scan.scale.beat:
            return self._release(time, "Accepted path completed")
        if off > (back if self._alerts.get("path/off") else wide):
            text = f"{advice.distance_text(off)} off the accepted path"
            self._alerts.raise_(time, "path/off", "warning", text)
        else:
            self._alerts.clear("path/off")
        return []

    def _expected(self, scan: _Scan) -> Path | None:
        """Where own ship will go if nothing new is decided; None if that is straight on."""
        own = scan.own
        if self._accepted is not None and self._guidance is not None:
            rest = rest_of(self._accepted[0].path, self._guidance.clock, own)
            return route.continued(rest, scan.line, scan.scale.speed)
        if scan.on_route and own.speed >= STEERAGE_WAY:
            return route.sailed(np.vstack([own.position, scan.line[1:]]), own.speed, own.time)
        return None

    def _sound(self, scan: _Scan, straight: list[Passing], expected: list[Passing]) -> None:
        """CPA alarms go by the present motion, but none begins that an accepted path answers."""
        time = scan.own.time
        tracked = {each.encounter.target.id: each for each in straight if not each.encounter.hidden}
        seconds = due(list(tracked.values()), time, scan.scale)
        if self._accepted is not None:
            unanswered = due(expected, time, scan.scale, self._allowed_for())
            seconds = {key: left for key, left in seconds.items() if key in unanswered}
        for key in self.dangerous & tracked.keys():
            if still_close(tracked[key], time, scan.scale):
                seconds[key] = 0.0
        held = self._alarms.update(time, seconds, tracked, scan.scale)
        texts = {str(key): advice.danger_text(tracked[key], time) for key in sorted(held)}
        self._alerts.set_group(time, "cpa", "alarm", texts)

    def _decide(self, scan: _Scan, expected: Path, passings: list[Passing]) -> None:
        time, scale = scan.own.time, scan.scale
        seconds = self._dangers(scan, expected, passings)
        present = {SHORE, *(each.encounter.target.id for each in passings)}
        threats = self._threats.update(time, seconds, present, scale)
        self._left = {key: seconds.get(key, self._left.get(key, 0.0)) for key in sorted(threats)}
        self._rejected = {key: left for key, left in self._rejected.items() if key in threats}
        waiting = due(passings, time, scale, self._allowed_for()).keys() - threats
        self._holding = tuple(
            each
            for each in passings
            if each.encounter.stands_on and each.encounter.target.id in waiting
        )
        pressing = [each for each in passings if each.encounter.target.id in threats]
        threat = min(pressing, key=lambda each: (each.breach, each.margin), default=None)
        self._warn(time, threat)
        if not threats or (self._accepted is None and scan.own.speed < STEERAGE_WAY):
            self._withdraw(time)
            self._habit = self._accepted[0] if self._accepted else None
        elif time >= self._next_search and any(
            left < SECOND_THOUGHT * self._rejected.get(key, math.inf)
            for key, left in self._left.items()
        ):
            self._rejected = {}
            self._suggest(scan, passings, threat)

    def _dangers(self, scan: _Scan, expected: Path, passings: list[Passing]) -> dict[int, float]:
        time, scale, planning = scan.own.time, scan.scale, self.settings.planning
        rules = planning.method == "rules"
        patient = {
            each.encounter.target.id for each in passings if each.encounter.stands_on and rules
        }
        seconds = due(passings, time, scale.acting, patient | self._allowed_for())
        if rules and self._accepted is not None and self._accepted[0].lawful:
            end = min(time + scale.warning, self._accepted[0].path.times[-1])
            for each in passings:
                if not each.lawful and time < each.time < end:
                    seconds.setdefault(each.encounter.target.id, each.time - time)
        watched = self._accepted is not None or not planning.harbour
        if scan.shore is not None and watched and scan.own.speed >= STEERAGE_WAY:
            left = seconds_to_shore(expected, scan.shore, scale)
            seconds |= {} if left is None else {SHORE: left}
        return seconds

    def _allowed_for(self) -> set[int]:
        return set(self._accepted[0].concerns) if self._accepted else set()

    def _warn(self, time: float, threat: Passing | None) -> None:
        shore = SHORE in self._left
        texts = (
            {"ahead": f"Shore ahead in {advice.duration_text(self._left[SHORE])}"} if shore else {}
        )
        self._alerts.set_group(time, "shore", "warning", texts)
        if self._accepted is None or not self._left:
            self._alerts.clear("path/unsafe")
        elif threat is not None and threat.margin < 1:
            self._alerts.raise_(time, "path/unsafe", "alarm", advice.unsafe_text(threat, time))
        elif shore:
            self._alerts.raise_(time, "path/unsafe", "alarm", "The accepted path runs ashore")

    def _suggest(self, scan: _Scan, passings: list[Passing], threat: Passing | None) -> None:
        own, scale = scan.own, scan.scale
        situation = self._situation_of(scan, passings)
        plans = plan(situation)
        if self._accepted is not None and SHORE not in self._left:
            plans = [each for each in plans if _improves(each, passings)]
        if not plans:
            self._withdraw(own.time)
            self._next_search = own.time + RETRY * scale.beat
            if self._accepted is None:
                self._alerts.raise_(own.time, "path/none", "alarm", "No way out can be found: stop")
            return
        suggestions = [
            Suggestion(each.path, advice.advise(each, threat, situation), each.margin >= 1)
            for each in plans
        ]
        self._decisions.offer(own.time, suggestions)
        self._plans = {
            number: kept
            for number, kept in self._plans.items()
            if self._decisions.find(own.time, number)
        }
        for offered, each in zip(self._decisions.offered, plans, strict=True):
            self._plans[offered.id] = (each, scan.line)
        self._habit, self._situation = plans[0], situation
        if suggestions[0].safe:
            self._alerts.clear("path/none")
        else:
            text = "No path keeps the passing distance: the least bad one is offered"
            self._alerts.raise_(own.time, "path/none", "warning", text)

    def _situation_of(self, scan: _Scan, passings: list[Passing]) -> Situation:
        own, scale = scan.own, scan.scale
        soon = [each.cleared for each in passings if each.breach < 2 * scale.warning]
        clear_at = max(soon, default=0.0) * scale.speed
        return Situation(
            own,
            route.course_of(own),
            scale,
            scan.traffic,
            route.track_to_rejoin(scan.line, clear_at, scan.shore, scale),
            fresh=self._accepted is None,
            shore=scan.shore,
            rules=self.settings.planning.method == "rules",
            opening=self._habit.orders[0] if self._habit and self._decisions.offered else None,
            sides=self._habit.sides if self._habit else {},
        )

    def _accept(self, own: OwnShip, number: int) -> list[Output]:
        """Exactly that path, unless it is old, or was safe when offered and no longer is."""
        chosen, scan = self._plans.get(number), self._scan
        if chosen is None or scan is None or not _still_good(chosen[0], scan, own.time):
            self._decisions.refuse(own.time)
            return []
        if not self._decisions.accept(own.time, number):
            return []
        self._accepted, self._habit = chosen, chosen[0]
        self._guidance = guide(chosen[0].path, own, scan.scale)
        self._threats, self._rejected = Latch(), {}
        self._next_search = own.time + RETRY * scan.scale.beat
        self._alerts.clear("path/none")
        if chosen[0].margin >= 1:
            self._alerts.clear("path/unsafe")
        return [Steer(chosen[0].path)]

    def _release(self, time: float, reason: str) -> list[Output]:
        if self._accepted is None:
            return []
        self._decisions.release(time, reason)
        self._accepted = self._guidance = None
        self._next_search = -math.inf
        self._alerts.set_group(time, "path", "alarm", {})
        return [Steer(None)]

    def _withdraw(self, time: float) -> None:
        self._decisions.offer(time, ())
        self._plans = {}
        self._alerts.clear("path/none")


def _improves(candidate: Plan, accepted: list[Passing]) -> bool:
    margin = min(each.margin for each in accepted)
    if margin < 1:
        return candidate.margin >= margin + BETTER
    return candidate.margin >= 1 and candidate.lawful


def _still_good(chosen: Plan, scan: _Scan, time: float) -> bool:
    if not 0 <= time - chosen.path.times[0] <= SHELF_LIFE + LONGEST_SCAN:
        return False
    margins = [each.margin for each in scan.traffic.passings(chosen.path)]
    return chosen.margin < 1 or min(margins, default=1.0) >= 1 - BETTER
