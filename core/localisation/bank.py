"""A bank of hypotheses, each a Kalman filter with a probability, kept as arrays."""

from typing import NamedTuple

import numpy as np

from core.filters import Gaussian, merge
from core.geometry import Bools, Floats, Ints, wrap
from core.localisation import state as at
from core.localisation.state import take

# The columns of `Bank.tags`. A search gives candidates, and a candidate may later branch.
SEARCH, CANDIDATE, NUMBER, MATCHED, MISSED = range(5)
ALIKE = 1.5  # squared Mahalanobis distance within which two hypotheses are one
GRAIN = np.diag([0.03**2, 0.03**2, 0.02**2])  # m², m², rad²: poses this near are alike anyway


class Bank(NamedTuple):
    state: Gaussian  # (h, n)
    weights: Floats  # (h,)
    tags: Ints  # (h, 5)

    @classmethod
    def empty(cls) -> "Bank":
        state = Gaussian(np.zeros((0, at.SIZE)), np.zeros((0, at.SIZE, at.SIZE)))
        return cls(state, np.zeros(0), np.zeros((0, 5), int))

    @property
    def size(self) -> int:
        return len(self.weights)

    def take(self, chosen: Ints | Bools | slice) -> "Bank":
        return Bank(take(self.state, chosen), self.weights[chosen], self.tags[chosen])

    def join(self, other: "Bank") -> "Bank":
        if not (self.size and other.size):
            return self if self.size else other
        state = Gaussian(*map(np.concatenate, zip(self.state, other.state, strict=True)))
        weights = np.concatenate([self.weights, other.weights])
        return Bank(state, weights, np.concatenate([self.tags, other.tags]))

    def likeliest(self, count: int) -> Ints:
        return np.argsort(-self.weights, kind="stable")[:count]

    def merged(self) -> "Bank":
        """Alike hypotheses as one, with their moments and the tags of the oldest that matters."""
        if self.size < 2:
            return self
        bank = self.take(self.likeliest(self.size))
        close = alike(bank.state, bank.state)
        if close.sum() == bank.size:
            return bank
        left, hosts = np.ones(bank.size, bool), []
        for host in range(bank.size):
            if not left[host]:
                continue
            hosts.append(host)
            members = np.flatnonzero(close[host] & left)
            left[members] = False
            if len(members) > 1:
                total = bank.weights[members].sum()
                shares = bank.weights[members] / total
                one = merge(take(bank.state, members), shares, at.ANGLES)
                bank.state.mean[host], bank.state.covariance[host] = one
                weighty = members[shares >= 0.01 * shares[0]]
                bank.tags[host] = bank.tags[weighty[bank.tags[weighty, NUMBER].argmin()]]
                bank.weights[host] = total
        return bank.take(np.array(hosts))


def pose_gaps(means: Floats, others: Floats) -> Floats:
    """The differences of poses, for states that broadcast."""
    gaps = others[..., :3] - means[..., :3]
    gaps[..., at.HEADING] = wrap(gaps[..., at.HEADING])
    return gaps


def alike(hosts: Gaussian, others: Gaussian) -> Bools:
    """Whether each of the others (columns) lies within the doubt of each host (rows)."""
    gaps = pose_gaps(hosts.mean[:, None], others.mean)
    information = np.linalg.inv(hosts.covariance[:, :3, :3] + GRAIN)
    return np.asarray(((gaps @ information) * gaps).sum(axis=-1) < ALIKE)
