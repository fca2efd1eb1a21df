"""What an echo tells beside its place: its size, and HALO's Doppler marks."""

import numpy as np

from core.geometry import Floats, length
from core.radar.scan import MARKED, Plots

GAIN = 0.2  # of a new plot on a track's length and size
OWN_SPREAD = 0.5  # of the logarithm of one target's size, from scan to scan
ANY_SPREAD = 1.5  # likewise, between unrelated echoes
ODD_SIZES = 0.2  # share of a target's plots that are split, merged or faded
MARKED_AT_REST = 0.2  # how much less likely a Doppler mark is on a fixed object
DOPPLER_SPEED = 1.5  # m/s along the line of sight, about where the radar starts to mark an echo


def sizes(plots: Plots) -> Floats:
    """The logarithm of area over range, since the beam widens an echo in proportion to range."""
    return np.log((plots.areas + 1e-3) / (length(plots.positions - plots.origins) + 1.0))


def smoothed(old: Floats, new: Floats) -> Floats:
    """A constant-gain update, in which NaN means not known."""
    return np.where(np.isnan(old), new, np.where(np.isnan(new), old, old + GAIN * (new - old)))


def size_odds(track: Floats, plot: Floats) -> Floats:
    """How much likelier a plot of that size is from that track than from anything else."""
    squared = (track - plot) ** 2
    ratio = ANY_SPREAD / OWN_SPREAD * np.exp(squared * (ANY_SPREAD**-2 - OWN_SPREAD**-2) / 2)
    return np.where(np.isnan(squared), 1.0, ODD_SIZES + (1 - ODD_SIZES) * ratio)


def closing(plots: Plots) -> Floats:
    """1 for an echo marked as approaching, -1 for one marked as receding, and otherwise 0."""
    return (plots.doppler > MARKED) * 1.0 - (plots.doppler < -MARKED)


def doppler_odds(marks: Floats, opening: Floats) -> Floats:
    """The same ratio for a mark, given the speed at which the track draws away.

    An unmarked echo says nothing, because Doppler may be off or set for approaching echoes only.
    """
    return np.asarray(1 - 0.95 * np.tanh(marks * opening / DOPPLER_SPEED))
