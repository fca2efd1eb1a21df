"""Which cells of a sweep hold something: equations 1 and 2 of Schuster, Blaich and Reuter."""

import math
from functools import lru_cache

import numpy as np

from core.geometry import Bools, Bytes, Ints
from core.kernels import kernel
from core.radar.sweep import ROW_ANGLE, Sweep


def beam_rows(beam_width: float) -> int:
    """n, the odd number of spokes that light one cell."""
    return 2 * int(beam_width / ROW_ANGLE / 2) + 1


@lru_cache(maxsize=16)
def least_lit(spokes: int, lit_probability: float) -> int:
    """The least m for which Pr(occupied) = sum over k <= m of C(n, k) p^k (1 - p)^(n - k) > 1/2."""
    total = 0.0
    for lit in range(spokes + 1):
        unlit = spokes - lit
        total += math.comb(spokes, lit) * lit_probability**lit * (1 - lit_probability) ** unlit
        if total > 0.5 + 1e-9:
            break
    return max(lit, 1)


def occupancy(sweep: Sweep, beam_width: float, lit_probability: float) -> Bools:
    """(rows, cells): where enough of the spokes across one beam width are lit."""
    window = beam_rows(beam_width)
    occupied = np.empty((len(sweep.rows), sweep.spokes.shape[1]), np.bool_)
    _count_lit(sweep.spokes, sweep.rows, window // 2, least_lit(window, lit_probability), occupied)
    return occupied


@kernel
def _count_lit(spokes: Bytes, rows: Ints, half: int, least: int, occupied: Bools) -> None:
    """A running sum round the circle: one spoke enters the window as another leaves it."""
    count, cells = occupied.shape
    lit = np.zeros(cells, np.uint8)
    threshold = np.uint8(least)
    for row in range(-half - 1, half):
        entering = spokes[rows[row % count]]
        for cell in range(cells):
            lit[cell] += np.uint8(entering[cell] > 0)
    for row in range(count):
        entering, leaving = spokes[rows[(row + half) % count]], spokes[rows[row - half - 1]]
        result = occupied[row]
        for cell in range(cells):
            lit[cell] += np.uint8(entering[cell] > 0) - np.uint8(leaving[cell] > 0)
            result[cell] = lit[cell] >= threshold
