"""Nearest neighbours in the plane."""

import numpy as np
from scipy.spatial import KDTree

from core.geometry import Floats, Ints

FEW_PAIRS = 8000  # up to which trying them all is quicker than building a tree


def nearest(points: Floats, places: Floats, count: int) -> tuple[Floats, Ints]:
    """The distances and indices (places, count) of the points nearest each place, nearest first."""
    if len(points) * len(places) > FEW_PAIRS:
        tree = KDTree(points, balanced_tree=False, compact_nodes=False)
        distances, indices = tree.query(places, range(1, count + 1))
        return distances, indices
    squares = (places[:, :1] - points[:, 0]) ** 2 + (places[:, 1:] - points[:, 1]) ** 2
    indices = squares.argmin(axis=1)[:, None] if count == 1 else squares.argsort(axis=1)[:, :count]
    return np.sqrt(squares[np.arange(len(places))[:, None], indices]), indices
