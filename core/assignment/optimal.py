"""Optimal assignment where leaving things unpaired is allowed, and its independent parts."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from core.geometry import Floats, Ints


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
    size = sum(shape)
    links = coo_array((np.ones(len(rows)), (rows, columns + shape[0])), shape=(size, size))
    _, labels = connected_components(links, directed=False)
    return labels[: shape[0]], labels[shape[0] :]
