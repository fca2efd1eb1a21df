"""Whether the radar could have seen a target. One that it could not see was not missed."""

import math

import numpy as np

from core.geometry import Bools, Floats, Ints, direction, length, wrap
from core.radar.scan import Scan
from core.tracking.neighbours import nearest

SHADOWED = 0.5  # of the usual chance of a plot, behind another target or behind land
MERGED = 0.4  # likewise, where two targets may give one echo
SMALL_BOAT = 10.0  # m, the least length that a target is taken to have
USUAL_BEAM = math.radians(4.0)  # where the input does not say
NARROWEST_SHADOW = math.radians(1.0)  # half-angle; the beam sees round anything thinner
LAND_DEPTH = 0.05  # share of the range that is echo, on the way to a target hidden by land


def in_sweep(scan: Scan, sight: Floats) -> Bools:
    """Whether each place, relative to the antenna, is in range and on spokes that arrived."""
    covered = length(sight) < scan.reach
    if scan.swept is not None:
        covered &= scan.swept[_rows(sight, len(scan.swept))]
    return covered


def shadowed(scan: Scan, sight: Floats, lengths: Floats, solid: Bools) -> Bools:
    """Whether each `solid` target lies behind another one, or behind land in the video."""
    rows = np.flatnonzero(solid)
    ranges, bearings = length(sight[rows]), direction(sight[rows])
    sizes = np.fmax(lengths[rows], SMALL_BOAT)
    widths = np.arctan2(sizes, ranges)
    wide = widths > NARROWEST_SHADOW
    covering = np.abs(wrap(bearings[:, None] - bearings[wide])) < widths[wide]
    hidden = np.zeros(len(sight), bool)
    hidden[rows] = (covering & (ranges[:, None] > (ranges + sizes)[wide])).any(axis=1)
    if scan.occupied is not None:
        spokes = scan.occupied[_rows(sight[rows], len(scan.occupied))]
        cells = spokes.shape[1]
        before = np.arange(cells) < ((ranges - sizes) / scan.reach * cells)[:, None]
        hidden[rows] |= (spokes & before).sum(axis=1) > LAND_DEPTH * cells
    return hidden


def unresolved(scan: Scan, sight: Floats, lengths: Floats, solid: Bools) -> Ints:
    """For each target, the `solid` neighbour whose echo may merge with its own, or -1."""
    partners = np.full(len(sight), -1)
    rows = np.flatnonzero(solid)
    if len(rows) < 2:
        return partners
    others = rows[nearest(sight[rows], sight[rows], 2)[1][:, 1]]
    ranges, bearings = length(sight), direction(sight)
    sizes = np.fmax(lengths, SMALL_BOAT)
    depth = sizes[rows] + sizes[others]
    across = np.abs(wrap(bearings[rows] - bearings[others])) * ranges[rows]
    close = np.abs(ranges[rows] - ranges[others]) < depth
    close &= across < depth + (scan.beam_width or USUAL_BEAM) * ranges[rows]
    partners[rows[close]] = others[close]
    return partners


def _rows(sight: Floats, count: int) -> Ints:
    return np.asarray(np.rint(direction(sight) / math.tau * count).astype(int) % count)
