"""Each scan: judge the encounters, check the way ahead, warn, and suggest a path if need be."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import msgspec
import numpy as np

from core.alerts import AlertBoard
from core.decisions import SHELF_LIFE, Accept, Decisions, Reject, Stop, Suggestion
from core.geometry import Floats
from core.messages import Command, Output
from core.messages.marine import Steer
from core.paths import Path
from core.planning import advice, route
from core.planning.costs import Situation
from core.planning.guidance import Guidance, guide, rest_of
from core.planning.planner import plan
from core.planning.plans import Plan
from core.planning.scale import STEERAGE_WAY
from core.planning.survey import Survey, Surveyor
from core.planning.threats import SHORE, Latch, due, seconds_to_shore, still_close
from core.planning.traffic import Passing, Traffic
from core.settings import Settings
from core.vessels import OwnShip, Target

RETRY = 0.1  # beats between searches that find nothing better than the accepted path
BETTER = 0.03  # of the margin, by which a new path must beat an accepted one that is unsafe
GRAVE = 0.7  # margin under which an accepted path is mended early, however far off the danger
OFF_PATH = (0.3, 0.5, 2.5)  # spans off the path: the warning clears, is raised, the path lapses
END = 0.1  # beats before its end at which a path counts as sailed
SECOND_THOUGHT = 0.5  # a rejected danger is offered again when this share of its time is left
LONGEST_SCAN = 10.0  # s without an update, after which nothing on offer is believed
ASHORE = {"ashore": "Own ship lies on what is mapped as land: paths ignore the shore"}


class Suggest(Command, frozen=True):
    """Ask again for a path that was rejected."""


class PilotView(msgspec.Struct, frozen=True):
    traffic: Traffic | None = None
    route: Floats | None = None
    guidance: Guidance | None = None
    situation: Situation | None = None  # of the search that gave the path on offer, or accepted
    holding: tuple[Passing, ...] = ()  # the dangers for which own ship stands on
    rejected: bool = False  # a danger stands, and its path was dismissed


class _Choice(NamedTuple):
    plan: Plan
    line: Floats  # that it leads back to


class Pilot:
    """The station assigns `settings` as they change."""

    def __init__(self, settings: Settings, decisions: Decisions, alerts: AlertBoard) -> None:
        self.settings = settings
        self.surveyor = Surveyor()
        self._decisions, self._alerts = decisions, alerts
        self._alarms, self._threats = Latch(), Latch()
        self._survey: Survey | None = None
        self._plans: dict[int, _Choice] = {}  # by suggestion id
        self._accepted: _Choice | None = None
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
        if self._survey is not None and own.time < self._survey.own.time:
            self._withdraw(own.time)
            self._next_search = -math.inf
        rejoining = self._accepted.line if self._accepted else None
        self._survey = survey = self.surveyor.survey(own, targets, hidden, rejoining, self.settings)
        self._alerts.set_group(own.time, "chart", "caution", ASHORE if survey.ashore else {})
        outputs = self._follow(survey)
        present = survey.straight_on()
        expected = self._expected(survey) or present
        passings = survey.traffic.passings(expected, survey.horizon)
        answered = (
            self._accepted and not self.dangerous and all(each.margin >= 1 for each in passings)
        )
        straight = passings if answered or expected is present else survey.traffic.passings(present)
        self._sound(survey, straight, passings)
        self._decide(survey, expected, passings)
        return outputs

    def tick(self, time: float) -> None:
        """Between scans: once they stop coming, what is on offer is withdrawn."""
        if self._survey is not None and time - self._survey.own.time > LONGEST_SCAN:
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
            self._survey.traffic if self._survey else None,
            self.surveyor.route,
            self._guidance,
            self._situation if shown else None,
            self._holding,
            bool(self._rejected),
        )

    def _follow(self, survey: Survey) -> list[Output]:
        """Place own ship on the accepted path, and end it when it is sailed or left."""
        self._alerts.clear("path/unchecked")
        if self._accepted is None:
            return []
        time = survey.own.time
        self._guidance = guide(self._accepted.plan.path, survey.own, survey.scale)
        off = abs(self._guidance.cross_track)
        back, wide, lapsed = np.multiply(OFF_PATH, survey.scale.span)
        if off > lapsed:
            return self._release(time, "Accepted path left")
        if self._guidance.to_go < END * survey.scale.beat:
            return self._release(time, "Accepted path completed")
        if off > (back if self._alerts.get("path/off") else wide):
            text = f"{advice.distance_text(off)} off the accepted path"
            self._alerts.raise_(time, "path/off", "warning", text)
        else:
            self._alerts.clear("path/off")
        return []

    def _expected(self, survey: Survey) -> Path | None:
        """Where own ship will go if nothing new is decided; None if that is straight on."""
        own = survey.own
        if self._accepted is not None and self._guidance is not None:
            rest = rest_of(self._accepted.plan.path, self._guidance.clock, own)
            return route.continued(rest, survey.line, survey.scale.speed)
        if survey.on_route and own.speed >= STEERAGE_WAY:
            return route.sailed(np.vstack([own.position, survey.line[1:]]), own.speed, own.time)
        return None

    def _sound(self, survey: Survey, straight: list[Passing], expected: list[Passing]) -> None:
        """CPA alarms go by the present motion, but none begins that an accepted path answers."""
        time = survey.own.time
        tracked = {each.encounter.target.id: each for each in straight if not each.encounter.hidden}
        seconds = due(list(tracked.values()), time, survey.scale)
        if self._accepted is not None:
            unanswered = due(expected, time, survey.scale, self._allowed_for(expected))
            seconds = {key: left for key, left in seconds.items() if key in unanswered}
        for key in self.dangerous & tracked.keys():
            if still_close(tracked[key], time, survey.scale):
                seconds[key] = 0.0
        held = self._alarms.update(time, seconds, tracked, survey.scale)
        texts = {str(key): advice.danger_text(tracked[key], time) for key in sorted(held)}
        self._alerts.set_group(time, "cpa", "alarm", texts)

    def _decide(self, survey: Survey, expected: Path, passings: list[Passing]) -> None:
        time, scale = survey.own.time, survey.scale
        seconds = self._dangers(survey, expected, passings)
        present = {SHORE, *(each.encounter.target.id for each in passings)}
        threats = self._threats.update(time, seconds, present, scale)
        self._left = {key: seconds.get(key, self._left.get(key, 0.0)) for key in sorted(threats)}
        self._rejected = {key: left for key, left in self._rejected.items() if key in threats}
        waiting = due(passings, time, scale, self._allowed_for(passings)).keys() - threats
        self._holding = tuple(
            each
            for each in passings
            if each.encounter.stands_on and each.encounter.target.id in waiting
        )
        pressing = [each for each in passings if each.encounter.target.id in threats]
        threat = min(pressing, key=lambda each: (each.breach, each.margin), default=None)
        self._warn(time, threat)
        if not threats or (self._accepted is None and survey.own.speed < STEERAGE_WAY):
            self._withdraw(time)
            self._habit = self._accepted.plan if self._accepted else None
        elif time >= self._next_search and any(
            left < SECOND_THOUGHT * self._rejected.get(key, math.inf)
            for key, left in self._left.items()
        ):
            self._rejected = {}
            self._suggest(survey, passings, threat)

    def _dangers(self, survey: Survey, expected: Path, passings: list[Passing]) -> dict[int, float]:
        time, scale, planning = survey.own.time, survey.scale, self.settings.planning
        rules = planning.method == "rules"
        patient = {
            each.encounter.target.id for each in passings if each.encounter.stands_on and rules
        }
        if self._accepted is not None:  # having acted for her, own ship no longer stands on
            patient -= self._accepted.plan.concerns.keys()
        seconds = due(passings, time, scale.acting, patient | self._allowed_for(passings))
        if rules and self._accepted is not None and self._accepted.plan.lawful:
            end = min(time + scale.warning, self._accepted.plan.path.times[-1])
            for each in passings:
                if not each.lawful and time < each.time < end:
                    seconds.setdefault(each.encounter.target.id, each.time - time)
        watched = self._accepted is not None or not planning.harbour
        if survey.shore is not None and watched and survey.own.speed >= STEERAGE_WAY:
            left = seconds_to_shore(expected, survey.shore, scale)
            seconds |= {} if left is None else {SHORE: left}
        return seconds

    def _allowed_for(self, passings: list[Passing]) -> set[int]:
        """The targets that shaped the accepted path, and that it does not miss by much."""
        concerns = self._accepted.plan.concerns if self._accepted else {}
        grave = {each.encounter.target.id for each in passings if each.margin < GRAVE}
        return concerns.keys() - grave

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

    def _suggest(self, survey: Survey, passings: list[Passing], threat: Passing | None) -> None:
        own, scale = survey.own, survey.scale
        situation = self._situation_of(survey, passings)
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
            self._plans[offered.id] = _Choice(each, survey.line)
        self._habit, self._situation = plans[0], situation
        if suggestions[0].safe:
            self._alerts.clear("path/none")
        else:
            text = "No path keeps the passing distance: the least bad one is offered"
            self._alerts.raise_(own.time, "path/none", "warning", text)

    def _situation_of(self, survey: Survey, passings: list[Passing]) -> Situation:
        own, scale = survey.own, survey.scale
        soon = [each.cleared for each in passings if each.breach < 2 * scale.warning]
        clear_at = max(soon, default=0.0) * scale.speed
        return Situation(
            own,
            route.course_of(own),
            scale,
            survey.traffic,
            route.track_to_rejoin(survey.line, clear_at, survey.shore, scale),
            fresh=self._accepted is None,
            shore=survey.shore,
            rules=self.settings.planning.method == "rules",
            opening=self._habit.orders[0] if self._habit and self._decisions.offered else None,
            sides=self._habit.sides if self._habit else {},
        )

    def _accept(self, own: OwnShip, number: int) -> list[Output]:
        """Exactly that path, unless it is old, or was safe when offered and no longer is."""
        chosen, survey = self._plans.get(number), self._survey
        if chosen is None or survey is None or not _still_good(chosen.plan, survey, own.time):
            self._decisions.refuse(own.time)
            return []
        if not self._decisions.accept(own.time, number):
            return []
        self._accepted, self._habit = chosen, chosen.plan
        self._guidance = guide(chosen.plan.path, own, survey.scale)
        self._threats, self._rejected = Latch(), {}
        self._next_search = own.time + RETRY * survey.scale.beat
        self._alerts.clear("path/none")
        if chosen.plan.margin >= 1:
            self._alerts.clear("path/unsafe")
        return [Steer(chosen.plan.path)]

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
    return candidate.will_do


def _still_good(chosen: Plan, survey: Survey, time: float) -> bool:
    if not 0 <= time - chosen.path.times[0] <= SHELF_LIFE + LONGEST_SCAN:
        return False
    margins = [each.margin for each in survey.traffic.passings(chosen.path)]
    return chosen.margin < 1 or min(margins, default=1.0) >= 1 - BETTER
