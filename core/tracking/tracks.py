"""All tracks as one table of parallel arrays, so that a scan costs a few array operations."""

from typing import NamedTuple

import numpy as np

from core.filters import Gaussian
from core.geometry import Bools, Floats, Ints

TRAIL = 4  # plots remembered, which is what a third difference takes
STEADY = 0.6  # share of its life for which a track was seen
MATURE = 4.5  # of credit


class Tracks(NamedTuple):
    """n tracks. A table is never changed once a scan has made it, so an old one can be kept."""

    keys: Ints  # (n,) the serial number of the plot that started each
    births: Floats  # (n,) the times of those plots
    watched: Floats  # (n,) s since then, of the scans in which it was seen
    times: Floats  # (n,) of the states
    means: Floats  # (n, models, 6)
    covariances: Floats  # (n, models, 6, 6)
    weights: Floats  # (n, models)
    existence: Floats  # (n,)
    confirmed: Bools  # (n,)
    wanted: Bools  # (n,) acquired by hand
    marked: Bools  # (n,) whether Doppler marked the last plot
    hits: Ints  # (n,)
    credit: Floats  # (n,) the hits, each counted as far as it was above suspicion
    ghosts: Floats  # (n,) how many it casts in a scan
    misses: Ints  # (n,) since the last hit
    trail: Floats  # (n, TRAIL, 3) time, x and y of the latest plots, the newest last
    berths: Floats  # (n, 2) the running mean of the plots
    scatter: Floats  # (n, 3) summed noise samples along and across the sight line, and their count
    lengths: Floats  # (n,) m; NaN until a plot has an extent
    sizes: Floats  # (n,) see `signature.sizes`; NaN likewise

    @property
    def states(self) -> Gaussian:
        return Gaussian(self.means, self.covariances)

    @property
    def seen(self) -> Floats:
        """When each last had a plot."""
        return self.trail[:, -1, 0]

    @property
    def mature(self) -> Bools:
        return self.confirmed & (self.credit >= MATURE)

    @property
    def steady(self) -> Bools:
        return self.watched > STEADY * (self.times - self.births)

    def motion(self) -> Floats:
        """The mean of (x, y, vx, vy) over the models, shape (n, 4)."""
        return np.asarray((self.weights[:, None] @ self.means[..., :4])[:, 0])

    def places(self, time: float) -> Floats:
        motion = self.motion()
        return np.asarray(motion[:, :2] + motion[:, 2:] * (time - self.times)[:, None])

    def only(self, chosen: Bools) -> "Tracks":
        rows = np.flatnonzero(chosen)
        return Tracks._make([column.take(rows, axis=0) for column in self])

    def joined(self, other: "Tracks") -> "Tracks":
        return Tracks._make(np.concatenate(pair) for pair in zip(self, other, strict=True))
