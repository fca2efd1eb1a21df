"""Things that the robot saw, as the filters need them; here, a sighting of a landmark."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from core.filters import Gaussian
from core.filters.gaussian import Angles
from core.geometry import Bools, Floats, Ints, Point, Pose, rotate, unit, wrap
from core.localisation import state as at
from core.localisation.motion import Moment
from core.localisation.state import position_sigma
from core.messages.robot import Sighting
from core.settings.localisation import LocalisationSettings

RING = 24  # candidate poses round a landmark
MOST_BIRTHS = 2400  # from one sighting
WIDE = 0.5  # m and rad: the doubt of a candidate in the directions that its feature will fix
MISREAD = 0.02  # share of labelled sightings whose label is wrong
FIELD = 8.0  # m rad: the ranges and bearings over which a sighting could fall
IN_VIEW = 3  # landmarks that an unlabelled sighting could typically be of
MEMORY, LABELLED_MEMORY = 8.0, 5.0  # s
WIDEST_LENS = 1.0  # rad; the camera's errors are not extrapolated beyond this bearing
ROUGH = 3.5  # deviations within which a pairing is worth an exact test


class Births(NamedTuple):
    """Poses (b, 3) from which a feature would be seen as it was, and what it would then be."""

    poses: Gaussian
    targets: Ints


class Feature(ABC):
    """A measurement of one of several targets on the map. Each hypothesis says of which."""

    name: str
    measured: Floats  # (m,)
    noise: Floats  # (m, m)
    angles: Angles
    moment: Moment
    place: Point  # in the robot's frame
    label: int | None = None
    stray = MISREAD  # chance that it is of nothing on the map; learnt, where there is no label
    volume: float  # 1 / its density if the pose were unknown, per target that might be in view
    memory: float  # s in which seeing the same thing again becomes fresh evidence

    @abstractmethod
    def pairs(self, state: Gaussian) -> tuple[Ints, Ints]:
        """The hypotheses and targets that are roughly compatible."""

    @abstractmethod
    def expected(self, points: Floats, targets: Ints) -> Floats:
        """What states (p, k, n) would measure of targets (p,), as (p, k, m)."""

    @abstractmethod
    def births(self, turn: int) -> Births:
        """`turn` counts the searches, so that a map too large for one is covered by several."""


class LandmarkMap:
    def __init__(self, landmarks: dict[int, Point]) -> None:
        self.ids = list(landmarks)
        self.index = {number: index for index, number in enumerate(landmarks)}
        self.places = np.array(list(landmarks.values()), dtype=float).reshape(-1, 2)


class LandmarkFeature(Feature):
    """A range and a bearing. A labelled one has a single target."""

    angles = (1,)

    def __init__(
        self,
        sighting: Sighting,
        landmarks: LandmarkMap,
        moment: Moment,
        settings: LocalisationSettings,
        roughness: Floats,
    ) -> None:
        """`roughness` (2,) is the learnt factor on the variances of range and bearing."""
        self.moment, self._places = moment, landmarks.places
        self.label = sighting.id if settings.use_ids else None
        self._mount, self.place = _mount(settings), seen_at(sighting, settings)
        reach = sighting.range
        self.measured = np.array([reach, wrap(sighting.bearing)])
        # The lens's terms use the bearing as measured, so that they are linear in the state.
        self._lens = min(max(wrap(sighting.bearing), -WIDEST_LENS), WIDEST_LENS)
        along = (settings.range_noise + settings.range_noise_share * reach) ** 2 * roughness[0]
        across = math.radians(settings.bearing_noise) ** 2 * roughness[1]
        self.noise = np.diag([along + moment.distance_variance, across + moment.turn_variance])
        if self.label is None:
            self.name, self._targets = "a landmark", np.arange(len(self._places))
            self.volume, self.memory = FIELD / IN_VIEW, MEMORY
        else:
            self.name = f"landmark {self.label}"
            self._targets = np.array([landmarks.index[self.label]])
            self.volume, self.memory = FIELD, LABELLED_MEMORY

    def pairs(self, state: Gaussian) -> tuple[Ints, Ints]:
        if self.label is not None:
            return np.arange(len(state.mean)), self._targets.repeat(len(state.mean))
        scale = self._scale(state.mean)
        depth = np.sqrt(state.covariance[:, at.DEPTH, at.DEPTH]) * (1 - math.cos(self._lens))
        doubt = np.abs(scale - 1) + 3 * (
            depth + np.sqrt(state.covariance[:, at.RANGE_SCALE, at.RANGE_SCALE])
        )
        rows, targets = np.nonzero(near(self, state, self._places, doubt))
        return rows, targets

    def expected(self, points: Floats, targets: Ints) -> Floats:
        x, y, heading = self.moment.poses(points, self._mount)
        dx, dy = self._places[targets, :1] - x, self._places[targets, 1:] - y
        bearing = wrap(np.arctan2(dy, dx) - heading)
        seen = np.empty((*x.shape, 2))
        seen[..., 0] = np.hypot(dx, dy) * self._scale(points) + points[..., at.RANGE_OFFSET]
        seen[..., 1] = (
            bearing + points[..., at.BEARING_OFFSET] + points[..., at.BEARING_SCALE] * self._lens
        )
        return seen

    def births(self, turn: int) -> Births:
        """A ring round each landmark that it could be. Each member is unsure along the ring."""
        targets = np.roll(self._targets, -turn * (MOST_BIRTHS // RING))[: MOST_BIRTHS // RING]
        headings = np.tile(np.linspace(-math.pi, math.pi, RING, endpoint=False), len(targets))
        targets = targets.repeat(RING)
        poses = poses_seeing(self.place, self._places[targets], headings)
        arms = poses[:, :2] - self._places[targets]
        swing = np.column_stack([rotate(arms, math.pi / 2), np.ones(len(arms))]) * math.pi / RING
        outward = np.column_stack([arms, np.zeros(len(arms))]) * WIDE
        covariance = outer(swing) + outer(outward) + np.diag([1e-6, 1e-6, WIDE**2])
        return Births(Gaussian(poses, covariance), targets)

    def _scale(self, points: Floats) -> Floats:
        """A camera tends to report depth, r cos b, for range; `DEPTH` is how far it does."""
        scale = 1 + points[..., at.RANGE_SCALE] + points[..., at.RANGE_TILT] * self._lens
        return np.asarray(scale + points[..., at.DEPTH] * (math.cos(self._lens) - 1))


def seen_at(sighting: Sighting, settings: LocalisationSettings) -> Point:
    """Where a sighting lies in the robot's frame."""
    x, y, heading = _mount(settings)
    bearing = heading + sighting.bearing
    return x + sighting.range * math.cos(bearing), y + sighting.range * math.sin(bearing)


def _mount(settings: LocalisationSettings) -> Pose:
    return Pose(settings.sensor_forward, settings.sensor_left, math.radians(settings.sensor_turn))


def near(
    feature: Feature, state: Gaussian, places: Floats, range_share: Floats | float = 0.0
) -> Bools:
    """Whether each hypothesis (h,) puts a feature roughly at each of the places (t, 2)."""
    x, y, _ = feature.moment.poses(state.mean, Pose(*feature.place, 0.0))
    reach = math.hypot(*feature.place)
    turn = np.sqrt(state.covariance[:, at.HEADING, at.HEADING] + feature.noise[1, 1])
    doubt = position_sigma(state.covariance) + reach * turn + math.sqrt(feature.noise[0, 0])
    gaps = np.hypot(places[:, 0] - x[:, None], places[:, 1] - y[:, None])
    return np.asarray(gaps < (ROUGH * doubt + range_share * reach)[:, None])


def poses_seeing(seen: Point, places: Floats, headings: Floats) -> Floats:
    """The poses (b, 3) with those headings from which the places (b, 2) lie at `seen`."""
    offsets = math.hypot(*seen) * unit(headings + math.atan2(seen[1], seen[0]))
    return np.column_stack([places - offsets, wrap(headings)])


def outer(vectors: Floats) -> Floats:
    return np.asarray(vectors[:, :, None] * vectors[:, None, :])
