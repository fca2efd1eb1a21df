"""Where an anchor is: a mixture of Kalman filters and uniform regions (equations 2, 3 and 7).

The filters interact as in an IMM. Their axes are independent, so a covariance is three numbers
an axis and each Kalman step has a closed form, which takes a fraction of the time of the matrix
steps in `core.filters`. Anchors are on the last axis, so that sums over models are fast.
"""

import math
from typing import NamedTuple

import numpy as np

from core.geometry import Bools, Floats, Ints
from core.world.knowledge import Kinds
from core.world.percepts import UNKNOWN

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
        weights = self.weights[:, None]
        moments = (weights * self.filters).sum(1)
        moments[2:] += (weights * _products(self.filters[:2] - moments[:2, None])).sum(1)
        return np.asarray(moments)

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
        foreign = (arriving / (weights + _TINY))[:, None]
        towards = moments[:, None] - self.filters
        mixed = self.filters + foreign * towards
        mixed[2:] += foreign * (1 - foreign) * _products(towards[:2])

        position, velocity, pp, pv, vv = mixed
        moving = kinds.moving[:, None, kind]
        noise = (kinds.noises**2 * step)[:, None, kind]
        velocity *= moving
        position += step * velocity
        pp += np.where(moving, step * (2 * pv + step * (vv + noise / 3)), noise)
        pv[:] = moving * (pv + step * (vv + noise / 2))
        # At rest, vv says how fast the object may set off.
        vv[:] = np.where(moving, vv + noise, kinds["speed"][kind] ** 2)

        total = kinds.roaming_rates.sum(0)
        moved = -np.expm1(-step * total) * kinds.roaming_rates / (total + _TINY)
        return Motion(mixed, weights, self.roaming + self.located() * moved[:, kind])

    def densities(self, position: Floats, variance: Floats, height: float) -> Floats:
        """w_m N(z; x_m, P_m + R), shape (models, n), per square metre of floor.

        Height counts only where both sides know it, relative to a uniform one over `height`.
        """
        spread = self.filters[2] + variance
        known = spread < UNKNOWN
        exponent = (position - self.filters[0]) ** 2 / spread + np.log(math.tau * spread)
        exponent[:, 2] -= 2 * math.log(height)
        return np.asarray(self.weights * np.exp(-0.5 * (known * exponent).sum(1)))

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


def _products(offsets: Floats) -> Floats:
    """(dx, dv) to (dx dx, dx dv, dv dv), on the first axis."""
    dx, dv = offsets
    return np.array([dx * dx, dx * dv, dv * dv])
