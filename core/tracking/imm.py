"""The interacting multiple model filter on the UKF, with plots in range and bearing.

States have shape (tracks, models, 6) and the models' probabilities (tracks, models).
"""

import math
from typing import NamedTuple

import numpy as np

from core.filters import Expectation, Gaussian, correct, merge, unscented
from core.filters.gaussian import inverse
from core.geometry import Bools, Floats, Ints, length, wrap
from core.kernels import kernel
from core.tracking.models import SIZE, Bank

CLEARANCE = 6.0  # deviations of position that must lie between a track and the polar origin
WILD = 9.0
SHARED = 4  # components that mean the same in every model


def mix(bank: Bank, states: Gaussian, weights: Floats, chances: Floats) -> tuple[Gaussian, Floats]:
    """Each model's starting state and probability, given the chances (n, from, to) of a change.

    A turn rate or acceleration that the giving model lacks is the receiving model's own.
    """
    joint = chances.mT * weights[:, None, :] + 1e-30 * np.eye(len(bank))
    prior = joint.sum(axis=2)
    mixed = Gaussian(states.mean.copy(), np.zeros(states.covariance.shape))
    _mix(*states, np.ascontiguousarray(joint / prior[..., None]), bank.alike, *mixed)
    return mixed, prior


@kernel
def _mix(
    means: Floats, covariances: Floats, shares: Floats, alike: Bools, mixed: Floats, spreads: Floats
) -> None:
    """With shares s (n, to, from): x = sum of s x_i, and P = sum of s (P_i + d d'), d = x_i - x."""
    count, models, _ = shares.shape
    offsets = np.empty((models, SIZE))
    for track in range(count):
        for to in range(models):
            for i in range(SIZE):
                shift = 0.0
                for giver in range(models):
                    given = i < SHARED or alike[to, giver]
                    offsets[giver, i] = given * (means[track, giver, i] - means[track, to, i])
                    shift += shares[track, to, giver] * offsets[giver, i]
                mixed[track, to, i] += shift
                for giver in range(models):
                    offsets[giver, i] -= shift
                for j in range(i + 1):
                    total = 0.0
                    for giver in range(models):
                        part = offsets[giver, i] * offsets[giver, j]
                        if i < SHARED or alike[to, giver]:
                            part += covariances[track, giver, i, j]
                        elif j >= SHARED:
                            part += covariances[track, to, i, j]
                        total += shares[track, to, giver] * part
                    spreads[track, to, i, j] = spreads[track, to, j, i] = total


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

        The plot corrects the position, and the rest follows by its regression G on the position.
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
        gains = states.covariance[..., :2] @ inverse(before.covariance)
        _regress(gains, after.mean - before.mean, after.covariance - before.covariance, *states)
        return states


@kernel
def _regress(
    gains: Floats, moves: Floats, changes: Floats, means: Floats, covariances: Floats
) -> None:
    """x += G dz and P += G dPzz G', in place."""
    for track in range(means.shape[0]):
        for model in range(means.shape[1]):
            gain, move, change = gains[track, model], moves[track, model], changes[track, model]
            for i in range(SIZE):
                means[track, model, i] += gain[i, 0] * move[0] + gain[i, 1] * move[1]
                x = gain[i, 0] * change[0, 0] + gain[i, 1] * change[1, 0]
                y = gain[i, 0] * change[0, 1] + gain[i, 1] * change[1, 1]
                for j in range(i + 1):
                    covariances[track, model, i, j] += x * gain[j, 0] + y * gain[j, 1]
                    covariances[track, model, j, i] = covariances[track, model, i, j]


def _places(states: Gaussian) -> Gaussian:
    return Gaussian(states.mean[..., :2], states.covariance[..., :2, :2])


def _polar(offsets: Floats) -> Floats:
    x, y = offsets[..., 0], offsets[..., 1]
    polar = np.empty_like(offsets)
    polar[..., 0], polar[..., 1] = np.sqrt(x * x + y * y), np.arctan2(y, x)
    return polar
