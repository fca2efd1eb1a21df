"""The same map for the bridge: where a lost or shadowed target may be.

The sea has no bounds and a boat's speed is uncertain, so each density is held as weighted samples
and not on a grid. Prediction, correction by seeing nothing, and the combined map are as in the lab.
"""

import math
from collections.abc import Sequence

import msgspec
import numpy as np
import shapely
from scipy.special import ndtr

from core.geometry import Bools, Floats, Point, direction, length, unit, wrap
from core.obstacles.heat import Heat, combine
from core.planning.search import Grid
from core.radar.scan import Scan
from core.settings.tracking import TrackingSettings
from core.vessels import Target

SAMPLES = 600
MOST_TARGETS = 12
REAL = 0.8  # the prior chance that a lost track was a boat, and is still under way
FADED = 0.15  # chance of being there, below which a target leaves the map
HEEDED = 0.3  # and above which the planner keeps clear
DETECTION = 0.6  # per scan, of a boat in clear view
FAINT_DETECTION, FAINT_SHARE = 0.03, 0.15  # some boats give next to no echo
TURN = math.radians(40)  # standard deviation of an alteration of course
HABITS = 1.2  # spread between boats of the logarithm of the time between alterations
SURGE = 0.25  # of the logarithm of the speed, at an alteration
ECHO_REACH = 30.0  # m round an echo within which a boat could be hidden in it
PIECES = 3  # Gaussians that stand for one density before the planner
SPLIT_AHEAD = 60.0  # s; samples are grouped by where they will be then
STRIDE = 2.0  # s, the longest step of a prediction
CELLS = (10.0, 20.0, 50.0, 100.0, 200.0, 500.0, 1000.0, 5000.0)  # m, the sizes that a map may have
MOST_CELLS = 300  # along a side


class _Cloud:
    """One lost target. `weights` sum to the chance that it exists."""

    def __init__(self, target: Target, others: frozenset[int]) -> None:
        self.target, self.others, self.time = target, others, target.time
        self.seen = target.time - target.unseen
        self._random = np.random.default_rng(abs(target.id))
        mean = np.concatenate([target.position, target.velocity])
        self.states = self._random.multivariate_normal(
            mean, target.covariance, SAMPLES, check_valid="ignore"
        )
        self._steadiness = self._random.lognormal(0, HABITS, SAMPLES)
        self.weights = np.full(SAMPLES, REAL / SAMPLES)
        faint = np.arange(SAMPLES) < SAMPLES * (FAINT_SHARE if target.by_radar else 1.0)
        self._detection = np.where(faint, FAINT_DETECTION, DETECTION)

    @property
    def existence(self) -> float:
        return float(self.weights.sum())

    @property
    def label(self) -> tuple[Point, str]:
        x, y = (self.weights @ self.states[:, :2] / self.existence).tolist()
        return (x, y), f"{self.target.name or self.target.id}? unseen {self.time - self.seen:.0f} s"

    def predict(self, time: float, land: shapely.Geometry | None, leg: float) -> None:
        """Each sample holds its course, alters at Poisson times, and turns away from land."""
        steps = math.ceil((time - self.time) / STRIDE)
        for _ in range(steps):
            seconds = (time - self.time) / steps
            positions, velocities = self.states[:, :2], self.states[:, 2:]
            moved = positions + velocities * seconds
            aground = np.zeros(SAMPLES, bool)
            if land is not None:
                aground = shapely.contains_xy(land, *moved.T)
                aground[aground] = ~shapely.contains_xy(land, *positions[aground].T)
            alters = self._random.random(SAMPLES) < -np.expm1(-seconds / leg / self._steadiness)
            turn, surge = self._random.standard_normal((2, SAMPLES))
            courses = direction(velocities) + (alters | aground) * TURN * turn
            speeds = length(velocities) * np.exp(alters * SURGE * (surge - SURGE / 2))
            moved[aground] = positions[aground]
            self.states = np.hstack([moved, speeds[:, None] * unit(courses)])
        self.time = max(time, self.time)

    def miss(self, scan: Scan, land: shapely.Geometry | None) -> None:
        """Bayes' rule for a scan that did not show the target."""
        absence = 1 - self.existence
        weights = self.weights * (1 - self._detection * _in_view(self.states[:, :2], scan, land))
        self.weights = weights / (weights.sum() + absence)

    def explains(self, target: Target) -> bool:
        """Whether a track that began after the loss is probably this boat, found again."""
        if target.id in self.others or target.status != "tracked" or target.stationary:
            return False
        mean, covariance = _moments(self.states, self.weights)
        offset = np.concatenate([target.position, target.velocity]) - mean
        spread = covariance + target.covariance + np.eye(4) * 1e-3
        return bool(offset @ np.linalg.solve(spread, offset) < 13.3)  # 99 % of chi-squared, 4

    def pieces(self) -> list[Target]:
        """Equally likely slices across the direction in which the samples spread most."""
        ahead = self.states[:, :2] + SPLIT_AHEAD * self.states[:, 2:]
        order = np.argsort(ahead @ np.linalg.eigh(_moments(ahead, self.weights)[1])[1][:, -1])
        below = np.cumsum(self.weights[order]) / self.existence
        groups = np.split(order, np.searchsorted(below, np.arange(1, PIECES) / PIECES))
        return [
            msgspec.structs.replace(
                self.target,
                time=self.time,
                position=mean[:2],
                velocity=mean[2:],
                covariance=covariance,
                status="lost",
                turn_rate=0.0,
                unseen=self.time - self.seen,
            )
            for group in groups
            if self.weights[group].sum() > 0
            for mean, covariance in [_moments(self.states[group], self.weights[group])]
        ]

    def masses(self, grid: Grid) -> Floats:
        """The chance of each cell (rows, columns), with every sample spread by Silverman's rule."""
        cells = grid.to_cells(self.states[:, :2])
        narrowest = np.linalg.eigvalsh(_moments(cells, self.weights)[1])[0]
        effective = self.existence**2 / (self.weights**2).sum()
        width = max(math.sqrt(max(narrowest, 0.0)) * effective ** (-1 / 6), 0.5)
        across, up = (
            np.diff(ndtr((np.arange(count + 1) - along[:, None]) / width))
            for count, along in zip(grid.shape[::-1], cells.T, strict=True)
        )
        return np.asarray((up.T * self.weights) @ across)


class LostTargets:
    """Takes over each moving target that goes unseen, until it is found, fades or grows too old."""

    def __init__(self) -> None:
        self._clouds: dict[int, _Cloud] = {}
        self._ended: set[int] = set()  # still published as lost, and not to be taken over again
        self._company: dict[int, frozenset[int]] = {}  # who was tracked when each was last seen
        self._heat: Heat | None = None

    def update(
        self,
        now: float,
        scan: Scan | None,
        targets: Sequence[Target],
        land: shapely.Geometry | None,
        settings: TrackingSettings,
    ) -> None:
        """Call after each scan with all targets, and now and then while there is no radar."""
        missing = {one.id: one for one in targets if _is_missing(one, settings.lost_map_after)}
        present = [one for one in targets if one.id not in missing]
        tracked = frozenset(one.id for one in present if one.status == "tracked")
        self._ended &= missing.keys()
        for number, target in missing.items():
            fresh = number not in self._clouds and number not in self._ended
            if fresh and len(self._clouds) < MOST_TARGETS and _is_worth_keeping(target):
                self._clouds[number] = _Cloud(target, self._company.get(number, tracked))
        self._company = {
            one.id: self._company.get(one.id, tracked) if one.unseen > STRIDE else tracked
            for one in present
        }
        if land is not None and self._clouds:
            shapely.prepare(land)
        for number, cloud in list(self._clouds.items()):
            kept = now - cloud.seen < settings.lost_map_time
            if kept and (scan is not None or now - cloud.time >= STRIDE / 2):
                cloud.predict(now, land, settings.lost_map_leg)
                if scan is not None:
                    cloud.miss(scan, land)
                self._heat = None
            found = any(one.id == number or cloud.explains(one) for one in present)
            if found or not kept or cloud.existence < FADED:
                del self._clouds[number]
                self._ended |= {number} & missing.keys()
                self._heat = None

    def chances(self) -> dict[int, float]:
        """That each target on the map is really out there, by its id."""
        return {number: cloud.existence for number, cloud in self._clouds.items()}

    def pieces(self) -> tuple[Target, ...]:
        """For the planner: a few Gaussian targets, under its id, in place of each lost one."""
        clouds = (cloud for cloud in self._clouds.values() if cloud.existence >= HEEDED)
        return tuple(piece for cloud in clouds for piece in cloud.pieces())

    def heat(self) -> Heat | None:
        """The combined map; the same object until something changes, and None while it is empty."""
        if self._heat is None and self._clouds:
            places = np.vstack([cloud.states[:, :2] for cloud in self._clouds.values()])
            spread = max(cloud.states[:, :2].std(axis=0).max() for cloud in self._clouds.values())
            low, high = places.min(axis=0) - spread - 30, places.max(axis=0) + spread + 30
            least = (high - low).max() / MOST_CELLS
            cell = next((size for size in CELLS if size >= least), least)
            (west, south), (east, north) = np.floor(low / cell), np.ceil(high / cell)
            grid = Grid((west * cell, south * cell), cell, (int(north - south), int(east - west)))
            masses = np.stack([cloud.masses(grid) for cloud in self._clouds.values()])
            self._heat = Heat(grid, combine(masses), tuple(c.label for c in self._clouds.values()))
        return self._heat


def _is_missing(target: Target, patience: float) -> bool:
    """AIS alone reports seldom, so such a target is missing only once it is called lost."""
    return target.status == "lost" or (target.by_radar and target.unseen >= patience)


def _is_worth_keeping(target: Target) -> bool:
    numbers = [*target.position, *target.velocity, *target.covariance.ravel(), target.unseen]
    moving = target.status != "acquiring" and not target.stationary
    return moving and bool(np.isfinite(numbers).all())


def _moments(samples: Floats, weights: Floats) -> tuple[Floats, Floats]:
    mean = weights @ samples / weights.sum()
    return mean, ((samples - mean).T * weights) @ (samples - mean) / weights.sum()


def _in_view(places: Floats, scan: Scan, land: shapely.Geometry | None) -> Bools:
    """Where a boat would have given an echo of its own: in reach, and not in or behind another."""
    ranges, bearings = length(places - scan.origin), direction(places - scan.origin)
    echoes = scan.plots.positions - scan.origin
    widths = np.fmax(scan.plots.cross_ranges / 2, ECHO_REACH) / np.maximum(length(echoes), 1.0)
    abreast = abs(wrap(bearings[:, None] - direction(echoes))) < widths
    behind = ranges[:, None] > length(echoes) - ECHO_REACH
    clear = (ranges < scan.reach) & ~(abreast & behind).any(axis=1)
    if scan.occupied is not None:
        spokes, cells = scan.occupied.shape
        rows = np.round(bearings / math.tau * spokes).astype(int) % spokes
        start = math.ceil(ECHO_REACH / scan.reach * cells)  # nearer than that is own ship's wash
        if start < cells:
            first = start + scan.occupied[:, start:].argmax(axis=1)[rows]
            clear &= ~(scan.occupied[rows, first] & (ranges / scan.reach * cells >= first))
        if scan.swept is not None:
            clear &= scan.swept[rows]
    if land is not None and clear.any():
        lines = np.stack(np.broadcast_arrays(scan.origin, places[clear]), axis=1)
        clear[clear] = ~shapely.intersects(land, shapely.linestrings(lines))
    return np.asarray(clear)
