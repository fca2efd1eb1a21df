"""Hypotheses in independent clusters: joining clusters, and parting them again."""

from typing import NamedTuple

import numpy as np

from core.geometry import Bools, Floats, Ints
from core.world.factors import multiply, project, separate

DEPENDENT = 0.1  # correlation between two leaves from which they must share a cluster


class Hypotheses(NamedTuple):
    """Sorted by cluster, and within one by probability. A world is one from each cluster."""

    members: Ints  # (h, w) leaves, padded with -1
    probability: Floats  # (h,) within the cluster
    cluster: Ints  # (h,) numbered from 0 without gaps
    starts: Ints  # (clusters,) the best hypothesis of each

    @classmethod
    def none(cls) -> "Hypotheses":
        return cls(np.zeros((0, 1), int), np.zeros(0), np.zeros(0, int), np.zeros(0, int))

    @classmethod
    def of(cls, members: Ints, weights: Floats, cluster: Ints) -> "Hypotheses":
        """Sort and normalise. Clusters are numbered anew."""
        order = np.lexsort((-weights, cluster))
        cluster, weights = cluster[order], weights[order]
        first = np.ones(len(cluster), bool)
        first[1:] = cluster[1:] != cluster[:-1]
        cluster = first.cumsum() - 1
        probability = weights / np.bincount(cluster, weights)[cluster]
        return cls(members[order], probability, cluster, first.nonzero()[0])

    def only(self, keep: Bools) -> "Hypotheses":
        return Hypotheses.of(self.members[keep], self.probability[keep], self.cluster[keep])

    def spans(self) -> list[slice]:
        starts = self.starts.tolist()
        return list(map(slice, starts, [*starts[1:], len(self.cluster)]))

    def odds(self) -> Floats:
        """The log probability of each against the best of its cluster."""
        return np.asarray(np.log(self.probability / self.probability[self.starts][self.cluster]))

    def best(self) -> Ints:
        """The leaves of the likeliest world."""
        leaves = self.members[self.starts]
        return leaves[leaves >= 0]

    def marginals(self, count: int) -> Floats:
        """The probability of each of `count` leaves, summed over hypotheses; 0 for the blank."""
        weights = self.probability.repeat(self.members.shape[1])
        marginals = np.bincount(self.members.ravel() % count, weights, count).astype(float)
        marginals[-1] = 0.0
        return marginals

    def homes(self, count: int) -> Ints:
        """The cluster of each leaf; -1 for one that no hypothesis holds."""
        homes = np.full(count, -1)
        homes[self.members] = self.cluster[:, None]
        homes[-1] = -1
        return homes

    def joined(
        self, groups: Ints, count: int, most: int, margin: float
    ) -> tuple[Ints, Floats, Ints]:
        """The members, log odds and group of the likeliest products of the clusters of each group.

        `groups` gives each cluster one of `count` groups. One with no cluster gets an empty world.
        """
        held = np.count_nonzero(self.members >= 0, axis=1)
        widths = np.maximum.reduceat(held, self.starts)
        room = count + most * min(count, len(self.cluster) - len(self.starts))
        members = np.empty((room, int(np.bincount(groups, widths, 1).max())), int)
        odds, group = np.empty(room), np.empty(room, int)
        factors = np.ascontiguousarray(self.members), self.odds(), self._bounds(), widths, groups
        size = multiply(*factors, count, most, float(margin), members, odds, group)
        return _packed(members[:size]), odds[:size], group[:size]

    def parted(self, symbols: Ints, twins: Ints, split: bool) -> "Hypotheses":
        """Split clusters into their independent parts, and add up equal hypotheses.

        Leaves with the same number in `twins` count as equal; the likeliest hypothesis stands for
        its equals. Leaves of one symbol stay together.
        """
        homes, bounds = self.homes(len(symbols)), self._bounds()
        table = np.ascontiguousarray(self.members), self.probability, bounds, homes
        part = np.where(homes < 0, -1, len(homes) + homes)
        if split:
            separate(*table, symbols, DEPENDENT, part)
        room = (bounds[1:] - bounds[:-1])[homes[homes >= 0]].sum()
        source, cluster, weights = np.empty(room, int), np.empty(room, int), np.empty(room)
        size = project(*table, part, scramble(twins).view(int), source, cluster, weights)
        members = self.members[source[:size]]
        members[part[members] != cluster[:size, None]] = -1
        return Hypotheses.of(_packed(members), weights[:size], cluster[:size])

    def _bounds(self) -> Ints:
        return np.concatenate([self.starts, [len(self.cluster)]])


def scramble(numbers: Ints) -> Ints:
    """Numbers that look random (SplitMix64), so that the sum of a set identifies the set."""
    x = (numbers.astype(np.uint64) + 1) * 0x9E3779B97F4A7C15 + 1
    x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9
    return np.asarray(x ^ (x >> 27))


def _packed(members: Ints) -> Ints:
    """With the padding at the end of each row, and no more of it than needed."""
    members = np.sort(members, 1)[:, ::-1]
    return members[:, : max(np.count_nonzero(members.max(0, initial=-1) >= 0), 1)]
