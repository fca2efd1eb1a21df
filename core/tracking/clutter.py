"""Where false plots have lately been."""

import math
from typing import NamedTuple

import numpy as np

from core.geometry import Floats
from core.tracking.neighbours import nearest

MEMORY = 40  # scans
FRESH = 2.0  # scans; a plot counts as 1 / (age + FRESH), since clutter comes in bursts
FINEST = 5.0  # m; the map is no finer than plots scatter
MOST_POINTS = 4000
NEIGHBOURS = 6
NEAR = 150.0  # m; beyond it the expected plots spread out with the square of the range
STRAY_PLOTS = 0.3  # a scan, within each e-fold of range, before anything has been learnt
NEW_TARGETS = 0.02  # likewise
FIRST_TARGETS = 0.5  # likewise, those that are there already
UNFOUND = 0.4  # share of those that each scan leaves to be found


class ClutterMap(NamedTuple):
    """The places of recent plots that no track expected. A lasting target leaves only one."""

    points: Floats = np.empty((0, 3))  # x, y and the number of the scan
    scans: int = 0

    def after(self, strays: Floats) -> "ClutterMap":
        """The map one scan later."""
        added = np.column_stack([strays, np.full(len(strays), self.scans)])
        recent = self.points[self.points[:, 2] > self.scans - MEMORY]
        return ClutterMap(np.concatenate([recent, added])[-MOST_POINTS:], self.scans + 1)

    def density(self, positions: Floats, ranges: Floats) -> Floats:
        """False plots per m² and scan: the rate of the k - 1 nearest, over the circle to the kth.

        That needs no cell size, so it serves a marina and the open sea alike.
        """
        prior = STRAY_PLOTS * _thinning(ranges)
        if len(self.points) < NEIGHBOURS or not len(positions):
            return prior
        distances, near = nearest(self.points[:, :2], positions, NEIGHBOURS)
        full = len(self.points) == MOST_POINTS
        scans = int(self.scans - self.points[0, 2]) if full else min(self.scans, MEMORY)
        recency = 1 / (np.arange(MEMORY + 1) + FRESH)
        ages = (self.scans - 1 - self.points[near[:, :-1], 2]).astype(int)
        rate = recency[ages].sum(axis=1) / recency[:scans].sum()
        area = math.pi * (distances[:, -1] ** 2 + (0.02 * ranges) ** 2 + FINEST**2)
        return np.asarray(prior + rate / area)

    def births(self, ranges: Floats) -> Floats:
        """New targets per m² and scan. When the radar starts, every target is new."""
        return (NEW_TARGETS + FIRST_TARGETS * UNFOUND**self.scans) * _thinning(ranges)


def _thinning(ranges: Floats) -> Floats:
    return np.asarray(1 / (math.tau * (ranges**2 + NEAR**2)))
