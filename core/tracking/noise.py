"""Plot noise: the settings give its shape, and the plots themselves its size.

The third difference of four plots cancels any steady speed or acceleration and leaves their noise.
Unlike an innovation it owes nothing to the filter, so a manoeuvre and noise cannot be confused.
"""

import math

import numpy as np

from core.geometry import Floats, length
from core.settings.tracking import TrackingSettings
from core.tracking.tracks import TRAIL

PRIOR_SAMPLES = 5.0  # that the radar's noise counts for on a track, and the settings on the radar
TRACK_MEMORY = 40.0  # samples
RADAR_MEMORY = 200.0  # samples
LEAST_FACTOR = 0.2  # on a variance: errors that last from scan to scan escape a difference
MOST_EXCESS = 4.0  # of a track's variance over the radar's; more would let it feed on clutter
OUTLIER = 9.0  # a sample counts for at most this many times the variance in use
LONGEST_SPAN = 20.0  # s that four plots may take
EXTENT_SHARE = 0.1  # of an echo's length, by which its centre wanders


def glints(lengths: Floats, settings: TrackingSettings) -> Floats:
    """The variance of an echo's centre about its target's, each way."""
    return np.asarray(settings.glint**2 + (EXTENT_SHARE * np.fmax(lengths, 0.0)) ** 2)


def nominal(ranges: Floats, lengths: Floats, settings: TrackingSettings) -> Floats:
    """Variances (n, 2) along and across the line of sight, in m²."""
    glint = glints(lengths, settings)
    along = settings.range_sigma**2 + (settings.range_sigma_share * ranges) ** 2
    across = (math.radians(settings.bearing_sigma) * ranges) ** 2 + 1e-2
    return np.stack([along + glint, across + glint], axis=-1)


def factors(scatter: Floats, pooled: Floats) -> Floats:
    """What to multiply the nominal variances by: a track's samples, drawn towards the radar's."""
    radar = (pooled[:2] + PRIOR_SAMPLES) / (pooled[2] + PRIOR_SAMPLES)
    own = (scatter[:, :2] + PRIOR_SAMPLES * radar) / (scatter[:, 2:] + PRIOR_SAMPLES)
    return np.asarray(np.maximum(np.minimum(own, MOST_EXCESS * radar), LEAST_FACTOR))


def samples(trail: Floats, sight: Floats, variances: Floats, factor: Floats) -> Floats:
    """A row (along, across, 1) for each trail, in nominal variances; zeros where it tells none."""
    times = trail[..., 0]
    gaps = times[:, :, None] - times[:, None, :] + np.eye(TRAIL)
    products = gaps.prod(axis=2)
    usable = (products != 0).all(axis=1) & (times[:, -1] - times[:, 0] < LONGEST_SPAN)
    weights = 1 / np.where(usable[:, None], products, 1.0)
    weights /= np.sqrt((weights**2).sum(axis=1, keepdims=True))
    x, y = (weights[:, None] @ (trail[..., 1:] - trail[:, -1:, 1:]))[:, 0].T
    cos, sin = sight.T / (length(sight) + 1e-9)
    squares = np.stack([x * cos + y * sin, y * cos - x * sin], axis=-1) ** 2 / variances
    rows = np.column_stack([np.minimum(squares, OUTLIER * factor), np.ones(len(trail))])
    return np.asarray(rows * usable[:, None])


def accumulate(scatter: Floats, added: Floats, memory: float) -> Floats:
    """Running sums that forget in proportion to what is added."""
    return np.asarray(scatter * np.exp(-added[..., 2:] / memory) + added)
