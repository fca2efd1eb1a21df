"""Suggestions and alerts in a skipper's words."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from core.geometry import KNOT, NAUTICAL_MILE, direction, wrap
from core.planning.costs import Situation
from core.planning.encounters import RULES, Encounter, Role
from core.planning.lattice import shape
from core.planning.plans import Plan
from core.planning.scale import Scale
from core.planning.threats import PATIENCE
from core.planning.traffic import Passing

DUTIES: dict[Role, str] = {
    "head-on": "head-on, turn to starboard",
    "give-way": "crossing, give way",
    "overtaking": "overtaking her, keep clear",
    "stand-on": "crossing, stand on",
    "overtaken": "overtaking us, stand on",
}


def distance_text(metres: float) -> str:
    if metres >= NAUTICAL_MILE / 2:
        return f"{metres / NAUTICAL_MILE:.2f} NM"
    return f"{round(metres, -1 if metres >= 100 else 0):.0f} m"


def duration_text(seconds: float) -> str:
    return f"{seconds / 60:.0f} min" if seconds >= 120 else f"{max(seconds, 0):.0f} s"


def name_of(encounter: Encounter) -> str:
    return f"target {encounter.target.title}"


def duty_text(encounter: Encounter) -> str:
    assert encounter.role is not None
    name, role = name_of(encounter), encounter.role
    return f"{name[0].upper()}{name[1:]}: {DUTIES[role]} (rule {RULES[role]})"


def standing_on_text(holding: Sequence[Passing], scale: Scale) -> str:
    first = min(holding, key=lambda each: each.breach)
    wait = duration_text(first.breach - PATIENCE * scale.acting.warning)
    return (
        f"Hold course and speed: {name_of(first.encounter)} must keep out of our way (rule 17). "
        f"If she does not, a path is suggested in about {wait}."
    )


def danger_text(passing: Passing, now: float) -> str:
    encounter = passing.encounter
    duty = f"; {DUTIES[encounter.role]}" if encounter.role else ""
    when = duration_text(passing.time - now)
    distance = distance_text(passing.distance)
    return f"Risk of collision with {name_of(encounter)}: CPA {distance} in {when}{duty}"


def unsafe_text(passing: Passing, now: float) -> str:
    name, distance = name_of(passing.encounter), distance_text(passing.distance)
    when = duration_text(passing.time - now)
    return f"The accepted path is unsafe: {name} passes at {distance} in {when}"


def advise(plan: Plan, threat: Passing | None, situation: Situation) -> str:
    """What to do and why. `threat` is how the most pressing target would pass otherwise."""
    action, rules = _action(plan, situation.scale), situation.rules
    if threat is None:
        text = f"{action}, keep off the shore"
    else:
        passing = next(each for each in plan.passings if each.encounter is threat.encounter)
        role, rule = threat.encounter.role, ""
        if role and rules and passing.lawful:
            # Only special circumstances excuse a first turn to port for a ship that is met.
            to_port = next((order.turn > 0 for order in plan.orders if order.turn), False)
            special = to_port and threat.encounter.meeting and situation.fresh
            rule = f", rule {2 if special else RULES[role]}"
        change = f"CPA {distance_text(threat.distance)} becomes {distance_text(passing.distance)}"
        text = f"{action}, {_manner(passing)}{rule}; {change}"
    if plan.margin < 1:
        return f"No safe path. Least bad: {text[0].lower()}{text[1:]}{_shortfall(plan, threat)}"
    broken = [each.encounter for each in plan.passings if not each.lawful]
    if rules and broken and broken[0].role:
        return f"{text}. Departs from rule {RULES[broken[0].role]} for {name_of(broken[0])}"
    return text


def _action(plan: Plan, scale: Scale) -> str:
    """The first change of course and the first slowing, each with its time unless that is now."""
    steps: dict[str, tuple[float, str]] = {}
    delay = 0.0
    for number, order in enumerate(plan.orders):
        if order.turn and len(plan.waypoints) > 2 and "helm" not in steps:
            steps["helm"] = delay, _helm(plan, number)
        if order.slows:
            text = f"slow to {order.after / KNOT:.1f} kn" if order.after else "stop"
            steps.setdefault("engine", (delay, text))
        delay += shape(order, scale).duration
        if steps and delay > scale.warning:
            break
    if not steps:
        return f"Hold course at {scale.speed / KNOT:.1f} kn"
    text = " and ".join(
        f"{step} in {duration_text(delay)}" if delay else step
        for delay, step in sorted(steps.values())
    )
    return text[0].upper() + text[1:]


def _helm(plan: Plan, first: int) -> str:
    """The turn of that order, together with those to the same side that follow it at once."""
    side = plan.orders[first].turn
    count = len(list(itertools.takewhile(lambda each: each.turn * side > 0, plan.orders[first:])))
    courses = direction(np.diff(plan.waypoints[: count + 2], axis=0))
    turn = math.degrees(float(np.sum(wrap(np.diff(courses)))))
    rounded = 5 * math.ceil(abs(turn) / 5 - 0.5)
    order = "make a round turn" if rounded > 180 else f"turn {rounded}°"
    return f"{order} to {'port' if turn > 0 else 'starboard'}"


def _manner(passing: Passing) -> str:
    encounter = passing.encounter
    name = name_of(encounter)
    if encounter.hidden:
        return f"keep clear of where {name} may be"
    if encounter.role == "head-on":
        side = "port" if passing.to_port else "starboard"
        return f"pass {name} {side} to {side}"
    if encounter.role in ("give-way", "stand-on") and not math.isnan(passing.crossing):
        return f"pass {'ahead' if passing.crossing > 0 else 'astern'} of {name}"
    if encounter.role == "overtaken":
        return f"let {name} pass"
    if encounter.role == "overtaking" and not passing.side:
        return f"keep astern of {name}"
    return f"leave {name} to {'port' if passing.to_port else 'starboard'}"


def _shortfall(plan: Plan, threat: Passing | None) -> str:
    worst = min(plan.passings, key=lambda each: each.margin, default=None)
    if worst is None or worst.margin > plan.margin:
        return "; close to the shore"
    if threat is not None and worst.encounter is threat.encounter:
        return ""
    return f"; {name_of(worst.encounter)} passes at {distance_text(worst.distance)}"
