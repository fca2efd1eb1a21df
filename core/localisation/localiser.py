"""Localisation on a map: odometry, sightings and scans in, a pose and its health out."""

import math

import msgspec
import numpy as np

from core.filters import Gaussian
from core.geometry import Floats, Point, Pose, length, wrap
from core.localisation import motion
from core.localisation import state as at
from core.localisation.bank import pose_gaps
from core.localisation.belief import DOUBT, Belief
from core.localisation.estimate import PoseEstimate, Trust
from core.localisation.features import Feature, LandmarkFeature, LandmarkMap, seen_at
from core.localisation.misfit import Misfit
from core.localisation.motion import Moment
from core.localisation.novelty import Novelty, repeats
from core.localisation.odometer import Odometer
from core.localisation.outline import WallMap
from core.localisation.state import position_sigma, states, uncalibrated
from core.localisation.walls import scan_features
from core.localisation.weighing import Fit
from core.mapping import OccupancyGrid
from core.messages.maps import Room
from core.messages.robot import Landmarks, LaserScan
from core.settings.localisation import LocalisationSettings

MOST_SIGHTINGS = 16  # used from one look, the nearest first
SCAN_INTERVAL = 0.25  # s between the scans that are used
PATIENCE = 0.5  # s that the filter stays behind the present, for readings still on their way
SURE = 0.95  # probability near the best hypothesis, from which the pose is trusted
NO_RIVAL = 1e-6  # probability of the second hypothesis, below which the first speaks alone
NEAR_POSITION, NEAR_HEADING = 0.3, 0.3  # m and rad: near, in that sense
ROUGHENING = 0.01  # rate at which the sensor's noise is learnt, per sighting
MOST_ROUGHNESS = 100.0  # factor on a variance
CALIBRATION_KEPT = 0.8  # share of what was learnt that a new candidate inherits
PLAUSIBLE = 3.0  # prior deviations, beyond which a calibration was learnt at a wrong place


class Observation(msgspec.Struct, frozen=True):
    """What became of one feature, under the likeliest hypothesis."""

    time: float
    place: Point  # in the robot's frame
    label: str
    used: bool
    errors: tuple[float, float] | None = None  # innovations of range and bearing, in deviations
    by_laser: bool = False
    robot: Pose | None = None  # the likeliest pose then


class Localiser:
    """One filter, or one bank of them. Several may share an odometer."""

    def __init__(self, settings: LocalisationSettings, odometer: Odometer) -> None:
        self.settings = settings
        self.belief = Belief(settings.filter, settings.calibrate)
        self.time = -math.inf  # of the belief
        self.roughness: Floats = np.ones(2)
        self.late = 0  # readings dropped
        self._odometer, self._novelty = odometer, Novelty()
        self._reckoned = Pose(0.0, 0.0, 0.0)
        self._landmarks, self._walls = LandmarkMap({}), WallMap([])
        self._last_scan, self._last_look = -math.inf, Landmarks(-math.inf, ())
        self._laser, self._camera = Misfit(), Misfit()

    @property
    def has_map(self) -> bool:
        return bool(self._landmarks.ids or len(self._walls.starts))

    def set_map(self, room: Room | None, grid: OccupancyGrid | None = None) -> None:
        """The walls are the room's, or if it has no outline, those of the occupancy map."""
        room = room or Room(0.0)
        self._landmarks = LandmarkMap(room.landmarks)
        traced = grid is not None and room.outline is None
        self._walls = WallMap.of_grid(grid) if grid and traced else WallMap.of_room(room)

    def configure(self, settings: LocalisationSettings) -> None:
        belief, old, self.settings = self.belief, self.settings, settings
        belief.kind = settings.filter
        if settings.calibrate != old.calibrate:
            belief.calibration, self.roughness = uncalibrated(settings.calibrate), np.ones(2)
            mean, covariance = belief.bank.state
            poses = Gaussian(mean[:, :3], covariance[:, :3, :3])
            belief.bank = belief.bank._replace(state=states(poses, belief.calibration))
        belief.tidy(self.time, settings.hypotheses)

    def place(self, time: float, pose: Pose | None, doubt: Floats, cause: str) -> None:
        """Put the robot at a pose with a covariance (3, 3); None makes it unknown."""
        self.advance(time)
        poses = np.reshape([(pose.x, pose.y, wrap(pose.heading))] if pose else [], (-1, 3))
        self.belief.place(Gaussian(poses, np.tile(doubt, (len(poses), 1, 1))), time, cause)

    def advance(self, time: float) -> None:
        if time > self.time:
            if self.time > -math.inf:
                travel = motion.arcs(self._odometer, self.time, time, self.settings)
                self.belief.predict(travel, self.settings.calibrate)
                self._reckoned = self._odometer.carry(self._reckoned, self.time, time)
            self.time = time

    def keep_up(self, now: float) -> None:
        """Follow the odometry while nothing is seen."""
        if now - self.time > 2 * PATIENCE:
            self.advance(now - PATIENCE)

    def observe(self, reading: Landmarks | LaserScan, now: float) -> list[Observation]:
        """Use a reading, at its own time."""
        if not now - reading.time <= self.settings.longest_delay:
            self.late += 1
            return []
        if isinstance(reading, LaserScan):
            if not len(self._walls.starts) or abs(reading.time - self._last_scan) < SCAN_INTERVAL:
                return []
            self._last_scan = reading.time
        elif repeats(reading, self._last_look):
            return []
        else:
            self._last_look = reading
        self.advance(reading.time)
        moment, by_laser = self._moment(reading.time), isinstance(reading, LaserScan)
        features, seen = self._features(reading, moment)
        if features:
            fits = self._weigh(features, reading.time, self._laser if by_laser else self._camera)
            seen += [
                self._observation(reading.time, *pair) for pair in zip(features, fits, strict=True)
            ]
        robot = None
        if seen and self.belief.bank.size:
            robot = Pose(*map(float, moment.poses(self.belief.bank.state.mean[0])))
        return [msgspec.structs.replace(one, by_laser=by_laser, robot=robot) for one in seen]

    def estimate(self, time: float) -> PoseEstimate | None:
        """The likeliest pose at a recent time. Its covariance takes in the other hypotheses."""
        bank = self.belief.bank
        if not bank.size:
            return None
        travel = motion.arcs(self._odometer, self.time, time, self.settings)
        mean, covariance = motion.glance(bank.state.mean[0], bank.state.covariance[0], travel)
        x, y, heading = map(float, self._moment(time).poses(mean))
        support = float(bank.weights[0])
        if bank.size > 1 and bank.weights[1] > NO_RIVAL:
            gaps = pose_gaps(bank.state.mean[0], bank.state.mean)
            covariance += (gaps.T * bank.weights) @ gaps / bank.weights.sum()
            near = (length(gaps) < NEAR_POSITION) & (np.abs(gaps[:, at.HEADING]) < NEAR_HEADING)
            support = float(bank.weights[near].sum())
        health: Trust = "ok"
        if self.belief.elsewhere > 0.5:
            health = "lost"
        elif support < SURE:
            health = "ambiguous"
        elif self.has_map and position_sigma(covariance) > self.settings.most_uncertainty:
            health = "uncertain"
        elif self._laser.surprised or self.belief.elsewhere > DOUBT:
            health = "doubtful"
        source = self.belief.kind.upper() if self.has_map else "odometry"
        return PoseEstimate(Pose(x, y, wrap(heading)), covariance, health, source)

    def _moment(self, time: float) -> Moment:
        return Moment.of(self._odometer, time, self.time, self._lead(), self.settings)

    def _lead(self) -> float:
        bank = self.belief.bank
        return float(bank.state.mean[0, at.LEAD]) if bank.size else 0.0

    def _features(
        self, reading: Landmarks | LaserScan, moment: Moment
    ) -> tuple[list[Feature], list[Observation]]:
        """The features of a reading, and the sightings of things that are not on the map."""
        settings = self.settings
        if isinstance(reading, LaserScan):
            return scan_features(reading, self._walls, moment, settings.wall_noise), []
        features: list[Feature] = []
        unknown = []
        usable = (one for one in reading.seen if math.isfinite(one.range + one.bearing))
        for sighting in sorted(usable, key=lambda one: one.range):
            labelled = settings.use_ids and sighting.id is not None
            if sighting.id in self._landmarks.index if labelled else self._landmarks.ids:
                features.append(
                    LandmarkFeature(sighting, self._landmarks, moment, settings, self.roughness)
                )
            else:
                label = "" if sighting.id is None else str(sighting.id)
                unknown.append(Observation(reading.time, seen_at(sighting, settings), label, False))
        return features[:MOST_SIGHTINGS], unknown

    def _weigh(self, features: list[Feature], time: float, misfit: Misfit) -> list[Fit | None]:
        least = self.settings.clutter
        for feature in features:
            if feature.label is None:
                feature.stray = misfit.clutter(least)
        if doubt := misfit.take_doubt(len(features), least):
            self._novelty = Novelty()
        robot = self._odometer.carry(self._reckoned, self.time, time - self._lead())
        weighed = [(one, self._novelty.of(one, robot, time)) for one in features]
        fits = self.belief.observe(weighed, self.time, self.settings, self._walls.floor, doubt)
        used = [fit is not None and fit.used for fit in fits]
        misfit.add(used, least, trusted=any(used) and self.belief.elsewhere < 1 - SURE)
        if self.settings.calibrate:
            self._learn(features, fits)
        return fits

    def _learn(self, features: list[Feature], fits: list[Fit | None]) -> None:
        """Raise the sensor's noise while innovations are too large; keep a sound calibration."""
        for feature, fit in zip(features, fits, strict=True):
            if (
                fit
                and isinstance(feature, LandmarkFeature)
                and (fit.used or feature.label is not None)
            ):
                excess = np.minimum((fit.innovation / fit.deviation) ** 2, 9.0) - 1
                self.roughness = np.clip(
                    self.roughness * (1 + ROUGHENING * excess), 1, MOST_ROUGHNESS
                )
        bank = self.belief.bank
        if bank.size and bank.weights[0] > SURE and all(fit and fit.used for fit in fits):
            mean, covariance = bank.state.mean[0, 3:], bank.state.covariance[0, 3:, 3:]
            prior = uncalibrated(learn=True)
            covariance = CALIBRATION_KEPT * covariance + (1 - CALIBRATION_KEPT) * prior.covariance
            plausible = (mean**2 < PLAUSIBLE**2 * at.PRIOR_VARIANCE).all()
            self.belief.calibration = Gaussian(mean.copy(), covariance) if plausible else prior

    def _observation(self, time: float, feature: Feature, fit: Fit | None) -> Observation:
        label = "" if feature.label is None else str(feature.label)
        if fit is None:
            return Observation(time, feature.place, label, False)
        if fit.used and isinstance(feature, LandmarkFeature):
            label = str(self._landmarks.ids[fit.target])
        along, across = (fit.innovation / fit.deviation)[:2].tolist()
        return Observation(time, feature.place, label, fit.used, (along, across))
