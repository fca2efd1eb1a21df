"""Where the targets will be, and how a path passes each of them."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.geometry import Floats, Point
from core.paths import Path
from core.planning.encounters import Encounter
from core.planning.scale import Scale

LONGEST_ARC = 30.0  # s; nobody turns for ever, so an arc runs out into a line
WIDEST_ARC = math.pi / 2
MOST_GROWTH = 0.5  # of its limit, that a tracked target's errors add to it
MOST_HIDDEN_GROWTH = 2.0
CHECK_RESERVE = 1.06  # a path is safe while it keeps this many limits from each target,
CHECK_GROWTH = 0.25  # and this share of the growth; a new path keeps more, so that it lasts
CHECK_STEP = 0.125  # beats
MOST_STEPS = 1000
NO_NEARER = 0.98  # of the present range
BOW_CROSSING = 3.3  # limits; to cross nearer than this ahead of a ship breaks rule 15
PORT_TOLERANCE = 0.12  # spans to port of the line that was to be held
_Places = NDArray[np.inexact[Any]]


class Forecast(NamedTuple):
    """For n targets at m times."""

    positions: Floats  # (n, m, 2)
    bows: Floats  # (n, m, 2) unit vectors along her course
    growth: Floats  # (n, m) metres by which the track's errors widen the domain


class Passing(NamedTuple):
    """How a path passes one target."""

    encounter: Encounter
    distance: float  # at the closest
    time: float  # of the closest
    offset: Point  # from her to own ship, at the closest
    margin: float  # the least of distance over the distance needed; under 1 is unsafe
    breach: float  # s until the margin first falls under 1, or infinity
    cleared: float  # s until it is last under 1, or zero
    to_port: bool  # whether she lies to port at the closest
    side: int  # her bearing draws left (1) or right (-1) by over 90°, or she is not passed (0)
    crossing: float  # how far ahead of her the path crosses her line: astern < 0; NaN if never
    lawful: bool


class Traffic:
    """Each target goes on along a line, or an arc if its likeliest model is the turning one.

    Places are complex numbers here, x + i y, which makes the turning and the products short.
    """

    def __init__(self, encounters: Sequence[Encounter], scale: Scale, sigmas: float) -> None:
        self.encounters, self.scale, self.sigmas = tuple(encounters), scale, sigmas
        targets = [encounter.target for encounter in encounters]
        self.limits = np.array([encounter.limit for encounter in encounters])
        states = [
            (complex(*each.position), complex(*each.velocity), each.time, each.turn_rate)
            for each in targets
        ]
        self._places, velocities, times, rates = (
            np.array(states, complex).reshape(-1, 4).T[..., None]
        )
        self._times, self._rates = times.real, rates.real  # (n, 1), like the rest
        self.speeds, self._bows = np.abs(velocities), np.exp(1j * np.angle(velocities))
        p = np.array([target.covariance for target in targets]).reshape(-1, 4, 4, 1)
        self._spread = (
            p[:, 0, 0] + p[:, 1, 1],
            2 * (p[:, 0, 2] + p[:, 1, 3]),
            p[:, 2, 2] + p[:, 3, 3],
        )
        most = [MOST_HIDDEN_GROWTH if each.hidden else MOST_GROWTH for each in encounters]
        self._most_growth = (self.limits * most)[:, None]

    def forecast(self, times: Floats) -> Forecast:
        places, bows, growth = self._predict(times)
        positions, bows = (np.stack([z.real, z.imag], axis=-1) for z in (places, bows))
        return Forecast(positions, np.broadcast_to(bows, positions.shape), growth)

    def needed(self, growth: Floats) -> Floats:
        """The distances (n, m) under which a path is unsafe."""
        return np.asarray(CHECK_RESERVE * self.limits[:, None] + CHECK_GROWTH * growth)

    def passings(self, path: Path, horizon: float = math.inf) -> list[Passing]:
        """Along the first `horizon` seconds of a path."""
        if not self.encounters:
            return []
        duration = max(min(path.times[-1] - path.times[0], horizon), 1e-3)
        count = min(math.ceil(duration / (CHECK_STEP * self.scale.beat)), MOST_STEPS)
        step = float(duration / count)
        times = path.times[0] + step * np.arange(count + 1)
        own = np.interp(times, path.times, path.points @ (1, 1j))
        places, bows, growth = self._predict(times)
        offsets = own - places
        # The closest point within each step, so that nothing fast slips between two samples.
        starts, drifts = offsets[:, :-1], offsets[:, 1:] - offsets[:, :-1] + 1e-9
        shares = np.minimum(np.maximum(-(starts / drifts).real, 0), 1)
        nearest = starts + shares * drifts
        distances = np.abs(nearest)
        # From inside a domain, a path can do no better than to come no nearer.
        inside = NO_NEARER * np.abs(starts[:, :1]) + 1e-6
        margins = distances / np.minimum(self.needed(growth[:, 1:]), inside)
        seen = offsets * bows.conj()  # own ship ahead of her, and to her port
        crossed = seen.imag[:, 1:] * seen.imag[:, :-1] < 0
        swings = np.angle(offsets[:, 1:] * starts.conj()).sum(axis=1)
        ways = _ways(own)
        passings = []
        for row, (at, margin) in enumerate(zip(distances.argmin(1), margins.min(1), strict=True)):
            encounter, offset = self.encounters[row], complex(nearest[row, at])
            crossings = seen.real[row, 1:][crossed[row]].tolist()
            unsafe = (step * np.flatnonzero(margins[row] < 1)).tolist() if margin < 1 else []
            passings.append(
                Passing(
                    encounter,
                    distance=abs(offset),
                    time=float(times[at] + shares[row, at] * step),
                    offset=(offset.real, offset.imag),
                    margin=float(margin),
                    breach=unsafe[0] if unsafe else math.inf,
                    cleared=unsafe[-1] if unsafe else 0.0,
                    to_port=bool((offset * ways[at].conjugate()).imag < 0),
                    side=int(np.sign(swings[row]) * (abs(swings[row]) > math.pi / 2)),
                    crossing=min(crossings, key=abs, default=math.nan),
                    lawful=self._lawful(encounter, own[: at + 2], crossings, seen[row, at]),
                )
            )
        return passings

    def _predict(self, times: Floats) -> tuple[_Places, _Places, Floats]:
        """The growth is `sigmas` standard deviations of P(t) = Ppp + 2 t Ppv + t² Pvv, per axis."""
        ahead = times - self._times
        bows, way = self._bows, ahead * self._bows
        if self._rates.any():
            turning = np.minimum(LONGEST_ARC, WIDEST_ARC / np.maximum(np.abs(self._rates), 1e-9))
            turning = np.minimum(ahead, turning)
            half = np.exp(0.5j * self._rates * turning)
            chord = turning * np.sinc(self._rates * turning / math.tau) * half * self._bows
            bows = self._bows * half * half
            way = chord + (ahead - turning) * bows
        place, mixed, speed = self._spread
        sigma = np.sqrt(np.maximum(place + ahead * (mixed + ahead * speed), 0) / 2)
        growth = np.minimum(self.sigmas * sigma, self._most_growth)
        return self._places + self.speeds * way, bows, growth

    def _lawful(
        self, encounter: Encounter, own: _Places, crossings: list[float], seen: complex
    ) -> bool:
        """`own` runs up to the closest point, and `seen` is that point in her frame."""
        bow_zone = BOW_CROSSING * encounter.limit
        if encounter.role == "head-on":
            return bool(seen.imag > 0 or not -encounter.limit < seen.real < bow_zone)
        if encounter.role == "give-way":
            return not any(0 < ahead < bow_zone for ahead in crossings)
        if encounter.role == "stand-on" and (line := encounter.line):
            to_port = ((own - complex(line.x, line.y)) * np.exp(-1j * line.heading)).imag
            return bool(to_port.max() < max(to_port[0], 0) + 2.5 * PORT_TOLERANCE * self.scale.span)
        return True


def _ways(own: _Places) -> _Places:
    """Each step of own ship, or while she lies still, the last one that she made."""
    steps = np.diff(own)
    moving = np.where(np.abs(steps) > 1e-6, np.arange(len(steps)), 0)
    return steps[np.maximum.accumulate(moving)]
