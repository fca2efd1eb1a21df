"""Plot noise: the settings give its shape, and the plots themselves its size.

The third difference of four plots cancels any steady speed or acceleration and leaves their noise.
Unlike an innovation it owes nothing to the filter, so a manoeuvre and noise cannot be confused.
"""

import math

import numpy as np

from core.geometry import Floats
from core.kernels import kernel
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
    glint = glints(lengths, settings)[:, None]
    slopes = (settings.range_sigma_share, math.radians(settings.bearing_sigma))
    return np.asarray((ranges[:, None] * slopes) ** 2 + (settings.range_sigma**2, 1e-2) + glint)


def factors(scatter: Floats, pooled: Floats) -> Floats:
    """What to multiply the nominal variances by: a track's samples, drawn towards the radar's."""
    radar = (pooled[:2] + PRIOR_SAMPLES) / (pooled[2] + PRIOR_SAMPLES)
    own = (scatter[:, :2] + PRIOR_SAMPLES * radar) / (scatter[:, 2:] + PRIOR_SAMPLES)
    return np.asarray(np.maximum(np.minimum(own, MOST_EXCESS * radar), LEAST_FACTOR))


def samples(trail: Floats, sight: Floats, variances: Floats, factor: Floats) -> Floats:
    """A row (along, across, 1) for each trail, in nominal variances; zeros where it tells none."""
    rows = np.zeros((len(trail), 3))
    _sample(trail, sight, variances, OUTLIER * factor, rows)
    return rows


@kernel
def _sample(trails: Floats, sight: Floats, variances: Floats, most: Floats, rows: Floats) -> None:
    """A divided difference weighs plot i by 1 / prod(t_i - t_j); here the weights have norm one."""
    for track in range(len(trails)):
        trail = trails[track]
        usable = trail[-1, 0] - trail[0, 0] < LONGEST_SPAN
        x = y = norm = 0.0
        for i in range(TRAIL):
            product = 1.0
            for j in range(TRAIL):
                product *= 1.0 if i == j else trail[i, 0] - trail[j, 0]
            if product == 0:
                usable = False
                break
            x += (trail[i, 1] - trail[-1, 1]) / product
            y += (trail[i, 2] - trail[-1, 2]) / product
            norm += product**-2
        if usable:
            east, north = sight[track, 0], sight[track, 1]
            norm *= (math.hypot(east, north) + 1e-9) ** 2
            along, across = (x * east + y * north) ** 2 / norm, (y * east - x * north) ** 2 / norm
            rows[track, 0] = min(along / variances[track, 0], most[track, 0])
            rows[track, 1] = min(across / variances[track, 1], most[track, 1])
            rows[track, 2] = 1.0


def accumulate(scatter: Floats, added: Floats, memory: float) -> Floats:
    """Running sums that forget in proportion to what is added."""
    return np.asarray(scatter * np.exp(-added[..., 2:] / memory) + added)
