"""The walls and corners of a laser scan, matched to those of the room's map."""

import math

import numpy as np

from core.filters import Gaussian
from core.geometry import Floats, Ints, Pose, direction, wrap
from core.localisation import lines
from core.localisation import state as at
from core.localisation.features import (
    MOST_BIRTHS,
    ROUGH,
    WIDE,
    Births,
    Feature,
    near,
    outer,
    poses_seeing,
)
from core.localisation.motion import Moment
from core.localisation.outline import WallMap
from core.localisation.state import position_sigma
from core.messages.robot import LaserScan

MOST_WALLS, MOST_CORNERS = 6, 3  # used from one scan
MEMORY = 2.0  # s
BEND_TOLERANCE = math.radians(20)
LEAST_TURN_NOISE = math.radians(1.5)
SLIDE = 0.6  # m between candidates along a wall


def scan_features(scan: LaserScan, walls: WallMap, moment: Moment, noise: float) -> list[Feature]:
    """The best corners of a scan, then its longest walls that are part of none of them."""
    found = lines.segments(scan)
    corners = sorted(lines.corners(found), key=lambda one: -min(one.before.beams, one.after.beams))
    used = {id(side) for corner in corners[:MOST_CORNERS] for side in corner[1:]}
    loose = sorted((one for one in found if id(one) not in used), key=lambda one: -one.length)
    return [
        *(CornerFeature(corner, walls, moment, noise) for corner in corners[:MOST_CORNERS]),
        *(WallFeature(segment, walls, moment, noise) for segment in loose[:MOST_WALLS]),
    ]


def _turn_variance(segment: lines.Segment, noise: float, moment: Moment) -> float:
    return LEAST_TURN_NOISE**2 + (noise / segment.length) ** 2 + moment.turn_variance


class CornerFeature(Feature):
    """The range and bearing of a corner, and the direction of its longer wall."""

    name, angles, memory = "a corner", (1, 2), MEMORY
    volume = 10.0  # m rad²

    def __init__(self, corner: lines.Corner, walls: WallMap, moment: Moment, noise: float) -> None:
        self.moment, self._walls = moment, walls
        self.place = float(corner.place[0]), float(corner.place[1])
        self._alike = np.abs(walls.bends - corner.bend) < BEND_TOLERANCE
        side = max(corner.before, corner.after, key=lambda one: one.length)
        self._courses = walls.courses - walls.bends * (side is corner.before)
        reach = max(math.hypot(*self.place), noise)
        self.measured = np.array([reach, direction(corner.place), side.course])
        across = (noise / reach) ** 2 + moment.turn_variance
        along = noise**2 + moment.distance_variance
        self.noise = np.diag([along, across, _turn_variance(side, noise, moment)])

    def pairs(self, state: Gaussian) -> tuple[Ints, Ints]:
        rows, targets = np.nonzero(near(self, state, self._walls.starts) & self._alike)
        return rows, targets

    def expected(self, points: Floats, targets: Ints) -> Floats:
        x, y, heading = self.moment.poses(points)
        dx, dy = self._walls.starts[targets, :1] - x, self._walls.starts[targets, 1:] - y
        course = self._courses[targets, None] - heading
        return np.stack([np.hypot(dx, dy), np.arctan2(dy, dx) - heading, course], axis=-1)

    def births(self, turn: int) -> Births:
        """One pose for each corner of the same shape."""
        targets = np.roll(np.flatnonzero(self._alike), -turn * MOST_BIRTHS)[:MOST_BIRTHS]
        headings = self._courses[targets] - self.measured[2]
        poses = poses_seeing(self.place, self._walls.starts[targets], headings)
        return Births(Gaussian(poses, np.tile(np.eye(3) * WIDE**2, (len(poses), 1, 1))), targets)


class WallFeature(Feature):
    """How far the middle of a segment lies off a wall, which should be nothing, and its course."""

    name, angles, memory = "a wall", (1,), MEMORY
    volume = 4.0  # m rad

    def __init__(
        self, segment: lines.Segment, walls: WallMap, moment: Moment, noise: float
    ) -> None:
        self.moment, self._walls, self._length = moment, walls, segment.length
        x, y = (segment.start + segment.end) / 2
        self.place = float(x), float(y)
        self.measured = np.array([0.0, segment.course])
        across = noise**2 + moment.distance_variance + (x * x + y * y) * moment.turn_variance
        self.noise = np.diag([across, _turn_variance(segment, noise, moment)])
        self._slack = (walls.lengths - segment.length) / 2 + 2 * noise  # for its middle

    def pairs(self, state: Gaussian) -> tuple[Ints, Ints]:
        """The segment must also lie between the wall's ends, which the filter cannot express."""
        walls = self._walls
        x, y, heading = self.moment.poses(state.mean, Pose(*self.place, 0.0))
        turn = np.sqrt(state.covariance[:, at.HEADING, at.HEADING] + self.noise[1, 1])[:, None]
        doubt = position_sigma(state.covariance)[:, None] + math.hypot(*self.place) * turn
        offsets = np.column_stack([x, y])[:, None] - walls.starts
        off_centre = np.abs((offsets * walls.along).sum(axis=-1) - walls.lengths / 2)
        parallel = np.abs(wrap(walls.courses - heading[:, None] - self.measured[1])) < ROUGH * turn
        rows, targets = np.nonzero(
            parallel & (off_centre < self._slack + doubt) & (self._slack > 0)
        )
        return rows, targets

    def expected(self, points: Floats, targets: Ints) -> Floats:
        walls = self._walls
        x, y, heading = self.moment.poses(points, Pose(*self.place, 0.0))
        dx, dy = x - walls.starts[targets, :1], y - walls.starts[targets, 1:]
        off = dy * walls.along[targets, :1] - dx * walls.along[targets, 1:]
        return np.stack([off, walls.courses[targets, None] - heading], axis=-1)

    def births(self, turn: int) -> Births:
        """A row of poses along each wall that is long enough. Each is unsure along the row."""
        walls = self._walls
        counts = np.ceil(np.clip(2 * self._slack / SLIDE, 0, MOST_BIRTHS)).astype(int)
        targets = np.arange(len(counts)).repeat(counts)
        ranks = np.arange(len(targets)) - (np.cumsum(counts) - counts)[targets]
        chosen = np.roll(np.arange(len(targets)), -turn * MOST_BIRTHS)[:MOST_BIRTHS]
        targets, ranks = targets[chosen], ranks[chosen]
        spacing, along = 2 * self._slack[targets] / counts[targets], walls.along[targets]
        distances = walls.lengths[targets] / 2 - self._slack[targets] + (ranks + 0.5) * spacing
        middles = walls.starts[targets] + distances[:, None] * along
        poses = poses_seeing(self.place, middles, walls.courses[targets] - self.measured[1])
        covariance = np.tile(np.eye(3) * WIDE**2, (len(poses), 1, 1))
        covariance[:, :2, :2] -= outer(along) * (WIDE**2 - (spacing / 2) ** 2)[:, None, None]
        return Births(Gaussian(poses, covariance), targets)
