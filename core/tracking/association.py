"""Joint probabilistic data association over a sparse list of possible pairs.

Pair k joins track `rows[k]` and plot `columns[k]`. Its odds are the weight of that pairing over
the weight of the track being missed and the plot being clutter.
"""

import numpy as np

from core.assignment import assign, clusters
from core.geometry import Floats, Ints

ROUNDS = 30
SETTLED = 1e-3
LARGEST_CLUSTER = 120  # tracks and plots; the permanent bound costs the cube of this


def by_propagation(rows: Ints, columns: Ints, odds: Floats) -> Floats:
    """Each pair's probability by loopy belief propagation (Williams and Lau, 2014).

    It is exact where the pairs form no loop, and linear in their number.
    """
    free = np.ones(len(odds))
    for _ in range(ROUNDS):
        claims = odds * free
        bids = odds / (1 + np.maximum(np.bincount(rows, claims)[rows] - claims, 0))
        before, free = free, 1 / (1 + np.maximum(np.bincount(columns, bids)[columns] - bids, 0))
        if np.abs(free / before - 1).max(initial=0) < SETTLED:
            break
    claims = odds * free
    return np.asarray(claims / (1 + np.bincount(rows, claims)[rows]))


def by_permanents(rows: Ints, columns: Ints, odds: Floats) -> Floats:
    """Each pair's probability by the paper's equations 7 and 9, cluster by cluster."""
    chances = by_propagation(rows, columns, odds)  # stands for lone pairs and for huge clusters
    if not len(odds):
        return chances
    labels = clusters(rows, columns, (rows.max() + 1, columns.max() + 1))[0][rows]
    for label in np.flatnonzero(np.bincount(labels) > 1):
        pairs = np.flatnonzero(labels == label)
        matrix, tracks, plots = _dense(rows[pairs], columns[pairs], odds[pairs])
        if sum(matrix.shape) <= LARGEST_CLUSTER:
            chances[pairs] = _bounded_marginals(matrix)[tracks, plots]
    return chances


METHODS = {"propagation": by_propagation, "permanent": by_permanents}


def choose(rows: Ints, columns: Ints, gains: Floats) -> Ints:
    """The pairs of the optimal assignment, as indices. Only those of positive gain are taken."""
    pairs = np.flatnonzero(gains > 0)
    rows, columns = rows[pairs], columns[pairs]
    alone = (np.bincount(rows)[rows] == 1) & (np.bincount(columns)[columns] == 1)
    if alone.all():
        return pairs
    contested = pairs[~alone]
    matrix, tracks, plots = _dense(rows[~alone], columns[~alone], gains[contested])
    index = np.zeros(matrix.shape, int)
    index[tracks, plots] = contested
    return np.sort(np.concatenate([pairs[alone], index[assign(matrix)]]))


def _dense(rows: Ints, columns: Ints, values: Floats) -> tuple[Floats, Ints, Ints]:
    tracks, plots = (np.unique(index, return_inverse=True)[1] for index in (rows, columns))
    matrix = np.zeros((tracks.max() + 1, plots.max() + 1))
    matrix[tracks, plots] = values
    return matrix, tracks, plots


def _bounded_marginals(odds: Floats) -> Floats:
    """p(i, j) is in proportion to a(i, j) times the permanent of A without row i and column j.

    A is the odds, widened by a miss for each track and made square by rows of ones, which take up
    the false alarms.
    With column sums c, the permanent is at most prod(c) times the product of the row sums of A / c.
    """
    tracks, plots = odds.shape
    square = np.block([[odds, np.eye(tracks)], [np.ones((plots, plots + tracks))]])
    chances = np.zeros((tracks, len(square)))
    for track in range(tracks):
        minor = np.delete(square, track, axis=0)
        sums = minor.sum(axis=0)
        shares = minor / sums
        row_sums = np.maximum(shares.sum(axis=1, keepdims=True) - shares, 1e-300)
        bounds = np.log(row_sums).sum(axis=0) - np.log(sums)
        chances[track] = square[track] * np.exp(bounds - bounds.max())
    return np.asarray(chances[:, :plots] / chances.sum(axis=1, keepdims=True))
