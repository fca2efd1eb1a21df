"""Where an anchor is: a mixture of Kalman filters and uniform regions (equations 2, 3 and 7).

The filters interact as in an IMM. Their axes are independent, so a covariance is three numbers
an axis and each Kalman step has a closed form, which takes a fraction of the time of the matrix
steps in `core.filters`. Anchors are on the last axis, so that sums over models are fast.
"""

import math
from typing import NamedTuple

import numpy as np

from core.geometry import Bools, Floats, Ints
from core.kernels import kernel
from core.world.knowledge import Kinds
from core.world.percepts import KNOWN, UNKNOWN

MIXING = 1.5  # s
_TINY = 1e-200


class Motion(NamedTuple):
    """The five moments are position, velocity, and their covariances pp, pv and vv."""

    filters: Floats  # (5, models, 3, n) the moments of each Gaussian behaviour
    weights: Floats  # (models, n) of those behaviours, given that the anchor is not roaming
    roaming: Floats  # (regions, n) the probability of being anywhere in each region

    @classmethod
    def spread(cls, moments: Floats, kinds: Kinds, kind: Ints) -> "Motion":
        """Every behaviour of the kinds, from the same moments (5, 3, n)."""
        filters = np.repeat(moments[:, None], len(kinds.shares), 1)
        return cls(filters, kinds.shares[:, kind], np.zeros((len(kinds.regions), len(kind))))

    def take(self, indices: Ints) -> "Motion":
        return Motion(*([field.take(indices, -1) for field in self]))

    def located(self) -> Floats:
        """The weight (n,) of the Gaussian behaviours together."""
        return np.asarray(np.maximum(1 - self.roaming.sum(0), 0.0))

    def mixture(self) -> Floats:
        """p(M) of equation 2, (models + regions, n)."""
        return np.concatenate([self.located() * self.weights, self.roaming])

    def reweighed(self, mixture: Floats) -> "Motion":
        weights = mixture[: len(self.weights)] + _TINY * self.weights
        return Motion(self.filters, weights / weights.sum(0), mixture[len(weights) :])

    def moments(self) -> Floats:
        """The moments (5, 3, n) of the Gaussian behaviours together."""
        moments = np.zeros((5, 3, self.weights.shape[1]))
        _blend(self.filters, np.ascontiguousarray(self.weights), moments)
        return moments

    def propagated(
        self, moments: Floats, step: float, unseen: Floats, shared: Bools, kinds: Kinds, kind: Ints
    ) -> "Motion":
        """`step` seconds on. Behaviour m is taken up at its rate r_m, from any other:

        p(m | l) = s [m = l] + (1 - s) r_m / sum(r),  s = exp(-step sum(r)).

        The Gaussian behaviours stop mixing once an anchor has been `unseen` for `MIXING` seconds,
        or "it is where it was" would blur away. The uniform ones go on gaining. For the same
        reason, one whose detection is `shared` does not pass into constant position.
        """
        mixing = np.maximum(np.minimum(MIXING - unseen, step), 0.0)
        staying = np.exp(-mixing * kinds.rates.sum(0)[kind])
        arriving = (1 - staying) * kinds.shares[:, kind]
        barred = arriving * (shared & (kinds.moving[:, kind] == 0))
        arriving -= barred
        weights = (staying + barred.sum(0)) * self.weights + arriving
        foreign, mixed = np.ascontiguousarray(arriving / (weights + _TINY)), self.filters.copy()
        _advance(mixed, moments, foreign, step, kind, kinds.moving, kinds.noises, kinds["speed"])

        total = kinds.roaming_rates.sum(0)
        moved = -np.expm1(-step * total) * kinds.roaming_rates / (total + _TINY)
        return Motion(mixed, weights, self.roaming + self.located() * moved[:, kind])

    def densities(self, position: Floats, variance: Floats, height: float) -> Floats:
        """w_m N(z; x_m, P_m + R), shape (models, n), per square metre of floor.

        Height counts only where both sides know it, relative to a uniform one over `height`.
        """
        exponent, scale = np.zeros(self.weights.shape), np.ones(self.weights.shape)
        _gaussians(self.filters, position, variance, height, exponent, scale)
        return np.asarray(self.weights * np.exp(-0.5 * exponent) / np.sqrt(scale))

    def corrected(self, position: Floats, variance: Floats, weights: Floats) -> "Motion":
        """After a Kalman update of each filter, with the behaviours weighted anew."""
        x, v, pp, pv, vv = self.filters
        inverse = (variance < UNKNOWN) / (pp + variance)
        pull = inverse * (position - x)
        left = np.where(inverse, inverse * variance, 1.0)  # 1 - K, without cancellation
        filters = np.array([x + pp * pull, v + pv * pull, pp * left, pv * left, vv])
        filters[4] -= pv * pv * inverse
        weights = weights + _TINY * self.weights
        return Motion(filters, weights / weights.sum(0), self.roaming)

    def restart(
        self, which: Bools, position: Floats, variance: Floats, kinds: Kinds, kind: Ints
    ) -> None:
        """Start some anchors afresh at their detections, in place."""
        if not len(indices := which.nonzero()[0]):
            return
        moments = np.zeros((5, 3, len(indices)))
        moments[0], moments[2] = position[:, indices], variance[:, indices]
        moments[4] = kinds["speed"][kind[indices]] ** 2
        self.filters[..., indices] = moments[:, None]
        self.weights[:, indices] = kinds.shares[:, kind[indices]]


@kernel
def _blend(filters: Floats, weights: Floats, moments: Floats) -> None:
    """Add up the moments of a mixture, into zeros."""
    for axis in range(3):
        for n in range(weights.shape[1]):
            for m in range(len(weights)):
                for moment in range(5):
                    moments[moment, axis, n] += weights[m, n] * filters[moment, m, axis, n]
            for m in range(len(weights)):
                dx = filters[0, m, axis, n] - moments[0, axis, n]
                dv = filters[1, m, axis, n] - moments[1, axis, n]
                moments[2, axis, n] += weights[m, n] * dx * dx
                moments[3, axis, n] += weights[m, n] * dx * dv
                moments[4, axis, n] += weights[m, n] * dv * dv


@kernel
def _advance(
    filters: Floats,
    moments: Floats,
    foreign: Floats,
    step: float,
    kind: Ints,
    moving: Floats,
    noises: Floats,
    speeds: Floats,
) -> None:
    """Mix the share `foreign` (models, n) of `moments` into each filter, and predict, in place."""
    for m in range(len(foreign)):
        for axis in range(3):
            for n in range(len(kind)):
                own, mean, share = filters[:, m, axis, n], moments[:, axis, n], foreign[m, n]
                dx, dv, rest = mean[0] - own[0], mean[1] - own[1], 1 - share
                x, v = own[0] + share * dx, own[1] + share * dv
                pp = rest * own[2] + share * (mean[2] + rest * dx * dx)
                pv = rest * own[3] + share * (mean[3] + rest * dx * dv)
                vv = rest * own[4] + share * (mean[4] + rest * dv * dv)
                noise = noises[m, kind[n]] ** 2 * step
                if moving[m, kind[n]]:
                    own[0], own[1] = x + step * v, v
                    own[2] = pp + step * (2 * pv + step * (vv + noise / 3))
                    own[3], own[4] = pv + step * (vv + noise / 2), vv + noise
                else:  # at rest, vv says how fast the object may set off
                    own[0], own[1], own[2] = x, 0.0, pp + noise
                    own[3], own[4] = 0.0, speeds[kind[n]] ** 2


@kernel
def _gaussians(
    filters: Floats,
    position: Floats,
    variance: Floats,
    height: float,
    exponent: Floats,
    scale: Floats,
) -> None:
    """Over the known axes, add up the squared distances and multiply the terms 2 pi (P + R)."""
    for m in range(len(exponent)):
        for axis in range(3):
            unit = height**2 if axis == 2 else 1.0
            for n in range(exponent.shape[1]):
                spread = filters[2, m, axis, n] + variance[axis, n]
                if spread < KNOWN:
                    exponent[m, n] += (position[axis, n] - filters[0, m, axis, n]) ** 2 / spread
                    scale[m, n] *= 2 * math.pi * spread / unit
