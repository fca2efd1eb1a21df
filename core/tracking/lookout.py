"""Scans and AIS reports in; one list of numbered targets out."""

import math

import numpy as np
from msgspec.structs import replace

from core.geometry import Bools, Floats, Point, length, wrap
from core.hypotheses import HypothesisTree, Judge
from core.messages import Command
from core.messages.marine import AisReport
from core.radar.scan import Plots, Scan
from core.radar.shoreline import Shoreline
from core.settings.tracking import TrackingSettings
from core.tracking import ais, doubts
from core.tracking.describe import describe
from core.tracking.history import History
from core.tracking.tracks import Tracks
from core.tracking.zones import guard_zones
from core.vessels import OwnShip, Target, carried

SHOWN_EXISTENCE = 0.5  # from which a tentative track is shown as being acquired
MOST_PLOTS = 2000  # a scan; the nearest are kept
LEAVING = 30.0  # m from its mean place
FOUND_AGAIN = 9.0  # squared deviations within which a new track is a lost target


class Acquire(Command, frozen=True):
    """Track the echo within `radius` metres of that place."""

    position: Point
    radius: float = 30.0


class CancelTarget(Command, frozen=True):
    """Stop showing a radar track or a lost target. None cancels all that are lost."""

    id: int | None = None


class Lookout:
    """Keeps the radar tracks, the AIS ships and the learnt shore.

    A target keeps its number when radar and AIS come to agree on it, when either loses it, and
    when it is found again soon after being lost.
    """

    def __init__(self, settings: TrackingSettings) -> None:
        self.settings = settings
        self.fleet = ais.Fleet()
        self.shore = Shoreline()
        self._issued = 0
        self.reset()

    def reset(self) -> None:
        """Forget every position, as when the frame of reference changes."""
        self.shore.load(None)
        self.plots: Plots | None = None  # of the last scan, without the land
        self.fleet.forget_places()
        self._ship_numbers: dict[int, int] = {}  # by MMSI
        self._lost: list[Target] = []  # each at the time of its loss
        self._time = -math.inf  # of the last scan
        self._heading = math.nan
        self._antenna: Floats = np.zeros(2)
        self._restart()

    def update(self, scan: Scan, own: OwnShip) -> None:
        """Take one scan. One that is a little late is ignored; after a jump, tracks start anew."""
        elapsed = scan.time - self._time
        if not np.isfinite([scan.time, *scan.origin]).all() or -self.settings.coast < elapsed <= 0:
            return
        if abs(elapsed) > self.settings.coast or self._history.models != self.settings.models:
            self._restart()
        turned = wrap(own.heading - self._heading)
        self._time, self._antenna, self._heading = scan.time, scan.origin, own.heading
        under_way = [t for t in self._echoes.values() if t.status == "tracked" and not t.stationary]
        scan = self.shore.sift(_sound(scan), under_way, self.settings)
        self.plots = scan.plots
        ended = self._history.advance(scan, turned if math.isfinite(turned) else 0.0, self.settings)
        self._lost = [t for t in self._lost if 0 <= scan.time - t.time < self.settings.lost_time]
        for key in ended.keys[ended.mature].tolist():
            self._lose(key, scan)
        self._publish()
        self.fleet.pair(scan.time, self._echoes, scan.origin, self.settings)
        self._part_numbers()
        for mmsi, key in self.fleet.pairs.items():
            self._share_number(mmsi, key)

    def report(self, report: AisReport, position: Floats | None) -> None:
        """Take an AIS message; `position` is its place in local metres, if it has one."""
        self.fleet.report(report, position, self.settings)
        if position is not None and report.mmsi not in self._ship_numbers:
            if len(self._ship_numbers) >= 2 * ais.MOST_SHIPS:
                shown = self.fleet.fixes(report.time, self.settings)
                self._ship_numbers = {fix.id: self._ship_numbers.get(fix.id, 0) for fix in shown}
            self._ship_numbers[report.mmsi] = self._issue()

    def targets(self, time: float) -> tuple[Target, ...]:
        """Every target to be shown, carried on to that time, in the order of their numbers."""
        settings = self.settings
        silent = time - self._time - settings.coast  # how long ago a stopped radar's tracks ended
        echoes = dict(zip(self._echoes, carried(list(self._echoes.values()), time), strict=True))
        found = []
        for ship in carried(self.fleet.fixes(time, settings), time):
            key = self.fleet.pairs.get(ship.id)
            echo = None if key is None else echoes.pop(key, None)
            if echo is not None and echo.status == "tracked" and silent < 0:
                found.append(ais.fused(echo, ship, self._antenna))
            else:
                status = "lost" if ship.unseen > settings.ais_timeout else "tracked"
                found.append(replace(ship, id=self._ship_numbers[ship.id], status=status))
        if silent < 0:
            found += echoes.values()
        elif silent < settings.lost_time:
            found += (replace(t, status="lost") for t in echoes.values() if t.status == "tracked")
        found += carried([t for t in self._lost if time - t.time < settings.lost_time], time)
        return tuple(sorted(found, key=lambda target: target.id))

    def tree(self) -> HypothesisTree:
        """The doubtful associations of the last scans. `Judge` on a leaf settles one."""
        shown = [
            (doubt, self._echoes[doubt.key].id, verdicts)
            for doubt, verdicts in self._history.open_doubts()
            if doubt.key in self._echoes
        ]
        return doubts.tree(shown, self._time)

    def obey(self, command: Command) -> None:
        """Carry out `Acquire`, `CancelTarget` or a `Judge` on this tree; ignore anything else."""
        match command:
            case Judge(tree=doubts.TREE) if self._history.models == self.settings.models:
                self._history.judge(command.key, command.verdict, self.settings)
            case Acquire(position=place, radius=radius) if self._can_acquire(place, radius):
                key = self._history.acquire(
                    self._time, np.array(place), radius, self._antenna, self.settings
                )
                self._cancelled.discard(key)
            case CancelTarget(id=number):
                self._cancel(number)
            case _:
                return
        if self._history.models == self.settings.models:
            self._publish()

    def realign(self, turn: float, scale: float) -> None:
        """The radar's calibration has changed, so its echoes will now lie turned and scaled."""
        self._history.realign(self._antenna, turn, scale)
        self.fleet.recalibrated()

    def _restart(self) -> None:
        self._history = History(self.settings)
        self._echoes: dict[int, Target] = {}  # the radar tracks on show, by key
        self._cancelled: set[int] = set()  # still followed, so that they are not acquired again
        self.fleet.pairs = {}

    def _can_acquire(self, place: Point, radius: float) -> bool:
        ready = self._history.models == self.settings.models
        return ready and radius > 0 and math.isfinite(self._time + radius + sum(place))

    def _issue(self) -> int:
        self._issued += 1
        return self._issued

    def _publish(self) -> None:
        tracks, before = self._history.tracks, self._echoes
        keys = tracks.keys.tolist()
        self._cancelled.intersection_update(keys)
        watched = np.full(len(tracks.keys), self.settings.automatic)
        for zone in guard_zones(self.settings).values():
            watched |= zone.holds(tracks.places(self._time) - self._antenna, self._heading)
        likely = tracks.confirmed | ((tracks.existence > SHOWN_EXISTENCE) & (tracks.hits > 1))
        shown = (watched & likely) | tracks.wanted | np.array([key in before for key in keys], bool)
        if self.settings.learn_shore:
            shown &= tracks.wanted | ~self._aground(tracks)
        self._echoes = {}
        for key, echo in describe(tracks.only(shown), self._antenna, self.settings).items():
            if key in self._cancelled:
                continue
            old = before.get(key)
            number = None if old is None else old.id
            if echo.status == "tracked" and (old is None or old.status != "tracked"):
                number = self._found_again(echo) or number
            self._echoes[key] = replace(echo, id=number or self._issue())

    def _aground(self, tracks: Tracks) -> Bools:
        """The tracks on learnt land that are not plainly on their way somewhere."""
        places = tracks.trail[:, -1, 1:]
        leaving = tracks.marked | (tracks.steady & (length(places - tracks.berths) > LEAVING))
        return self.shore.touches(places, np.fmax(tracks.lengths, 0.0)) & ~leaving

    def _lose(self, key: int, scan: Scan) -> None:
        """Mark the loss of a moving target, unless it left the range or AIS still has it."""
        echo = self._echoes.get(key)
        if echo is None or echo.stationary or key in self.fleet.pairs.values():
            return
        (last,) = carried([echo], scan.time)
        if length(last.position - scan.origin) < scan.reach:
            self._lost.append(replace(last, status="lost", turn_rate=0.0))

    def _found_again(self, echo: Target) -> int | None:
        for index, lost in enumerate(carried(self._lost, echo.time)):
            offset = np.concatenate([lost.position - echo.position, lost.velocity - echo.velocity])
            if offset @ np.linalg.solve(lost.covariance + echo.covariance, offset) < FOUND_AGAIN:
                return self._lost.pop(index).id
        return None

    def _share_number(self, mmsi: int, key: int) -> None:
        """A pair takes the older of its two numbers."""
        number = min(self._ship_numbers[mmsi], self._echoes[key].id)
        self._ship_numbers[mmsi] = number
        self._echoes[key] = replace(self._echoes[key], id=number)

    def _part_numbers(self) -> None:
        """When a pair breaks up the ship keeps the number, and the track gets a new one."""
        owners = {number: mmsi for mmsi, number in self._ship_numbers.items()}
        for key, echo in self._echoes.items():
            if echo.id in owners and self.fleet.pairs.get(owners[echo.id]) != key:
                self._echoes[key] = replace(echo, id=self._issue())

    def _cancel(self, number: int | None) -> None:
        self._lost = [lost for lost in self._lost if number not in (None, lost.id)]
        self._cancelled.update(key for key, echo in self._echoes.items() if echo.id == number)


def _sound(scan: Scan) -> Scan:
    """The scan without plots that are not numbers, and with no more than can be handled."""
    plots = scan.plots
    ranges = length(plots.positions - plots.origins) + 0 * plots.times
    usable = np.flatnonzero(ranges < 1e6)
    if len(usable) == len(plots) <= MOST_PLOTS:
        return scan
    nearest = np.sort(usable[np.argsort(ranges[usable], kind="stable")[:MOST_PLOTS]])
    return scan.keeping(nearest)
