"""Nearest neighbours in the plane. For a scan's few points, trying all beats building a tree."""

import numpy as np

from core.geometry import Floats, Ints
from core.kernels import kernel


def nearest(points: Floats, places: Floats, count: int) -> tuple[Floats, Ints]:
    """The distances and indices (places, count) of the points nearest each place, nearest first."""
    squares, indices = np.full((len(places), count), np.inf), np.zeros((len(places), count), int)
    _search(
        np.array(points, float, order="C"), np.array(places, float, order="C"), squares, indices
    )
    return np.sqrt(squares), indices


@kernel
def _search(points: Floats, places: Floats, squares: Floats, indices: Ints) -> None:
    last = squares.shape[1] - 1
    for place in range(len(places)):
        x, y, furthest = places[place, 0], places[place, 1], np.inf
        for point in range(len(points)):
            square = (points[point, 0] - x) ** 2 + (points[point, 1] - y) ** 2
            if square < furthest:
                rank = last
                while rank > 0 and squares[place, rank - 1] > square:
                    squares[place, rank] = squares[place, rank - 1]
                    indices[place, rank] = indices[place, rank - 1]
                    rank -= 1
                squares[place, rank], indices[place, rank] = square, point
                furthest = squares[place, last]
