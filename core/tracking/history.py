"""The tracker with its last few scans, so that an operator's verdict can rewrite them."""

from dataclasses import dataclass, field

import numpy as np

from core.geometry import Floats, length, rotate
from core.hypotheses import Verdict
from core.radar.scan import Plots, Scan
from core.settings.tracking import TrackingSettings
from core.tracking import doubts, tracker
from core.tracking.birth import start
from core.tracking.tracks import Tracks

KEPT_SCANS = 12
WANTED_EXISTENCE = 0.7  # of a track that the operator asked for


@dataclass
class _Entry:
    number: int
    before: tracker.Picture
    scan: Scan
    turned: float
    first_key: int
    verdicts: dict[tuple[int, int], bool] = field(default_factory=dict)
    found: list[doubts.Doubt] = field(default_factory=list)


class History:
    """Entries are kept only from the oldest open doubt on."""

    def __init__(self, settings: TrackingSettings) -> None:
        self.models = settings.models
        self._picture = tracker.empty(settings)
        self._entries: list[_Entry] = []
        self._scans = 0
        self._keys = 0

    @property
    def tracks(self) -> Tracks:
        return self._picture.tracks

    def advance(self, scan: Scan, turned: float, settings: TrackingSettings) -> Tracks:
        """Take a scan, and return the confirmed tracks that it ended."""
        entry = _Entry(self._scans, self._picture, scan, turned, self._keys)
        self._scans += 1
        self._keys += len(scan.plots)
        ended = self._run(entry, settings)
        self._entries = [*self._entries, entry][-KEPT_SCANS:]
        while self._entries and not self._entries[0].found:
            del self._entries[0]
        return ended

    def judge(self, leaf: str, verdict: Verdict | None, settings: TrackingSettings) -> None:
        """Track again from the scan of that leaf of the tree, holding to the verdict."""
        taken = {doubt.stem: f"{doubt.stem}/{doubt.taken}" for doubt, _ in self.open_doubts()}
        scan, key, plot = doubts.parse_key(taken.get(leaf, leaf)) or (-1, 0, 0)
        later = [entry for entry in self._entries if entry.number >= scan]
        if not later or later[0].number != scan:
            return
        verdicts = later[0].verdicts
        verdicts.pop((key, plot), None)
        if verdict == "confirmed":
            for (other_key, other_plot), true in list(verdicts.items()):
                if true and (other_key == key or other_plot == plot != tracker.MISSED):
                    del verdicts[other_key, other_plot]
        if verdict is not None:
            verdicts[key, plot] = verdict == "confirmed"
        self._picture = later[0].before
        for entry in later:
            entry.before = self._picture
            self._run(entry, settings)

    def open_doubts(self) -> list[tuple[doubts.Doubt, tracker.Verdicts]]:
        """The newest first."""
        return [(doubt, entry.verdicts) for entry in self._entries[::-1] for doubt in entry.found]

    def acquire(
        self, time: float, place: Floats, radius: float, antenna: Floats, settings: TrackingSettings
    ) -> int:
        """The key of the track within `radius` of that place, which is started if there is none."""
        tracks = self.tracks
        distances = length(tracks.places(time) - place)
        if not (distances < radius).any():
            plot, belief = Plots.at(time, place, antenna), np.array([WANTED_EXISTENCE])
            new = start(np.array([self._keys]), plot, belief, settings)
            new.covariances[..., :2, :2] += (radius / 2) ** 2 * np.eye(2)
            new.hits[:] = 0
            self._keys += 1
            tracks, distances = tracks.joined(new), np.append(distances, 0.0)
        key = int(tracks.keys[distances.argmin()])
        chosen = tracks.keys == key
        existence = np.maximum(tracks.existence, WANTED_EXISTENCE * chosen)
        self._amend(tracks._replace(wanted=tracks.wanted | chosen, existence=existence))
        return key

    def realign(self, antenna: Floats, turn: float, scale: float) -> None:
        """Move every track about the antenna as its echo will move."""

        def moved(points: Floats) -> Floats:
            return np.asarray(antenna + scale * rotate(points - antenna, turn))

        tracks = self.tracks
        means, trail = tracks.means.copy(), tracks.trail.copy()
        means[..., :2], trail[..., 1:] = moved(means[..., :2]), moved(trail[..., 1:])
        self._amend(tracks._replace(means=means, trail=trail, berths=moved(tracks.berths)))

    def _amend(self, tracks: Tracks) -> None:
        self._picture = self._picture._replace(tracks=tracks)
        self._entries.clear()  # tracking those scans again would undo this

    def _run(self, entry: _Entry, settings: TrackingSettings) -> Tracks:
        step = tracker.Step(entry.before, entry.scan, entry.turned, settings)
        outcome = step.outcome(entry.first_key, entry.verdicts)
        entry.found = doubts.find(entry.number, outcome, entry.verdicts)
        self._picture = outcome.picture
        return outcome.ended
