"""One scan of the tracker: predict, weigh the pairs, assign, correct, start and end tracks.

Each track has a probability r that it exists. With a chance d of a plot, a plot's density g under
the track and a clutter density c, a pair has the odds r d g / ((1 - r d) c).
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from core.geometry import Bools, Floats, Ints, length
from core.radar.scan import Plots, Scan
from core.settings.tracking import TrackingSettings
from core.tracking import association, clutter, ghosts, imm, noise, signature, visibility
from core.tracking.birth import start
from core.tracking.models import BANKS, agility_of
from core.tracking.neighbours import nearest
from core.tracking.tracks import Tracks

GATE = 20.0  # squared deviations
CANDIDATES = 8  # nearest plots that a track considers
LEAST_HITS = 2  # before a track is confirmed
YOUNG_DEATH, MATURE_DEATH = 0.02, 0.001  # chance that a target ends, a scan
FADED = 0.6  # on the chance of a plot after a miss, for misses come in runs
LEAST_EXISTENCE = 0.002  # of a tentative track
LOST_EXISTENCE = 0.1  # of a confirmed one
SUSPECT_BIRTH = 0.1  # on the existence of a track that starts on a likely ghost or fragment
MERGED_BLUR = 9.0  # on the variance of a plot that two targets share
STRAY_EXISTENCE = 0.3  # a plot that leaves its track less likely than this counts as clutter
BERTH_PLOTS = 20  # over which a track's mean place is taken
DEVIATION = 0.03  # change of the compass error, as a share of own ship's turn
MISSED = -1  # in place of a plot's index

Verdicts = Mapping[tuple[int, int], bool]  # (track key, plot index or MISSED): whether it is so


class Picture(NamedTuple):
    """All that the tracker knows between scans."""

    tracks: Tracks
    strays: clutter.ClutterMap = clutter.ClutterMap()
    scatter: Floats = np.zeros(3)  # as a track's, pooled over the confirmed ones
    reach: float = math.inf


class Pairs(NamedTuple):
    """The k pairs of a track and a plot that are inside the gate."""

    rows: Ints
    columns: Ints
    positions: Floats  # (k, 2) of the plots, carried to the tracks' times
    densities: Floats  # (k, models) per m²


class Outcome(NamedTuple):
    """A scan's result, with how it came about. Rows are those of `predicted`."""

    picture: Picture
    ended: Tracks  # confirmed tracks that were given up
    predicted: Tracks
    pairs: Pairs
    chances: Floats  # (k,) of each pair, given that its track exists
    chosen: Ints  # the pairs that were taken


def empty(settings: TrackingSettings) -> Picture:
    return Picture(start(np.empty(0, int), Plots.at(0.0, [], (0, 0)), np.empty(0), settings))


class Step:
    """The work of one scan. It changes nothing that it is given, so it can be done again."""

    def __init__(
        self, picture: Picture, scan: Scan, turned: float, settings: TrackingSettings
    ) -> None:
        """`turned` is own ship's change of heading since the scan before."""
        self._picture, self._scan, self._settings = picture, scan, settings
        self._bank = BANKS[settings.models]
        self._plot_sight = scan.plots.positions - scan.plots.origins
        self._sizes = signature.sizes(scan.plots)
        self._tracks, self._antennas, self._nearest = self._predicted(turned)
        self._motion = self._tracks.motion()
        self._sight = self._motion[:, :2] - self._antennas
        self._variances = noise.nominal(length(self._sight), self._tracks.lengths, settings)
        self._factors = np.ones_like(self._variances)
        if settings.adapt_noise:
            self._factors = noise.factors(self._tracks.scatter, picture.scatter)
        self._forecast = imm.Forecast.of(
            self._tracks.states,
            self._motion[:, :2],
            self._antennas,
            self._variances * self._factors,
        )
        self._marked = (signature.closing(scan.plots) != 0).astype(int)
        self._suspicion = ghosts.suspect(self._plot_sight, self._sight, self._tracks, settings)
        self._false = picture.strays.density(scan.plots.positions, length(self._plot_sight))
        self._false += self._suspicion.density

    def outcome(self, first_key: int, verdicts: Verdicts) -> Outcome:
        """Tracks that start on this scan's plots are keyed from `first_key` on."""
        tracks, plots, settings = self._tracks, self._scan.plots, self._settings
        pairs = self._gated()
        rows, columns = pairs.rows, pairs.columns
        cases = ghosts.under_way(tracks)[rows] | self._marked[columns]
        partners = visibility.unresolved(self._scan, self._sight, tracks.lengths, tracks.confirmed)
        expected = tracks.existence * settings.detection * self._view(partners)

        odds = (expected / (1 - expected))[rows] * self._evidence(pairs, cases)
        odds = _judged(odds, tracks.keys[rows], columns, verdicts)
        joint = association.METHODS[settings.association](rows, columns, odds)
        detected = np.minimum(np.bincount(rows, joint, len(expected)), 1.0)
        if_missed = (tracks.existence - expected) / (1 - expected)
        unseen = (1 - detected) * if_missed
        chosen = association.choose(rows, columns, joint - unseen[rows])

        taken = Pairs._make(part[chosen] for part in pairs)
        hit = np.bincount(taken.rows, minlength=len(expected)) > 0
        updated, scatter = self._corrected(taken, shared=(partners >= 0) & ~hit[partners])
        updated = self._aged(
            updated, np.where(hit, detected + unseen, if_missed), taken, cases[chosen]
        )
        alive = updated.existence > np.where(updated.confirmed, LOST_EXISTENCE, LEAST_EXISTENCE)
        alive &= self._scan.time - updated.seen < settings.coast

        claims = np.full(len(plots), -1.0)
        claims[taken.columns] = updated.existence[taken.rows]
        kept = updated if alive.all() else updated.only(alive)
        if len(free := np.flatnonzero(claims < 0)):
            kept = kept.joined(self._born(free, first_key))
        strays = self._picture.strays.after(plots.positions[claims < STRAY_EXISTENCE])
        picture = Picture(kept, strays, scatter, self._scan.reach)
        chances = joint / (detected + unseen + 1e-12)[rows]
        ended = updated.only(~alive & updated.confirmed)
        return Outcome(picture, ended, tracks, pairs, chances, chosen)

    def _predicted(self, turned: float) -> tuple[Tracks, Floats, Ints]:
        """Each track when the beam crossed its nearest plot; the antenna then; its near plots."""
        tracks, scan, plots = self._picture.tracks, self._scan, self._scan.plots
        count = len(tracks.keys)
        places = tracks.places(scan.time)
        times: Floats = np.full(count, scan.time)
        antennas: Floats = np.zeros((count, 2)) + scan.origin
        near: Ints = np.empty((count, 0), int)
        if len(plots):
            near = nearest(plots.positions, places, min(CANDIDATES, len(plots)))[1]
            times, antennas = plots.times[near[:, 0]], plots.origins[near[:, 0]]
        times = np.maximum(times, tracks.times)
        steps, sight = times - tracks.times, places - antennas
        agility = agility_of(length(sight), noise.glints(tracks.lengths, self._settings))
        changes = self._bank.transitions(tracks.states, steps, agility)
        states, weights = imm.mix(self._bank, tracks.states, tracks.weights, changes)
        wander = math.radians(self._settings.compass_wander) ** 2 * steps / 60
        wander += (DEVIATION * turned) ** 2
        states = imm.with_wander(self._bank.predict(states, steps), sight, wander)
        rescaled = scan.reach != self._picture.reach  # an echo's size depends on the range scale
        tracks = tracks._replace(
            times=times,
            means=states.mean,
            covariances=states.covariance,
            weights=weights,
            existence=tracks.existence * (1 - np.where(tracks.mature, MATURE_DEATH, YOUNG_DEATH)),
            sizes=np.full(count, np.nan) if rescaled else tracks.sizes,
        )
        return tracks, antennas, near

    def _gated(self) -> Pairs:
        plots, tracks = self._scan.plots, self._tracks
        spread = tracks.covariances[..., 0, 0] + tracks.covariances[..., 1, 1]
        spread += ((tracks.means[..., :2] - self._motion[:, None, :2]) ** 2).sum(axis=2)
        spread = spread.max(axis=1) + (self._variances * self._factors).sum(axis=1)
        lags = tracks.times[:, None] - plots.times[self._nearest]
        positions = plots.positions[self._nearest] + self._motion[:, None, 2:] * lags[..., None]
        near = length(positions - self._motion[:, None, :2]) ** 2 < GATE * spread[:, None]
        rows, columns, positions = np.nonzero(near)[0], self._nearest[near], positions[near]
        densities, distances = self._forecast.densities(rows, positions, self._bank.jumpy)
        inside = (distances < GATE).any(axis=1)
        return Pairs(rows[inside], columns[inside], positions[inside], densities[inside])

    def _view(self, partners: Ints) -> Floats:
        """The share of the usual chance of a plot that each track has in this scan."""
        tracks, scan = self._tracks, self._scan
        hidden = visibility.shadowed(scan, self._sight, tracks.lengths, tracks.confirmed)
        view = np.where(hidden, visibility.SHADOWED, 1.0)
        view[partners >= 0] = visibility.MERGED
        view = np.where(tracks.mature, np.minimum(view, np.where(tracks.misses, FADED, 1.0)), 1.0)
        return np.where(visibility.in_sweep(scan, self._sight), view, 0.02)

    def _evidence(self, pairs: Pairs, cases: Ints) -> Floats:
        """g / c for each pair.

        A ghost moves much as a boat does, so where one is likely a plot is weak evidence however
        well it fits. A real boat there is still confirmed, by being seen scan after scan.
        """
        tracks, rows, columns = self._tracks, pairs.rows, pairs.columns
        ratio = (pairs.densities * tracks.weights[rows]).sum(axis=1) / self._false[columns]
        ratio *= signature.size_odds(tracks.sizes[rows], self._sizes[columns])
        opening = (self._motion[:, 2:] * self._sight).sum(axis=1) / (length(self._sight) + 1e-9)
        ratio *= signature.doppler_odds(signature.closing(self._scan.plots)[columns], opening[rows])
        young = ~(tracks.mature | tracks.wanted)[rows]
        return np.asarray(ratio / (1 + ratio * self._suspicion.weakness[cases, columns] * young))

    def _corrected(self, taken: Pairs, shared: Bools) -> tuple[Tracks, Floats]:
        """The tracks after their plots, and the radar's pooled scatter."""
        tracks = Tracks._make([column.copy() for column in self._tracks])
        rows, plots = taken.rows, self._scan.plots[taken.columns]
        blur = np.where(shared[rows], MERGED_BLUR, 1.0)
        states = self._forecast.corrected(tracks.states, rows, taken.positions, blur)
        tracks.means[rows], tracks.covariances[rows] = states
        weights = tracks.weights[rows] * taken.densities ** (1 / blur[:, None]) + 1e-300
        weights[:, self._bank.still] *= (
            signature.MARKED_AT_REST ** self._marked[taken.columns, None]
        )
        tracks.weights[rows] = weights / weights.sum(axis=1, keepdims=True)
        tracks.hits[rows] += 1
        tracks.marked[rows] = self._marked[taken.columns]
        tracks.watched[rows] += (tracks.times - self._picture.tracks.times)[rows]
        gain = 1 / np.minimum(tracks.hits[rows, None], BERTH_PLOTS)
        tracks.berths[rows] += gain * (plots.positions - tracks.berths[rows])
        newest = np.column_stack([plots.times, plots.positions])[:, None]
        tracks.trail[rows] = np.concatenate([tracks.trail[rows, 1:], newest], axis=1)
        tracks.lengths[rows] = signature.smoothed(tracks.lengths[rows], plots.down_ranges)
        tracks.sizes[rows] = signature.smoothed(tracks.sizes[rows], self._sizes[taken.columns])
        samples = noise.samples(
            tracks.trail[rows], self._sight[rows], self._variances[rows], self._factors[rows]
        )
        tracks.scatter[rows] = noise.accumulate(tracks.scatter[rows], samples, noise.TRACK_MEMORY)
        pooled = samples[tracks.confirmed[rows]].sum(axis=0)
        return tracks, noise.accumulate(self._picture.scatter, pooled, noise.RADAR_MEMORY)

    def _aged(self, tracks: Tracks, existence: Floats, taken: Pairs, cases: Ints) -> Tracks:
        """The tracks with their standing brought up to date."""
        misses, credit = tracks.misses + 1, tracks.credit.copy()
        misses[taken.rows] = 0
        credit[taken.rows] += 1 - self._suspicion.doubt[cases, taken.columns]
        loose = np.ones(len(self._scan.plots), bool)
        loose[taken.columns] = ~tracks.mature[taken.rows]
        sure = (existence >= self._settings.confirm) & (tracks.hits >= LEAST_HITS)
        return tracks._replace(
            existence=existence,
            confirmed=tracks.confirmed | sure,
            misses=misses,
            credit=credit,
            ghosts=ghosts.haunts(self._suspicion, loose, self._tracks),
        )

    def _born(self, free: Ints, first_key: int) -> Tracks:
        """A track for each of those plots, as likely as a new target is against clutter there."""
        sight = self._plot_sight[free]
        doubt = self._suspicion.doubt[self._marked[free], free]
        births = self._picture.strays.births(length(sight)) * SUSPECT_BIRTH**doubt
        belief = np.maximum(births / (births + self._false[free]), 2 * LEAST_EXISTENCE)
        born = start(first_key + free, self._scan.plots[free], belief, self._settings)
        if len(self._tracks.keys):
            return born
        doubt = ghosts.suspect(sight, sight, born, self._settings).doubt[0]  # of one another
        return born._replace(existence=belief * SUSPECT_BIRTH ** (2 * doubt))


def _judged(odds: Floats, keys: Ints, columns: Ints, verdicts: Verdicts) -> Floats:
    """The odds, made to agree with the operator."""
    certain = 1e9
    for (key, plot), true in verdicts.items():
        own = keys == key
        if plot == MISSED:
            odds = np.where(own, 0.0 if true else odds * certain, odds)
        elif true:
            odds = np.where(own & (columns == plot), certain, odds * ~(own | (columns == plot)))
        else:
            odds = odds * ~(own & (columns == plot))
    return odds
