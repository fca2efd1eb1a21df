"""Which dangers call for an alarm, and which for a path, steadied against a noisy tracker."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from core.paths import Path
from core.planning.scale import Scale
from core.planning.shore import Shore
from core.planning.traffic import Passing

SHORE = -1  # stands for the land among target ids
PATIENCE = 0.55  # share of the warning time that is left when a stand-on ship acts herself
URGENT = 0.3  # share of the warning time under which nothing is waited for
SETTLED = 0.4  # beats for which a new track is watched before it is acted on
PERSISTENCE = 0.1  # beats for which a danger must last, so that one bad scan raises nothing
LINGER = 20.0  # s, or half a beat if that is less, for which it must be gone
CLEARED = 1.1  # margin beyond which a CPA alarm clears
REMOTE = 1.5  # warning times to CPA beyond which it does too
SHORE_BEATS = 3.0  # of warning before the shore


class Latch:
    """A set of ids that neither come nor go on the word of one scan."""

    def __init__(self) -> None:
        self.held: frozenset[int] = frozenset()
        self._since: dict[int, float] = {}
        self._last: dict[int, float] = {}

    def update(
        self, time: float, seconds: dict[int, float], present: Collection[int], scale: Scale
    ) -> frozenset[int]:
        """`seconds` holds the dangers of this scan, each with the time that is left."""
        self._since = {key: min(self._since.get(key, time), time) for key in seconds}
        linger = min(LINGER, scale.beat / 2)
        self._last = {
            key: last
            for key, last in self._last.items()
            if key in present and 0 <= time - last <= linger
        }
        for key, left in seconds.items():
            lasted = time - self._since[key] >= PERSISTENCE * scale.beat
            if lasted or key in self._last or left <= URGENT * scale.warning:
                self._last[key] = time
        self.held = frozenset(self._last)
        return self.held


def due(
    passings: Sequence[Passing], time: float, scale: Scale, patient: Collection[int] = ()
) -> dict[int, float]:
    """By target id, the seconds until she is too close, if that is soon enough to matter.

    The targets in `patient` are left longer: they should keep out of the way themselves (rule 17),
    or an accepted path has allowed for them and the far end of a prediction is not worth an alarm.
    """
    seconds: dict[int, float] = {}
    for passing in passings:
        encounter = passing.encounter
        share = PATIENCE if encounter.target.id in patient else 1.0
        if time - encounter.first_seen < SETTLED * scale.beat and not encounter.hidden:
            share = URGENT
        if passing.breach <= share * scale.warning and not encounter.quiet:
            key = encounter.target.id
            seconds[key] = min(passing.breach, seconds.get(key, math.inf))
    return seconds


def still_close(passing: Passing, time: float, scale: Scale) -> bool:
    """Whether an alarm that stands should go on."""
    closing = 0 < passing.time - time < REMOTE * scale.warning and not passing.encounter.quiet
    return closing and passing.distance < CLEARED * passing.encounter.limit


def seconds_to_shore(path: Path, shore: Shore, scale: Scale) -> float | None:
    """When a path comes within half the clearance of land, if that is soon."""
    seconds = np.linspace(0, SHORE_BEATS * scale.beat, 16)
    points = path.at(path.times[0] + seconds)
    if shore.margin(points, scale.shore / 2) >= 1:
        return None
    ends = range(2, len(points) + 1)
    return float(
        seconds[next(n for n in ends if shore.margin(points[:n], scale.shore / 2) < 1) - 1]
    )
