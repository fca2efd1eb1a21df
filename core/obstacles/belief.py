"""The Bayes filter of equations 1 and 2, over all obstacles. Nothing here is changed in place."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from core.geometry import Floats, Ints
from core.hypotheses import Verdict
from core.obstacles.association import choose, marginals, relabel
from core.obstacles.field import Field
from core.obstacles.heat import Heat, combine
from core.obstacles.motion import RESOLUTION, Motion
from core.obstacles.register import FALSE, NEW, Association, Entry, Register, anonymous, record
from core.settings.obstacles import ObstacleSettings

PRESENCE = 0.5  # the prior chance that each obstacle exists, when their number is an upper bound
OVERRULED = 1e-12  # what is left of a weight that the operator's verdict goes against

Verdicts = Mapping[str, Mapping[int, Verdict]]  # by the key of a detection, then by its source


class Look(NamedTuple):
    """m detections in the map frame, and the outline of where the sensor could see."""

    number: int
    time: float
    positions: Floats  # (m, 2)
    sigmas: Floats  # (m,)
    outline: Floats  # (n, 2)

    @property
    def keys(self) -> list[str]:
        return [f"{self.number}.{index}" for index in range(len(self.sigmas))]


@dataclass(frozen=True, eq=False)
class Belief:
    """Where l obstacles may be. Each one's masses sum to its chance of existing."""

    field: Field
    settings: ObstacleSettings
    time: float
    masses: Floats  # (l, headings, rows, columns)
    absence: Floats  # (l,) the rest of the probability, kept apart so that zero stays zero
    register: Register
    associations: tuple[Association, ...] = ()  # made or settled by the latest look
    places: Floats = dataclasses.field(init=False)  # (l, rows, columns), equation 6

    def __post_init__(self) -> None:
        count, headings, rows, columns = self.masses.shape
        sums = np.ones(headings, np.float32) @ self.masses.reshape(count, headings, -1)
        object.__setattr__(self, "places", sums.reshape(count, rows, columns))

    @classmethod
    def ignorant(cls, field: Field, settings: ObstacleSettings, time: float) -> "Belief":
        presence = np.full(settings.count, _presence(settings), np.float32)
        masses = presence[:, None, None, None] * field.uniform()
        return cls(field, settings, time, masses, 1 - presence, (Entry(),) * settings.count)

    @property
    def motion(self) -> Motion:
        return Motion(
            self.field, self.settings.speed, self.settings.switch_rate, self.settings.step
        )

    @property
    def existence(self) -> Floats:
        return 1 - self.absence

    def heat(self, obstacle: int | None = None) -> Heat:
        """The combined map, or one obstacle's share of it."""
        places = self.places
        return Heat(self.field.grid, combine(places) if obstacle is None else places[obstacle])

    def at(self, time: float) -> "Belief":
        """The prediction for a later time."""
        if time < self.time + RESOLUTION:
            return self
        seconds, presence = time - self.time, _presence(self.settings)
        renewed = -math.expm1(-seconds / self.settings.stay_time)
        masses = self.motion.predict(self.masses, seconds, renewed, presence)
        absence = (1 - renewed) * self.absence + renewed * (1 - presence)
        if self.settings.method == "paper":
            masses[anonymous(self.register)] = self.field.uniform() * presence
        return replace(self, time=time, masses=masses, absence=absence)

    def after(self, look: Look, verdicts: Verdicts) -> "Belief":
        """The belief once a look has been taken into account."""
        likelihoods = self.field.likelihoods(look.positions, look.sigmas)
        if self.settings.method == "seen":
            return self._only(look, likelihoods)
        prior, settings = self.at(look.time), self.settings
        places = prior.places.reshape(settings.count, -1)
        # Equation 7: how well each obstacle's predicted density explains each detection.
        fits = (places @ likelihoods.reshape(-1, places.shape[1]).T).astype(float) + 1e-30
        allowed = self._allowed(look, verdicts)
        if settings.method == "paper":
            escapes = np.ones(self.field.grid.shape, np.float32)
            shares, chosen, certain = _algorithm_1(fits, allowed)
        else:
            cover = self.field.cover(look.outline)
            escapes = 1 - settings.detection * cover
            misses = places @ escapes.ravel() + prior.absence
            cone = math.radians(settings.sensor_angle) / 2 * settings.sensor_range**2
            clutter = settings.false_rate / max(cover.sum() * self.field.grid.cell**2, cone)
            weights = settings.detection * fits / misses[:, None]
            certain = shares = marginals(weights * allowed[:-1], clutter * allowed[-1])
            pool = anonymous(self.register)
            chosen = _choose(np.where(pool[:, None], shares[pool].sum(axis=0), shares), allowed)
        masses, absence = _mix(
            prior, escapes, likelihoods, certain / fits, relabel(certain, chosen)
        )
        points, vouched = map(tuple, look.positions.tolist()), allowed[-1] < 1
        detections = list(zip(look.keys, points, vouched, strict=True))
        register, associations = record(
            self.register, detections, look.time, shares, chosen, 1 - absence, settings.patience
        )
        return Belief(self.field, settings, prior.time, masses, absence, register, associations)

    def _allowed(self, look: Look, verdicts: Verdicts) -> Floats:
        """The operator's factor on each obstacle, and last on a false alarm: shape (l + 1, m)."""
        sources = np.append(
            np.where(anonymous(self.register), NEW, range(len(self.register))), FALSE
        )
        allowed = np.ones((len(sources), len(look.sigmas)))
        for column, key in zip(allowed.T, look.keys, strict=True):
            for source, verdict in verdicts.get(key, {}).items():
                column[(sources == source) != (verdict == "confirmed")] = OVERRULED
        return allowed

    def _only(self, look: Look, likelihoods: Floats) -> "Belief":
        """No memory: an obstacle at each detection, heading anywhere, and none elsewhere."""
        masses, absence = np.zeros_like(self.masses), np.ones(len(self.masses))
        seen = likelihoods[: len(masses), None] * self.field.uniform()
        masses[: len(seen)] = seen / (seen.sum(axis=(1, 2, 3), keepdims=True) + 1e-30)
        absence[: len(seen)] = 0.0
        return replace(self, time=max(look.time, self.time), masses=masses, absence=absence)


def _presence(settings: ObstacleSettings) -> float:
    return 0.0 if settings.method == "seen" else PRESENCE if settings.at_most else 1.0


def _choose(scores: Floats, allowed: Floats) -> Ints:
    """A holder for each detection, other than those that the operator has called false."""
    real = allowed[:-1].max(axis=0) > OVERRULED
    chosen = np.full(len(real), -1)
    chosen[real] = choose(np.where(allowed[:-1] > OVERRULED, scores, -1e3)[:, real])
    return chosen


def _algorithm_1(fits: Floats, allowed: Floats) -> tuple[Floats, Ints, Floats]:
    """The paper's rule: the chances of equation 8, the choices, and those as certainties.

    An obstacle that was never seen is uniform, so its p is the threshold 1 / R, and the greatest
    product of p is step 5 for one detection and its joint form for several.
    """
    weights = fits * allowed[:-1]
    chosen = _choose(np.log(weights), allowed)
    certain = (np.arange(len(fits))[:, None] == chosen).astype(float)
    return weights / weights.sum(axis=0) * (chosen >= 0), chosen, certain


def _mix(
    prior: Belief, escapes: Floats, likelihoods: Floats, sources: Floats, mixture: Floats
) -> tuple[Floats, Floats]:
    """Equation 1 for each way of being missed or detected, mixed as `relabel` says.

    `escapes` is the chance of going unseen in each cell; `sources` (l, m) weighs the priors that
    each detection may have come from.
    """
    count, shape = len(prior.masses), prior.masses.shape
    flat = prior.masses.reshape(count, -1)
    unseen = (prior.places * escapes).sum(axis=(1, 2), dtype=float)
    missed = mixture[:, :count] / (unseen + prior.absence)
    masses = (np.where(missed > 1e-12, missed, 0).astype(np.float32) @ flat).reshape(shape)
    masses *= escapes
    for likelihood, weights, takers in zip(likelihoods, sources.T, mixture.T[count:], strict=True):
        rows, columns = (np.flatnonzero(likelihood.any(axis=axis)) for axis in (1, 0))
        if len(rows) and weights.any():
            near = (..., slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1))
            found = np.tensordot(weights, prior.masses[near], 1) * likelihood[near]
            found /= found.sum() + 1e-300
            holders = np.flatnonzero(takers)
            masses[holders, *near] += np.multiply.outer(takers[holders], found)
    return masses, missed @ prior.absence
