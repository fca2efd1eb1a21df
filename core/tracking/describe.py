"""Rows of the track table as the targets that the rest of the program sees."""

import numpy as np

from core.filters.gaussian import inverse
from core.geometry import NAUTICAL_MILE, Bools, Floats, length
from core.settings.tracking import TrackingSettings
from core.tracking import imm, noise
from core.tracking.models import BANKS
from core.tracking.tracks import TRAIL, Tracks
from core.vessels import MODELS, Target

CLOSE = 150.0  # m within which a target is tracked as soon as it is known to exist
LONGEST_ACQUISITION = 50.0  # s; IMO asks for a motion trend within a minute
VAGUE, VAGUE_SHARE = 30.0, 0.04  # m and share of range; an unseen target so uncertain is lost
VAGUE_MISSES = 3
BERTH = 15.0  # m about its mean place, plus half its length, that a fixed echo may roam
CLEAR_MOTION = 3.0  # deviations of the velocity
FIRST_MOTION = 1.0  # likewise; the vector of the first few plots is not shown below it
SLOW = 1.5  # m/s; a slower target is under way only once its velocity is clear
STUCK = 0.3  # share of the run that its speed implies
CLEAR_SHORTFALL = 2.0  # deviations of a plot, by which the plots must fall short of that run,
PROVEN = 20  # once a track has so many
CLEAR_TURN = 1.5  # deviations of the turn rate; less is not worth predicting as an arc


def describe(tracks: Tracks, antenna: Floats, settings: TrackingSettings) -> dict[int, Target]:
    """Each track at its own time, by its key. Ids are left for the caller to give."""
    bank = BANKS[settings.models]
    kinds = tracks.weights @ bank.by_kind
    stationary = kinds[:, MODELS.index("Still")] > 0.5
    weights = tracks.weights * (stationary[:, None] | ~bank.still)  # she is at rest, or she is not
    mean, covariance = imm.combined(tracks.states, weights / weights.sum(axis=1, keepdims=True))
    stationary |= length(mean[:, 2:]) < settings.stationary_speed
    velocity = mean[:, 2:, None]
    clarity = np.sqrt(velocity.mT @ inverse(covariance[:, 2:, 2:]) @ velocity)[:, 0, 0]
    berthed = _berthed(tracks, mean, clarity, straight=kinds[:, MODELS.index("CV")] > 0.5)
    ranges = length(mean[:, :2] - antenna)
    scatter = np.sqrt(noise.nominal(ranges, tracks.lengths, settings).sum(axis=1))
    stationary |= berthed | _stuck(tracks, length(mean[:, 2:]), scatter)
    statuses = _statuses(tracks, ranges, covariance, stationary, settings)
    young = (statuses == "tracked") & (tracks.hits < TRAIL) & ~tracks.marked
    stationary |= young & (clarity < FIRST_MOTION)
    mean[berthed, :2], mean[stationary, 2:] = tracks.berths[berthed], 0.0

    turning = np.arange(len(mean)), (tracks.weights * bank.turning).argmax(axis=1)
    rates = tracks.means[..., 4][turning]
    clear = rates**2 > CLEAR_TURN**2 * tracks.covariances[..., 4, 4][turning]
    rates *= clear & ~stationary & (kinds.argmax(axis=1) == MODELS.index("CTRV"))

    columns = (tracks.keys, tracks.times, statuses, rates, kinds, np.fmax(tracks.lengths, 0.0))
    rows = zip(*(column.tolist() for column in (*columns, stationary, tracks.seen)), strict=True)
    return {
        key: Target(
            id=0,
            time=time,
            position=mean[row, :2],
            velocity=mean[row, 2:],
            covariance=covariance[row],
            status=status,
            turn_rate=rate,
            models=tuple(models),
            length=size,
            stationary=still,
            unseen=time - seen,
        )
        for row, (key, time, status, rate, models, size, still, seen) in enumerate(rows)
    }


def _statuses(
    tracks: Tracks,
    ranges: Floats,
    covariance: Floats,
    stationary: Bools,
    settings: TrackingSettings,
) -> np.ndarray:
    """A track that is in doubt is lost if it would be missed: not if it is a buoy or a ghost."""
    wait = settings.acquisition_time * (ranges - CLOSE) / NAUTICAL_MILE
    ready = tracks.confirmed & (tracks.watched >= np.minimum(wait, LONGEST_ACQUISITION))
    spread = np.sqrt(covariance[:, 0, 0] + covariance[:, 1, 1])
    vague = (spread > VAGUE + VAGUE_SHARE * ranges) & (tracks.misses >= VAGUE_MISSES)
    held = ready & ~vague & (tracks.existence > 0.5)
    return np.where(
        held, "tracked", np.where(ready & tracks.mature & ~stationary, "lost", "acquiring")
    )


def _berthed(tracks: Tracks, mean: Floats, clarity: Floats, straight: Bools) -> Bools:
    """The tracks that have got nowhere, and whose velocity could well be noise.

    `clarity` is the velocity in its own deviations.
    """
    room = BERTH + np.fmax(tracks.lengths, 0.0) / 2
    speeds = np.maximum(length(mean[:, 2:]), SLOW)
    half_run = speeds * (tracks.seen - tracks.births) / 2  # from its mean place, were it moving
    gone = length(tracks.trail[:, -2:, 1:] - tracks.berths[:, None])
    near = (gone.min(axis=1) < room) & (gone.mean(axis=1) < half_run / 2)
    clear = (clarity > CLEAR_MOTION) & tracks.steady & straight | tracks.marked
    return np.asarray(near & ~clear & (tracks.hits >= TRAIL))


def _stuck(tracks: Tracks, speeds: Floats, scatter: Floats) -> Bools:
    """The tracks whose last plots all fell on one spot, whatever speed they came there with.

    Far out, where plots scatter by as much as a ship runs between them, that happens by chance.
    """
    spans = tracks.trail.max(axis=1) - tracks.trail.min(axis=1)
    runs, allowance = speeds * spans[:, 0], CLEAR_SHORTFALL * scatter * (tracks.hits >= PROVEN)
    short = length(spans[:, 1:]) < np.minimum(STUCK * runs, runs - allowance)
    return np.asarray(short & (tracks.hits >= TRAIL))
