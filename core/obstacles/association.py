"""Which of l indistinguishable obstacles gave each of m simultaneous detections."""

import functools

import numpy as np

from core.assignment import assign
from core.geometry import Bools, Floats, Ints
from core.tracking.association import by_propagation

MOST_EXACT = 10  # detections; the exact sum has 2^m terms, so more take belief propagation


def marginals(weights: Floats, false: Floats) -> Floats:
    """P(obstacle i gave detection j), shape (l, m), summed over all joint assignments.

    An assignment weighs the product of `weights[i, j]` over its pairs and of `false[j]` over the
    detections that it leaves over.
    """
    scale = weights.sum(axis=0) + false
    weights, false = weights / scale, false / scale
    if len(false) > MOST_EXACT:
        rows, columns = np.indices(weights.shape).reshape(2, -1)
        shares = by_propagation(rows, columns, (weights / false).ravel()).reshape(weights.shape)
        return np.asarray(shares / np.maximum(shares.sum(axis=0), 1))
    holds, toggled = _subsets(len(false))
    # before[i][S]: obstacles 0 to i - 1 gave exactly the set S. after[S]: the rest give the rest.
    before = [np.arange(holds.shape[1]) == 0]
    for row in weights[:-1]:
        before.append(before[-1] + row @ (before[-1][toggled] * holds))
    after = np.where(holds, 1.0, false[:, None]).prod(axis=0)
    shares = np.empty_like(weights)
    for i in reversed(range(len(weights))):
        taking = after[toggled] * ~holds
        shares[i] = weights[i] * (taking @ before[i])
        after = after + weights[i] @ taking
    return np.asarray(shares / after[0])


@functools.cache
def _subsets(count: int) -> tuple[Bools, Ints]:
    """For each detection and each set of them: whether it is in, and the set with that reversed."""
    sets, bits = np.arange(2**count), 1 << np.arange(count)[:, None]
    return sets & bits > 0, sets ^ bits


def choose(scores: Floats) -> Ints:
    """The obstacle for each detection that makes the greatest total score; -1 if none is left."""
    rows, columns = assign(scores - scores.min(initial=0.0) + 1)
    chosen = np.full(scores.shape[1], -1)
    chosen[columns] = rows
    return chosen


def relabel(shares: Floats, chosen: Ints) -> Floats:
    """What each obstacle's density is mixed from, shape (l, l + m), with rows that sum to one.

    The columns are each obstacle unseen, then the source of each detection. Since obstacles cannot
    be told apart, their labels are free: wherever another gave detection j, it swaps labels with
    `chosen[j]`. So that one holds the detection sharply, the other inherits its old whereabouts,
    and the sum over all obstacles is still the exact posterior.
    """
    count = len(shares)
    mixture = np.hstack([np.diag(np.maximum(1 - shares.sum(axis=1), 0)), shares])
    for column, holder in enumerate(chosen, count):
        if holder < 0:
            continue
        handed, rest = mixture[:, column].copy(), mixture[holder].copy()
        handed[holder] = rest[column] = 0.0
        if rest.sum() > 0:
            mixture[:, column] -= handed
            mixture += np.outer(handed, rest / rest.sum())
            mixture[holder] -= min(handed.sum() / rest.sum(), 1.0) * rest
            mixture[holder, column] += handed.sum()
    return np.asarray(mixture / mixture.sum(axis=1, keepdims=True))
