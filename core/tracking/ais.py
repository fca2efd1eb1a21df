"""AIS ships, their pairing with radar tracks, and what the pairs say of the radar's calibration."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import msgspec
import numpy as np

from core.assignment import assign
from core.filters import Gaussian, correct, kalman
from core.geometry import Floats, direction, length, unit, wrap
from core.messages.marine import AisReport
from core.settings.tracking import TrackingSettings
from core.vessels import Target, carried

MOST_SHIPS = 2000
FIX_SIGMA = 10.0  # m
VELOCITY_SIGMA = 0.2  # m/s
BEARING_SLACK = math.radians(3.0)  # deviation of an uncalibrated radar and compass
RANGE_SLACK = 0.02  # likewise, as a share of the range
SPEED_SLACK = 1.0  # m/s by which a track may lag a manoeuvre
PAIR_GATE = 13.0  # squared deviations, over position and velocity
LOYALTY = 12.0  # added to the gate for a pair that stands
UNSURE = 0.3  # on the claim of an echo that is still being acquired, or lost
FRESH = 15.0  # s; an older report says little about calibration
LEAST_RANGE = 150.0  # m; nearer, a ship's own size swamps the bearing
LEAST_SAMPLES, MOST_SAMPLES = 20, 400


class Calibration(NamedTuple):
    """What would bring the radar's echoes onto the AIS positions, on top of the present setting."""

    bearing: float  # rad to add, anticlockwise
    scale: float  # factor on ranges
    ships: int
    samples: int


@dataclass
class _Ship:
    heard: float
    name: str = ""
    length: float = 0.0
    fix: Target | None = None  # at its last position report


class Fleet:
    """Every ship that AIS has told of."""

    def __init__(self) -> None:
        self.pairs: dict[int, int] = {}  # a radar track's key by MMSI
        self._ships: dict[int, _Ship] = {}
        self._errors: deque[tuple[int, float, float]] = deque(maxlen=MOST_SAMPLES)

    def report(self, ais: AisReport, position: Floats | None, settings: TrackingSettings) -> None:
        ship = self._ships.pop(ais.mmsi, None) or _Ship(ais.time)
        self._ships[ais.mmsi] = ship  # last in the order, so the longest silent is dropped first
        if len(self._ships) > MOST_SHIPS:
            del self._ships[next(iter(self._ships))]
        ship.heard = ais.time
        ship.name, ship.length = ais.name or ship.name, ais.length or ship.length
        if position is not None and np.isfinite(position).all():
            ship.fix = _fix(ais, position, ship.fix, settings)
        if ship.fix is not None:
            ship.fix = msgspec.structs.replace(ship.fix, name=ship.name, length=ship.length)

    def fixes(self, time: float, settings: TrackingSettings) -> list[Target]:
        """The last report of each ship that is still to be shown; its id is its MMSI."""
        longest = settings.ais_timeout + settings.lost_time
        fixes = (ship.fix for ship in self._ships.values())
        return [fix for fix in fixes if fix is not None and abs(time - fix.time) < longest]

    def forget_places(self) -> None:
        for ship in self._ships.values():
            ship.fix = None
        self.pairs = {}

    def pair(
        self, time: float, tracks: dict[int, Target], antenna: Floats, settings: TrackingSettings
    ) -> None:
        """Decide which of the radar tracks, given by key, are which ships."""
        fixes = [
            fix for fix in self.fixes(time, settings) if time - fix.time < settings.ais_timeout
        ]
        standing, self.pairs = self.pairs, {}
        if not fixes or not tracks:
            return
        keys, ships = list(tracks), carried(fixes, time)
        echoes = carried(list(tracks.values()), time)
        ours, theirs = _states(echoes), _states(ships)
        slack = ours.covariance + _misalignment(ours.mean[:, :2] - antenna)
        sizes = np.array([ship.length for ship in ships])
        hulls = theirs.covariance + np.diag([1, 1, 0, 0]) * (sizes[:, None, None] / 3) ** 2
        offsets = theirs.mean[:, None] - ours.mean
        spreads = hulls[:, None, 0, 0] + hulls[:, None, 1, 1] + slack[:, 0, 0] + slack[:, 1, 1]
        rows, columns = np.nonzero(length(offsets[..., :2]) ** 2 < (PAIR_GATE + LOYALTY) * spreads)
        near = offsets[rows, columns, :, None]
        distances = (near.mT @ np.linalg.solve(hulls[rows] + slack[columns], near))[:, 0, 0]
        paired = np.array([standing.get(ship.id, math.nan) for ship in ships])
        gains = np.zeros(spreads.shape)
        gains[rows, columns] = (
            PAIR_GATE - distances + LOYALTY * (paired[rows] == np.array(keys)[columns])
        )
        gains *= [1.0 if echo.status == "tracked" else UNSURE for echo in echoes]
        for row, column in zip(*assign(gains), strict=True):
            self.pairs[ships[row].id] = keys[column]
            self._compare(ships[row], echoes[column], antenna)

    def calibration(self) -> Calibration | None:
        """The median disagreement of the pairs, once there are enough of them."""
        if len(self._errors) < LEAST_SAMPLES:
            return None
        ships, bearings, scales = np.array(self._errors).T
        bearing, scale = float(np.median(bearings)), float(np.median(scales))
        return Calibration(bearing, scale, len(set(ships)), len(ships))

    def recalibrated(self) -> None:
        self._errors.clear()

    def _compare(self, ship: Target, echo: Target, antenna: Floats) -> None:
        true, seen = ship.position - antenna, echo.position - antenna
        fresh = echo.status == "tracked" and max(ship.unseen, echo.unseen) < FRESH
        if fresh and length(seen) > LEAST_RANGE + ship.length:
            turn = float(wrap(direction(true) - direction(seen)))
            self._errors.append((ship.id, turn, float(length(true) / length(seen))))


def fused(echo: Target, ship: Target, antenna: Floats) -> Target:
    """One target from a radar track and an AIS ship at the same time, each by its covariance."""
    state = Gaussian(np.concatenate([ship.position, ship.velocity]), ship.covariance)
    noise = echo.covariance + _misalignment((echo.position - antenna)[None])[0]
    measured = np.concatenate([echo.position, echo.velocity])
    mean, covariance = correct(state, kalman.expect(state, np.eye(4), noise), measured)
    stationary = echo.stationary and ship.stationary
    return msgspec.structs.replace(
        echo,
        position=mean[:2],
        velocity=mean[2:] * (not stationary),
        covariance=covariance,
        length=ship.length or echo.length,
        stationary=stationary,
        unseen=min(echo.unseen, ship.unseen),
        mmsi=ship.mmsi,
        name=ship.name,
    )


def _fix(
    ais: AisReport, position: Floats, last: Target | None, settings: TrackingSettings
) -> Target:
    """A report without course and speed takes them from the run since the one before."""
    velocity: Floats = np.zeros(2)
    sigma = settings.usual_speed
    if ais.speed is not None and ais.speed < settings.stationary_speed:
        sigma = VELOCITY_SIGMA
    elif ais.speed is not None and ais.course is not None and math.isfinite(ais.speed + ais.course):
        velocity, sigma = ais.speed * unit(ais.course), VELOCITY_SIGMA
    elif last is not None and 2 < (elapsed := ais.time - last.time) < settings.ais_timeout:
        velocity = (position - last.position) / elapsed
        sigma = VELOCITY_SIGMA + FIX_SIGMA / elapsed
    return Target(
        id=ais.mmsi,
        time=ais.time,
        position=np.array(position, dtype=float),
        velocity=velocity,
        covariance=np.diag([FIX_SIGMA**2, FIX_SIGMA**2, sigma**2, sigma**2]),
        stationary=not velocity.any(),
        by_radar=False,
        mmsi=ais.mmsi,
    )


def _states(targets: Sequence[Target]) -> Gaussian:
    means = np.array([(target.position, target.velocity) for target in targets]).reshape(-1, 4)
    return Gaussian(means, np.array([target.covariance for target in targets]))


def _misalignment(sight: Floats) -> Floats:
    """The covariance (n, 4, 4) of the errors that a radar track does not know it has."""
    across = sight[:, ::-1] * (-BEARING_SLACK, BEARING_SLACK)
    axes = np.stack([sight * RANGE_SLACK, across], axis=-1)
    covariance = np.zeros((len(sight), 4, 4))
    covariance[:, :2, :2] = axes @ axes.mT
    covariance[:, 2:, 2:] = SPEED_SLACK**2 * np.eye(2)
    return covariance
