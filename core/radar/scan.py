"""The plots of one turn of the antenna."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from core.geometry import Bools, Floats, Ints

MARKED = 0.3  # the share of Doppler cells that makes a moving echo


@dataclass(frozen=True, eq=False)
class Plots:
    """n echoes, as parallel arrays. Extents are NaN where the input gives only positions."""

    times: Floats  # (n,) when the beam crossed each
    positions: Floats  # (n, 2)
    origins: Floats  # (n, 2) where the antenna then was
    areas: Floats  # (n,) m²
    down_ranges: Floats  # (n,) m
    cross_ranges: Floats  # (n,) m
    doppler: Floats  # (n,) share of cells marked approaching less the share marked receding

    @classmethod
    def at(cls, time: float, positions: ArrayLike, origin: ArrayLike) -> "Plots":
        """Bare positions, all seen at one time from one place."""
        points = np.asarray(positions, dtype=float).reshape(-1, 2)
        unknown = np.full(len(points), np.nan)
        origins = np.zeros_like(points) + np.asarray(origin)
        return cls(np.full(len(points), time), points, origins, unknown, unknown, unknown, unknown)

    def __len__(self) -> int:
        return len(self.times)

    def __getitem__(self, chosen: Bools | Ints) -> "Plots":
        return Plots(*(column[chosen] for column in vars(self).values()))

    def joined(self, other: "Plots") -> "Plots":
        return Plots(
            *map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True))
        )


@dataclass(frozen=True, eq=False)
class Scan:
    """One turn, ending at `time`. The last four fields are known only from radar video.

    Row i of `occupied` and of `swept` points at the angle 2 pi i / rows in the map frame.
    """

    time: float
    origin: Floats  # (2,) the antenna at `time`
    plots: Plots
    reach: float = np.inf  # m
    beam_width: float = 0.0  # rad
    occupied: Bools | None = None  # (rows, cells) out to `reach`, land included
    swept: Bools | None = None  # (rows,) False where spokes were lost or blanked

    def keeping(self, chosen: Bools | Ints) -> "Scan":
        """The same scan with only those plots."""
        return replace(self, plots=self.plots[chosen])
