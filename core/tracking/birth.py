"""Tracks from single plots."""

import numpy as np

from core.filters import Gaussian
from core.geometry import Floats, Ints, length
from core.radar.scan import Plots
from core.settings.tracking import TrackingSettings
from core.tracking import noise, signature
from core.tracking.models import BANKS, agility_of
from core.tracking.tracks import TRAIL, Tracks


def start(keys: Ints, plots: Plots, existence: Floats, settings: TrackingSettings) -> Tracks:
    """Tracks that know one plot each. A Doppler mark tells which way along the sight line."""
    count, sight = len(plots), plots.positions - plots.origins
    ranges = length(sight)
    along = sight / (ranges[:, None] + 1e-9)
    variances = noise.nominal(ranges, plots.down_ranges, settings)[..., None, None]
    radial = along[:, :, None] * along[:, None, :]
    covariance = np.zeros((count, 4, 4))
    covariance[:, :2, :2] = variances[:, 0] * radial + variances[:, 1] * (np.eye(2) - radial)
    covariance[:, 2:, 2:] = settings.usual_speed**2 * np.eye(2)
    velocity = -along * (signature.closing(plots) * settings.usual_speed / 2)[:, None]
    motion = Gaussian(np.hstack([plots.positions, velocity]), covariance)
    agility = agility_of(ranges, noise.glints(plots.down_ranges, settings))
    states, weights = BANKS[settings.models].born(motion, agility)
    first = np.column_stack([plots.times, plots.positions])
    return Tracks(
        keys=keys,
        births=plots.times,
        watched=np.zeros(count),
        times=plots.times,
        means=states.mean,
        covariances=states.covariance,
        weights=weights,
        existence=existence,
        confirmed=np.zeros(count, bool),
        wanted=np.zeros(count, bool),
        marked=signature.closing(plots) != 0,
        hits=np.ones(count, int),
        misses=np.zeros(count, int),
        credit=np.ones(count),
        ghosts=np.ones(count),
        trail=np.repeat(first[:, None], TRAIL, axis=1),
        berths=plots.positions,
        scatter=np.zeros((count, 3)),
        lengths=plots.down_ranges,
        sizes=signature.sizes(plots),
    )
