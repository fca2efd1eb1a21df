"""Optimal assignment where leaving things unpaired is allowed, and its independent parts."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from core.geometry import Floats, Ints
from core.kernels import kernel


def assign(gains: Floats) -> tuple[Ints, Ints]:
    """The rows and columns of the pairs with the greatest total gain.

    A gain is what a pair wins over leaving both alone, so only positive ones are ever chosen;
    minus infinity forbids a pair.
    """
    rows, columns = linear_sum_assignment(np.maximum(gains, 0.0), maximize=True)
    worthwhile = gains[rows, columns] > 0
    return rows[worthwhile], columns[worthwhile]


def clusters(rows: Ints, columns: Ints, shape: tuple[int, int]) -> tuple[Ints, Ints]:
    """A cluster number for each row and each column, given the pairs that are possible."""
    labels = components(rows, columns + shape[0], sum(shape))
    return labels[: shape[0]], labels[shape[0] :]


def components(first: Ints, second: Ints, size: int) -> Ints:
    """Number the connected parts of a graph, given its edges, in order of their lowest nodes."""
    labels = np.arange(size, dtype=np.int64)
    _unite(np.ascontiguousarray(first, np.int64), np.ascontiguousarray(second, np.int64), labels)
    return labels


@kernel
def _unite(first: Ints, second: Ints, parents: Ints) -> None:
    """Union-find; on small graphs, scipy spends far longer on building its sparse matrix."""
    for edge in range(len(first)):
        a, b = first[edge], second[edge]
        while parents[a] != parents[b]:  # Rem's splicing: a parent is never above its child
            if parents[a] < parents[b]:
                a, b = b, a
            above = parents[a]
            parents[a] = parents[b]
            a = above
    count = 0
    for node in range(len(parents)):
        if parents[node] == node:
            parents[node], count = count, count + 1
        else:
            parents[node] = parents[parents[node]]
