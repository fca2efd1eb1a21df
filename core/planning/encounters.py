"""Who must keep out of whose way (COLREG rules 13 to 17), held until the encounter is past."""

import math
from collections.abc import Sequence
from typing import Literal

import msgspec
import numpy as np
from msgspec.structs import replace

from core.geometry import Floats, Pose, direction, length, unit, wrap
from core.planning.scale import SHIP_PASSING, STEERAGE_WAY, Scale
from core.settings.planning import PlanningSettings
from core.vessels import OwnShip, Target, closest_approach

Role = Literal["head-on", "give-way", "overtaking", "stand-on", "overtaken"]
RULES: dict[Role, int] = {
    "overtaking": 13,
    "head-on": 14,
    "give-way": 15,
    "stand-on": 17,
    "overtaken": 17,
}
ABAFT = math.radians(112.5)  # where the sidelights end
AHEAD = math.radians(10)  # wider than the usual 6°, for rule 14(c): in doubt, it is head-on
DOUBT = math.radians(6)  # by which the give-way sector is widened, for the same reason
MOST_DOUBT = math.radians(20)  # about her course

RISK_PASSINGS = 1.5  # the rules apply if she would pass within this many passing distances
RISK_SIGMAS = 1.5  # or might, given this much of the error in her velocity (rule 7: in doubt, risk)
RISK_WARNINGS = 3.0  # and within this many warning times
SETTLING = 1.0  # beats for which a new track's role may still be corrected
DISTANT = 1.4  # warning times to CPA beyond which it may be too, unless own ship is evading
CLEARING = 0.5  # beats for which she must draw away before the encounter is past
SMOOTHING = 0.15  # beats over which a target's motion is averaged
TURNING = math.radians(0.5)  # a second
LENGTHS = 1.5  # of her own length that a large target is given at least
INSIDE = 0.75  # a target first seen close by is to be kept beyond this share of that range
MOORED_LENGTHS = 1.0  # shore clearances kept from a moored boat in harbour
_VELOCITY = np.diag([0.0, 0.0, 1.0, 1.0])


class Encounter(msgspec.Struct, frozen=True):
    """A target as the planner sees it."""

    target: Target  # with its motion steadied
    limit: float  # m, the least passing distance for this one
    first_seen: float
    first_range: float
    role: Role | None = None
    line: Pose | None = None  # own place and course when the role was given
    since: float = 0.0  # and the time
    risky_at: float = -math.inf  # when there last was a risk of collision
    quiet: bool = False  # avoided, but no cause for an alert
    hidden: bool = False  # not a track, but a place where a lost target may be

    @property
    def meeting(self) -> bool:
        """Whether the rules speak against a turn to port."""
        return self.role in ("head-on", "give-way", "stand-on")

    @property
    def stands_on(self) -> bool:
        """One that cannot be seen is not relied on to keep out of the way."""
        return self.role in ("stand-on", "overtaken") and not self.hidden


def classify(offset: Floats, own_course: float, her_course: float, doubt: float = 0.0) -> Role:
    """Own ship's part in meeting a vessel at `offset`, whose course may be out by `doubt`."""
    bearing = wrap(float(direction(offset)) - own_course)  # to port is positive
    aspect = wrap(float(direction(-offset)) - her_course)
    if abs(bearing) <= AHEAD and abs(aspect) <= AHEAD + doubt:
        return "head-on"
    if -ABAFT - DOUBT < bearing < 0 < aspect < ABAFT + DOUBT:
        return "give-way"
    if abs(aspect) > ABAFT:
        return "overtaking"
    if abs(bearing) > ABAFT:
        return "overtaken"
    # What is left crosses from port, or shows the same side as she is seen on: then the sum of the
    # two courses decides who has the other to starboard.
    return "stand-on" if wrap(her_course - own_course) < 0 else "give-way"


class Encounters:
    """Remembers each target from scan to scan."""

    def __init__(self) -> None:
        self._known: dict[int, Encounter] = {}

    def update(
        self,
        own: OwnShip,
        course: float,
        evading: bool,
        targets: Sequence[Target],
        hidden: Sequence[Target],
        scale: Scale,
        settings: PlanningSettings,
    ) -> list[Encounter]:
        """Roles go by `course`, the intended one, so that an evasive turn does not change them.

        `hidden` are places where lost targets may be. They stand in for those, and the middle one
        of each carries on her role.
        """
        intended = replace(own, velocity=scale.speed * unit(course), heading=course)
        places: dict[int, list[Target]] = {}
        for place in filter(_sound_numbers, hidden):
            places.setdefault(place.id, []).append(place)
        middles = {key: each[len(each) // 2] for key, each in places.items()}
        tracks = {
            target.id: target
            for target in filter(_sound_numbers, targets)
            if target.status == "tracked" or (target.status == "lost" and target.id not in places)
        }
        known = {}
        for key, target in (middles | tracks).items():
            old = self._known.get(key)
            if old is None or old.target.time > target.time:
                old = sighted(own, target, scale)
            target = _steadied(old.target, _doubted(target, own, settings), scale)
            quiet = settings.harbour and (target.stationary or target.speed < STEERAGE_WAY)
            limit = MOORED_LENGTHS * scale.shore if quiet else _limit(target, scale)
            limit = min(limit, max(INSIDE * old.first_range, scale.shore))
            new = replace(old, target=target, limit=limit, quiet=quiet, hidden=key not in tracks)
            known[key] = _judged(new, own, intended, evading, scale)
        self._known = known
        others = [
            place
            for key, each in places.items()
            for place in each
            if key in tracks or place is not middles[key]
        ]
        others += [  # one that turns may steady up at any moment
            replace(each.target, turn_rate=0.0)
            for each in known.values()
            if abs(each.target.turn_rate) > TURNING
        ]
        return [*known.values()] + [
            replace(known[other.id], target=other, role=None, line=None, hidden=True)
            for other in others
        ]


def sighted(own: OwnShip, target: Target, scale: Scale) -> Encounter:
    distance = float(length(target.position - own.position))
    return Encounter(target, _limit(target, scale), own.time, distance)


def _sound_numbers(target: Target) -> bool:
    parts = target.position.sum() + target.velocity.sum() + target.covariance.sum()
    return math.isfinite(parts + target.turn_rate + target.length + target.time)


def _limit(target: Target, scale: Scale) -> float:
    return max(scale.passing, min(LENGTHS * target.length, SHIP_PASSING))


def _doubted(target: Target, own: OwnShip, settings: PlanningSettings) -> Target:
    """A compass whose error drifts moves every echo sideways, which no tracker can tell."""
    if target.mmsi is not None:
        return target
    drift = math.radians(settings.compass_drift) / 60 * math.dist(target.position, own.position)
    return replace(target, covariance=target.covariance + drift**2 * _VELOCITY)


def _steadied(old: Target, new: Target, scale: Scale) -> Target:
    """Prediction over many minutes would magnify the tracker's scan-to-scan noise."""
    if new.stationary:
        return replace(new, velocity=np.zeros(2), turn_rate=0.0)
    kept = math.exp((old.time - new.time) / (SMOOTHING * scale.beat))
    return replace(
        new,
        velocity=kept * old.velocity + (1 - kept) * new.velocity,
        turn_rate=kept * old.turn_rate + (1 - kept) * new.turn_rate,
    )


def _judged(
    encounter: Encounter, own: OwnShip, intended: OwnShip, evading: bool, scale: Scale
) -> Encounter:
    target = encounter.target
    offset = target.position - own.position
    error = RISK_SIGMAS * math.sqrt(max(target.covariance[2, 2] + target.covariance[3, 3], 0) / 2)
    approaches = closest_approach(intended, target), closest_approach(own, target)
    risk = target.speed >= STEERAGE_WAY and any(
        cpa < encounter.limit * RISK_PASSINGS + min(error * tcpa, encounter.limit * RISK_PASSINGS)
        and 0 < tcpa < RISK_WARNINGS * scale.warning
        for cpa, tcpa in approaches
    )
    provisional = own.time - encounter.first_seen < SETTLING * scale.beat or (
        approaches[0][1] > DISTANT * scale.warning and not evading
    )
    if risk and (encounter.role is None or provisional):
        line, since = encounter.line, encounter.since
        if line is None:
            line, since = Pose(own.position[0], own.position[1], intended.heading), own.time
        elif evading:  # own action must not change the role, so it goes by how the two then lay
            offset = target.position - target.velocity * (own.time - since) - (line.x, line.y)
        doubt = min(error / target.speed, MOST_DOUBT)
        role = classify(offset, intended.heading, target.course, doubt)
        return replace(encounter, role=role, line=line, since=since, risky_at=own.time)
    past = own.time - encounter.risky_at > CLEARING * scale.beat
    if math.hypot(*offset) < encounter.limit or any(tcpa > 0 for _, tcpa in approaches):
        encounter, past = replace(encounter, risky_at=own.time), False
    if past or target.stationary or (provisional and not evading):
        return replace(encounter, role=None, line=None)
    return encounter
