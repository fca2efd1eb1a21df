"""False plots that a real target causes: multipath ghosts, side lobes and pieces of its echo.

A ghost moves much as a boat does, so a good fit to a track says little. What tells them apart is
that a ghost keeps its parent's bearing, comes and goes, and is seldom the only one.
"""

import math
from typing import NamedTuple

import numpy as np

from core.geometry import Bools, Floats, direction, length, wrap
from core.settings.tracking import TrackingSettings
from core.tracking.neighbours import nearest
from core.tracking.tracks import Tracks

QUIET_ODDS = 3.0  # the most that a plot counts for behind a target that has cast no ghosts
BUSY_ODDS = 1.4  # likewise, behind one that casts many
PIECE_ODDS = 1.6  # likewise, for a likely side lobe or piece
PARENT_EXISTENCE = 0.05  # from which an echo counts in full; a first plot in clear water has it
BUSY = 0.5  # ghosts a scan, halfway from quiet to busy
HAUNT_GAIN = 0.15  # of one scan on a target's count of ghosts
GHOST_DEPTH = 400.0  # m behind their parent over which ghosts are spread
LEAST_WIDTH = math.radians(3.0)  # of the sector behind a parent, each way
CROWD = 6  # parents
MOVING = 0.6  # m/s
GONE = 6.0  # m from its mean place
LOBE_ANGLE = math.radians(70.0)  # how far round a side lobe throws an echo
LOBE_DEPTH = 10.0  # m


class Suspicion(NamedTuple):
    """What the known targets say of a scan's m plots.

    The second row of two is for a track that is under way. In a crowd it leaves out the fixed
    objects: their ghosts lie still, and in a marina every boat is behind one.
    """

    doubt: Floats  # (2, m) from 0 to 1: how squarely each lies where false ones do
    weakness: Floats  # (2, m) one over the most that it may multiply a young track's odds by
    density: Floats  # (m,) ghosts per m² there
    parents: Bools  # (n,) the tracks near enough to cast ghosts
    widths: Floats  # (parents,) half-angles of the sectors behind them
    behind: Floats  # (m, parents) from 0 to 1


def suspect(plots: Floats, sight: Floats, tracks: Tracks, settings: TrackingSettings) -> Suspicion:
    """`plots` (m, 2) and the tracks' `sight` (n, 2) are relative to the antenna."""
    belief = np.minimum(tracks.existence / PARENT_EXISTENCE, 1.0)
    belief = belief * _within(length(sight) / (settings.ghost_range + 1e-3))
    parents = belief > 0.02
    if not parents.any():  # as in open water, where only pieces are left to suspect
        pieces = np.tile(_nearness(plots, sight, tracks.lengths, tracks.mature, settings), (2, 1))
        none = np.zeros((len(plots), 0))
        return Suspicion(
            pieces, pieces**2 / PIECE_ODDS, none.sum(axis=1), parents, np.zeros(0), none
        )
    ranges, belief, haunts = length(plots), belief[parents], np.maximum(tracks.ghosts[parents], 0.0)
    depth = ranges[:, None] - length(sight[parents])
    off = wrap(direction(plots)[:, None] - direction(sight[parents]))
    widths = LEAST_WIDTH + np.arctan2(settings.ghost_breadth, length(sight[parents]))
    behind = _within(off / widths) * (depth > settings.split_distance)
    lobes = _within(off / LOBE_ANGLE) * _within(depth / LOBE_DEPTH)
    ghosts, lobes = behind * belief, lobes * belief * tracks.mature[parents]
    busy = haunts / (haunts + BUSY)
    doubts = np.maximum(ghosts, lobes)
    weaknesses = ghosts**2 * ((1 - busy) / QUIET_ODDS + busy / BUSY_ODDS)
    weaknesses = np.maximum(weaknesses, lobes**2 / PIECE_ODDS)

    def blame(culprits: Bools) -> Floats:
        pieces = _nearness(plots, sight, tracks.lengths, tracks.mature & culprits, settings)
        among = culprits[parents]
        doubt, weakness = (part[:, among].max(axis=1, initial=0.0) for part in (doubts, weaknesses))
        return np.array([np.maximum(doubt, pieces), np.maximum(weakness, pieces**2 / PIECE_ODDS)])

    anyone = blame(np.ones(len(sight), bool))
    movers = anyone if belief.sum() < CROWD else blame(under_way(tracks))
    doubt, weakness = np.stack([anyone, movers], axis=1)
    density = ghosts @ (haunts / (2 * widths)) / (GHOST_DEPTH * (ranges + 1.0))
    return Suspicion(doubt, weakness, density, parents, widths, behind)


def under_way(tracks: Tracks) -> Bools:
    """The tracks whose plots have steadily got somewhere."""
    speeds = length(tracks.motion()[:, 2:])
    gone = length(tracks.trail[:, -1, 1:] - tracks.berths)
    return (speeds > MOVING) & (gone > GONE) & tracks.steady & (tracks.hits >= 3)


def haunts(suspicion: Suspicion, loose: Bools, tracks: Tracks) -> Floats:
    """Each track's running count of ghosts, given the plots that no established track took.

    One such plot may be a boat, and some are the clutter that is found on every bearing.
    """
    if not len(suspicion.widths):
        return tracks.ghosts
    inside = suspicion.behind[loose].sum(axis=0)
    share = suspicion.widths / math.pi
    extra = np.maximum(inside - 1, 0.0) - (loose.sum() - inside) * share / (1 - share)
    counts = tracks.ghosts.copy()
    gain = np.maximum(HAUNT_GAIN, 1 / (1 + tracks.hits[suspicion.parents]))
    counts[suspicion.parents] += gain * (extra - counts[suspicion.parents])
    return counts


def _nearness(
    plots: Floats, sight: Floats, lengths: Floats, known: Bools, settings: TrackingSettings
) -> Floats:
    """From 0 to 1, how likely each plot is to be split off the nearest target's echo."""
    if not known.any() or not len(plots):
        return np.zeros(len(plots))
    distances, near = nearest(sight[known], plots, 1)
    radii = settings.split_distance + np.fmax(lengths[known], 0.0) / 2
    return _within(distances / (radii[near] + 1e-3))[:, 0]


def _within(ratio: Floats) -> Floats:
    """A soft step: 1 well inside a ratio of one, and 0 well outside."""
    squared = ratio * ratio
    return np.asarray(1 / (1 + squared * squared * squared))
