"""False plots: where they have lately been, and which ones a known target may be causing."""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from core.geometry import Floats, direction, length, wrap
from core.settings.tracking import TrackingSettings

MEMORY = 40  # scans
MOST_POINTS = 4000
NEIGHBOURS = 6
NEAR = 150.0  # m; beyond it the expected plots spread out with the square of the range
STRAY_PLOTS = 0.3  # a scan, within each e-fold of range, before anything has been learnt
NEW_TARGETS = 0.02  # likewise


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
        """False plots per m² and scan: (k - 1) / (pi d² scans), d being the kth point's distance.

        That needs no cell size, so it serves a marina and the open sea alike.
        """
        prior = STRAY_PLOTS * _thinning(ranges)
        if len(self.points) < NEIGHBOURS or not len(positions):
            return prior
        tree = KDTree(self.points[:, :2], balanced_tree=False, compact_nodes=False)
        reach = tree.query(positions, [NEIGHBOURS])[0][:, 0]
        full = len(self.points) == MOST_POINTS
        scans = self.scans - self.points[0, 2] if full else min(self.scans, MEMORY)
        area = math.pi * (reach**2 + (0.02 * ranges) ** 2 + 25.0)  # no finer than plots scatter
        return np.asarray(prior + (NEIGHBOURS - 1) / (area * scans))


def birth_density(ranges: Floats) -> Floats:
    """New targets per m² and scan."""
    return NEW_TARGETS * _thinning(ranges)


def ghostliness(
    sight: Floats, parents: Floats, belief: Floats, settings: TrackingSettings
) -> Floats:
    """From 0 to 1, how squarely each plot lies behind a target near enough to cast ghosts.

    `sight` (m, 2) and `parents` (n, 2) are relative to the antenna; `belief` (n,) weighs a parent.
    """
    near = length(parents) < 2 * settings.ghost_range
    parents, ranges = parents[near], length(parents[near])
    strength = belief[near] / (1 + (ranges / max(settings.ghost_range, 1.0)) ** 6)
    off = wrap(direction(sight)[:, None] - direction(parents)) / math.radians(settings.ghost_angle)
    behind = length(sight)[:, None] > ranges + settings.split_distance
    return np.asarray((strength * behind / (1 + (off * off) ** 3)).max(axis=1, initial=0.0))


def nearness(positions: Floats, targets: Floats, radii: Floats) -> Floats:
    """From 0 to 1, how likely each plot is to be split off the nearest target's echo."""
    if not len(targets) or not len(positions):
        return np.zeros(len(positions))
    distances, nearest = KDTree(targets).query(positions)
    return np.asarray(1 / (1 + (distances / (radii[nearest] + 1e-3)) ** 6))


def _thinning(ranges: Floats) -> Floats:
    return np.asarray(1 / (math.tau * (ranges**2 + NEAR**2)))
