"""The interacting multiple model filter on the UKF, with plots in range and bearing.

States have shape (tracks, models, 6) and the models' probabilities (tracks, models).
"""

import math
from typing import NamedTuple

import numpy as np

from core.filters import Expectation, Gaussian, correct, merge, unscented
from core.filters.gaussian import inverse
from core.geometry import Floats, Ints, length, wrap
from core.tracking.models import SIZE, Bank

CLEARANCE = 6.0  # deviations of position that must lie between a track and the polar origin
WILD = 9.0
_SHARED = np.arange(SIZE) < 4
_SHARED_BLOCK = np.outer(_SHARED, _SHARED).ravel()
_EXTRA_BLOCK = np.outer(~_SHARED, ~_SHARED).ravel()


def mix(bank: Bank, states: Gaussian, weights: Floats, chances: Floats) -> tuple[Gaussian, Floats]:
    """Each model's starting state and probability, given the chances (n, from, to) of a change.

    A turn rate or acceleration that the giving model lacks is the receiving model's own.
    """
    joint = chances.mT * weights[:, None, :] + 1e-30 * np.eye(len(bank))
    prior = joint.sum(axis=2)
    shares = joint / prior[..., None]  # (n, to, from)
    given = bank.alike[..., None] | _SHARED
    offsets = (states.mean[:, None] - states.mean[:, :, None]) * given
    shift = shares[:, :, None] @ offsets
    offsets -= shift
    between = (offsets.mT * shares[:, :, None]) @ offsets

    flat = states.covariance.reshape(*weights.shape, SIZE**2)
    kindred = shares * bank.alike
    foreign = shares - kindred
    within = kindred @ flat + (foreign @ flat) * _SHARED_BLOCK
    within += foreign.sum(axis=2, keepdims=True) * flat * _EXTRA_BLOCK
    return Gaussian(states.mean + shift[:, :, 0], within.reshape(between.shape) + between), prior


def with_wander(states: Gaussian, sight: Floats, variances: Floats) -> Gaussian:
    """The states after the compass has drifted by `variances` (n,), in rad².

    That carries an echo across its line of `sight` (n, 2). As noise on the position alone it is
    not mistaken for the target's own motion.
    """
    across = sight[:, ::-1] * (-1, 1) * np.sqrt(variances)[:, None]
    covariance = states.covariance.copy()
    covariance[..., :2, :2] += (across[:, :, None] * across[:, None, :])[:, None]
    return Gaussian(states.mean, covariance)


def combined(states: Gaussian, weights: Floats) -> Gaussian:
    """One estimate of (x, y, vx, vy) for each track."""
    return merge(Gaussian(states.mean[..., :4], states.covariance[..., :4, :4]), weights)


class Forecast(NamedTuple):
    """Where each model of each track expects its plot, in range and bearing from `origins`."""

    origins: Floats  # (n, 2)
    expected: Expectation  # (n, models), made from the positions alone

    @classmethod
    def of(cls, states: Gaussian, centres: Floats, antennas: Floats, noise: Floats) -> "Forecast":
        """`noise` (n, 2) holds the variances along and across the line of sight, in m².

        Sigma points on both sides of the antenna would have no meaningful mean bearing, so for a
        vague track close aboard the origin is drawn back along the line of sight.
        """
        places = _places(states)
        spread = np.sqrt((places.covariance[..., 0, 0] + places.covariance[..., 1, 1]).max(axis=1))
        sight = centres - antennas + 1e-9
        ranges = np.maximum(length(sight), CLEARANCE * spread)
        origins = centres - sight * (ranges / length(sight))[:, None]
        polar_noise = np.zeros((len(ranges), 1, 2, 2))
        polar_noise[:, 0, 0, 0], polar_noise[:, 0, 1, 1] = noise[:, 0], noise[:, 1] / ranges**2
        seen = Gaussian(places.mean - origins[:, None], places.covariance)
        return cls(origins, unscented.expect(seen, _polar, polar_noise, angles=(1,)))

    def densities(self, rows: Ints, positions: Floats, jumpy: Floats) -> tuple[Floats, Floats]:
        """For pairs of a track and a plot: each model's density per m², and its distance².

        `jumpy` (models,) is the share of plots that fall `WILD` times as far out, in variance.
        """
        measured = _polar(positions - self.origins[rows])[:, None]
        offsets = measured - self.expected.mean[rows]
        dr, db = offsets[..., 0], wrap(offsets[..., 1])
        covariance = self.expected.covariance[rows]
        rr, rb, bb = covariance[..., 0, 0], covariance[..., 0, 1], covariance[..., 1, 1]
        volume = rr * bb - rb**2
        distances = (bb * dr**2 - 2 * rb * dr * db + rr * db**2) / volume
        peak = 1 / (math.tau * np.sqrt(volume) * self.expected.mean[rows, :, 0])
        usual, wild = np.exp(-distances / 2), np.exp(-distances / (2 * WILD)) / WILD
        return peak * (usual + jumpy * (wild - usual)), distances

    def corrected(self, states: Gaussian, rows: Ints, positions: Floats, blur: Floats) -> Gaussian:
        """The states of those tracks after a plot each, whose noise is `blur` times the usual.

        The plot corrects the position, and the rest follows by its regression G on the position:
        x += G dz and P += G dPzz G'.
        """
        old = self.expected
        noise = old.noise[rows] * blur[:, None, None, None]
        expected = old._replace(
            mean=old.mean[rows],
            covariance=old.covariance[rows] + noise - old.noise[rows],
            state_spread=old.state_spread[rows],
            spread=old.spread[rows],
            noise=noise,
        )
        states = Gaussian(states.mean[rows], states.covariance[rows])
        before = _places(states)
        after = correct(before, expected, _polar(positions - self.origins[rows])[:, None])
        regression = states.covariance[..., :2] @ inverse(before.covariance)
        mean = states.mean + (regression @ (after.mean - before.mean)[..., None])[..., 0]
        change = regression @ (after.covariance - before.covariance) @ regression.mT
        covariance = states.covariance + change
        return Gaussian(mean, (covariance + covariance.mT) / 2)


def _places(states: Gaussian) -> Gaussian:
    return Gaussian(states.mean[..., :2], states.covariance[..., :2, :2])


def _polar(offsets: Floats) -> Floats:
    x, y = offsets[..., 0], offsets[..., 1]
    polar = np.empty_like(offsets)
    polar[..., 0], polar[..., 1] = np.sqrt(x * x + y * y), np.arctan2(y, x)
    return polar
