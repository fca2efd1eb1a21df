"""Hypotheses in independent clusters: joining clusters, and parting them again."""

from typing import NamedTuple

import numpy as np

from core.assignment.optimal import components
from core.geometry import Bools, Floats, Ints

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
        odds = self.odds()
        products: dict[int, tuple[Ints, Floats]] = {}
        widths = np.maximum.reduceat((self.members >= 0).sum(1), self.starts).tolist()
        for span, width, group in zip(self.spans(), widths, groups.tolist(), strict=True):
            factor = self.members[span, :width], odds[span]
            products[group] = (
                _product(products[group], factor, most, margin) if group in products else factor
            )
        empty = np.zeros((1, 0), int), np.zeros(1)
        parts = [products.get(group, empty) for group in range(count)]
        lengths = [len(part) for _, part in parts]
        members = np.full((sum(lengths), max(part.shape[1] for part, _ in parts)), -1)
        start = 0
        for part, _ in parts:
            members[start : start + len(part), : part.shape[1]] = part
            start += len(part)
        odds = np.concatenate([part for _, part in parts])
        return _packed(members), odds, np.arange(count).repeat(lengths)

    def parted(self, symbols: Ints, twins: Ints, split: bool) -> "Hypotheses":
        """Split clusters into their independent parts, and add up equal hypotheses.

        Leaves with the same number in `twins` count as equal; the likeliest hypothesis stands for
        its equals. Leaves of one symbol stay together.
        """
        homes = self.homes(len(symbols))
        part = self._split(homes, symbols) if split else homes
        home = np.full(part.max() + 2, -1)  # of each part; the last is for leaves in none
        home[part] = homes
        source, cluster = (self.cluster[:, None] == home).nonzero()
        members = self.members[source]
        members[part[members] != cluster[:, None]] = -1
        keys = (scramble(twins)[members] * (members >= 0)).sum(1) + scramble(-1 - cluster)
        _, first, equals = np.unique(keys, return_index=True, return_inverse=True)
        weights = np.bincount(equals, self.probability[source]).astype(float)
        return Hypotheses.of(_packed(members[first]), weights, cluster[first])

    def _split(self, homes: Ints, symbols: Ints) -> Ints:
        """A number for each leaf that it shares with those that it depends on."""
        part, spans = homes.copy(), self.spans()
        free = len(spans)
        crowded = (self.members[self.starts] >= 0).sum(1) > 1
        for cluster in crowded.nonzero()[0].tolist():
            leaves, span = (part == cluster).nonzero()[0], spans[cluster]
            if span.stop - span.start == 1:
                part[leaves], free = np.arange(free, free + len(leaves)), free + len(leaves)
                continue
            column = np.full(len(part), -1)
            column[leaves] = np.arange(len(leaves))
            members, weights = self.members[span], self.probability[span]
            holds = np.zeros((len(members), len(leaves) + 1))
            holds[np.arange(len(members))[:, None], column[members]] = 1.0
            holds = holds[:, :-1] - weights @ holds[:, :-1]
            covariance = (holds.T * weights) @ holds
            variance = covariance.diagonal() + 1e-15
            linked = covariance**2 > DEPENDENT**2 * variance[:, None] * variance
            linked |= symbols[leaves, None] == symbols[leaves]
            first, second = linked.nonzero()
            labels = components(first, second, len(leaves))
            part[leaves] = free + labels
            free += len(leaves)
        return part


def scramble(numbers: Ints) -> Ints:
    """Numbers that look random (SplitMix64), so that the sum of a set identifies the set."""
    x = (numbers.astype(np.uint64) + 1) * 0x9E3779B97F4A7C15 + 1
    x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9
    return np.asarray(x ^ (x >> 27))


def _packed(members: Ints) -> Ints:
    """With the padding at the end of each row, and no more of it than needed."""
    members = np.sort(members, 1)[:, ::-1]
    return members[:, : max(np.count_nonzero(members.max(0, initial=-1) >= 0), 1)]


def _product(
    first: tuple[Ints, Floats], second: tuple[Ints, Floats], most: int, margin: float
) -> tuple[Ints, Floats]:
    if len(first[1]) == len(second[1]) == 1:
        return np.concatenate([first[0], second[0]], 1), first[1]
    odds = (first[1][:, None] + second[1]).ravel()
    keep = (odds > -margin).nonzero()[0]
    if len(keep) > most:
        keep = keep[np.argpartition(-odds[keep], most)[:most]]
    left, right = np.divmod(keep, len(second[1]))
    return np.concatenate([first[0][left], second[0][right]], 1), odds[keep]
