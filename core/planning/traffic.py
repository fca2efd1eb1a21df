"""Where the targets will be, and how a path passes each of them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.geometry import Floats, direction, length, unit
from core.paths import Path
from core.planning.encounters import Encounter
from core.planning.scale import Scale

LONGEST_ARC = 30.0  # s; nobody turns for ever, so an arc runs out into a line
WIDEST_ARC = math.pi / 2
MOST_GROWTH = 0.5  # of its limit, that a tracked target's errors add to it
MOST_HIDDEN_GROWTH = 2.0
CHECK_RESERVE = 1.04  # a path is safe while it keeps this many limits from each target,
CHECK_GROWTH = 0.25  # and this share of the growth; a new path keeps more, so that it lasts
CHECK_STEP = 0.1  # beats
BOW_CROSSING = 3.3  # limits; to cross nearer than this ahead of a ship breaks rule 15
PORT_TOLERANCE = 0.25  # spans to port of the line that was to be held


class Forecast(NamedTuple):
    """For n targets at m times."""

    positions: Floats  # (n, m, 2)
    courses: Floats  # (n, m)
    growth: Floats  # (n, m) metres by which the track's errors widen the domain


class Passing(NamedTuple):
    """How a path passes one target."""

    encounter: Encounter
    distance: float  # at the closest
    time: float  # of the closest
    offset: Floats  # from her to own ship, at the closest
    margin: float  # the least of distance over the distance needed; under 1 is unsafe
    breach: float  # s until the margin first falls under 1, or infinity
    cleared: float  # s until it is last under 1, or zero
    to_port: bool  # whether she lies to port at the closest
    crossing: float  # how far ahead of her the path crosses her line: astern < 0; NaN if never
    lawful: bool


class Traffic:
    """Each target goes on along a line, or an arc if its likeliest model is the turning one."""

    def __init__(self, encounters: Sequence[Encounter], scale: Scale, sigmas: float) -> None:
        self.encounters, self.scale, self.sigmas = tuple(encounters), scale, sigmas
        targets = [encounter.target for encounter in encounters]
        self.limits = np.array([encounter.limit for encounter in encounters])
        self._positions = np.array([target.position for target in targets]).reshape(-1, 1, 2)
        self._covariances = np.array([target.covariance for target in targets]).reshape(-1, 4, 4)
        velocities = np.array([target.velocity for target in targets]).reshape(-1, 1, 2)
        self.speeds, self._courses = length(velocities), direction(velocities)  # (n, 1)
        self._times = np.array([target.time for target in targets])[:, None]
        self._rates = np.array([target.turn_rate for target in targets])[:, None]
        most = [MOST_HIDDEN_GROWTH if each.hidden else MOST_GROWTH for each in encounters]
        self._most_growth = (self.limits * most)[:, None]

    def forecast(self, times: Floats) -> Forecast:
        """The growth is `sigmas` standard deviations of P(t) = Ppp + 2 t Ppv + t² Pvv, per axis."""
        ahead = times - self._times
        turning = np.minimum(LONGEST_ARC, WIDEST_ARC / np.maximum(np.abs(self._rates), 1e-9))
        turning = np.minimum(ahead, turning)
        turned = self._rates * turning
        chord = turning * np.sinc(turned / math.tau)
        courses = self._courses + turned
        way = chord[..., None] * unit(courses - turned / 2)
        way += (ahead - turning)[..., None] * unit(courses)
        p = self._covariances[..., None]
        variance = (p[:, 0, 0] + p[:, 1, 1]) / 2 + ahead * (p[:, 0, 2] + p[:, 1, 3])
        variance = variance + ahead**2 * (p[:, 2, 2] + p[:, 3, 3]) / 2
        growth = np.minimum(self.sigmas * np.sqrt(np.maximum(variance, 0)), self._most_growth)
        return Forecast(self._positions + self.speeds[..., None] * way, courses, growth)

    def needed(self, growth: Floats) -> Floats:
        """The distances (n, m) under which a path is unsafe."""
        return np.asarray(CHECK_RESERVE * self.limits[:, None] + CHECK_GROWTH * growth)

    def passings(self, path: Path, horizon: float = math.inf) -> list[Passing]:
        """Along the first `horizon` seconds of a path."""
        if not self.encounters:
            return []
        duration = max(min(path.times[-1] - path.times[0], horizon), 1e-3)
        count = min(math.ceil(duration / (CHECK_STEP * self.scale.beat)), 1000)
        times = path.times[0] + np.linspace(0, duration, count + 1)
        own, (positions, courses, growth) = path.at(times), self.forecast(times)
        offsets = own - positions
        # The closest point within each step, so that nothing fast slips between two samples.
        starts, steps = offsets[:, :-1], np.diff(offsets, axis=1)
        share = -(starts * steps).sum(-1) / np.maximum((steps**2).sum(-1), 1e-12)
        share = np.clip(share, 0, 1)
        nearest = starts + share[..., None] * steps
        distances = length(nearest)
        needed = self.needed(growth[:, 1:])
        # From inside a domain, a path can do no better than to come no nearer.
        margins = distances / np.maximum(np.minimum(needed, 0.98 * length(starts[:, :1])), 1e-6)
        bows = unit(courses)
        ahead = (offsets * bows).sum(-1)
        abeam = bows[..., 0] * offsets[..., 1] - bows[..., 1] * offsets[..., 0]
        crossed = np.diff(np.sign(abeam), axis=1) != 0
        passings = []
        for row, encounter in enumerate(self.encounters):
            at = int(distances[row].argmin())
            offset, step = nearest[row, at], steps[row, at]
            time = float(times[at] + share[row, at] * duration / count)
            crossings = ahead[row, 1:][crossed[row]]
            unsafe = np.flatnonzero(margins[row] < 1) * (duration / count)
            passings.append(
                Passing(
                    encounter,
                    float(distances[row, at]),
                    time,
                    offset,
                    float(margins[row].min()),
                    float(unsafe[0]) if len(unsafe) else math.inf,
                    float(unsafe[-1]) if len(unsafe) else 0.0,
                    bool(offset[0] * step[1] - offset[1] * step[0] > 0),
                    float(min(crossings, key=abs, default=math.nan)),
                    self._lawful(
                        encounter, own[: at + 2], crossings, abeam[row, at], ahead[row, at]
                    ),
                )
            )
        return passings

    def _lawful(
        self, encounter: Encounter, own: Floats, crossings: Floats, abeam: float, ahead: float
    ) -> bool:
        """`own` runs up to the closest point, which is `ahead` of her and `abeam` to her port."""
        if encounter.role == "head-on":
            return bool(abeam > 0 or not -encounter.limit < ahead < BOW_CROSSING * encounter.limit)
        if encounter.role == "give-way":
            return not ((crossings > 0) & (crossings < BOW_CROSSING * encounter.limit)).any()
        if encounter.role == "stand-on" and encounter.line is not None:
            to_port = encounter.line.to_body(own)[:, 1]
            return bool(to_port.max() < max(to_port[0], 0) + 2 * PORT_TOLERANCE * self.scale.span)
        return True
