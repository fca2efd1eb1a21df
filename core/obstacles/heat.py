"""The combined map, as both workspaces show it."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from core.geometry import Floats, Point
from core.planning.search import Grid


@dataclass(frozen=True, eq=False)
class Heat:
    """The chance (rows, columns) that each cell of a grid is occupied."""

    grid: Grid
    chances: Floats
    labels: tuple[tuple[Point, str], ...] = ()


def combine(masses: Floats) -> Floats:
    """Equation 3, 1 - prod(1 - p), over the first axis: the chance of at least one obstacle."""
    return cast(Floats, 1 - np.prod(1 - np.minimum(masses, 1), axis=0, dtype=float))
