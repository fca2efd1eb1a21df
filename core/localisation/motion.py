"""The velocity motion model, with the odometry's learnt errors."""

import math
from typing import NamedTuple

import numpy as np

from core.filters import Gaussian
from core.geometry import Floats, Pose
from core.localisation import state as at
from core.localisation.methods import Method
from core.localisation.odometer import Odometer
from core.settings.localisation import LocalisationSettings

PIECE_TURN = 0.15  # rad after which a new arc begins
PIECE_LENGTH = 0.5  # m, likewise
MOST_PIECES = 16  # of one stretch, however long, so that a gap takes no time
SIDESLIP = 0.3  # of the error along the way
WANDER = 1e-3  # share of its prior variance that a calibration regains with each metre
LEAST_WINDOW = 0.1  # s over which the present rates are averaged
_NO_NOISE = np.zeros(3)
_LEARNT = np.arange(3, at.SIZE)


class Arc(NamedTuple):
    """A piece of travel as the odometry tells it, and the variances of its distance and turn."""

    distance: float
    turn: float
    turning: float  # both ways together
    distance_variance: float
    turn_variance: float

    def move(self, points: Floats) -> Floats:
        """States (..., n) from states with three noises appended: along, turn and sideways.

        The robot moves by the chord d sinc(a / 2), in the direction of its heading plus a / 2.
        """
        distance = self.distance * (1 + points[..., at.DISTANCE_SCALE]) + points[..., -3]
        if self.distance:  # in a turn on the spot there is no distance to lose
            distance -= points[..., at.TURN_LOSS] * math.copysign(self.turning, self.distance)
        turn = self.turn * (1 + points[..., at.TURN_SCALE]) + points[..., -2]
        turn += self.distance * points[..., at.VEER]
        half = turn / 2 + 1e-20
        chord, course = distance * np.sin(half) / half, points[..., at.HEADING] + half
        cos, sin, moved = np.cos(course), np.sin(course), points[..., : at.SIZE].copy()
        moved[..., at.X] += chord * cos - points[..., -1] * sin
        moved[..., at.Y] += chord * sin + points[..., -1] * cos
        moved[..., at.HEADING] += turn
        return moved

    def noise(self) -> Floats:
        along = self.distance_variance + 1e-14
        return np.diag([along, self.turn_variance + 1e-14, SIDESLIP**2 * along])


def arcs(odometer: Odometer, start: float, end: float, settings: LocalisationSettings) -> list[Arc]:
    """The travel between two times, as few arcs.

    M = diag(a1 |v|^p + a2 |w|^p, a3 |v|^p + a4 |w|^p) is a variance per second, so that the
    result does not depend on how often the odometry reports; p is 1, or 2 as in the textbook.
    """
    power = 1 if settings.motion_noise == "travel" else 2
    found, sums = [], (0.0,) * 5

    def close() -> None:
        distance, turn, turning, driven, turned = sums
        along = (
            settings.distance_noise_per_metre**2 * driven
            + settings.distance_noise_per_rad**2 * turned
        )
        around = (
            settings.heading_noise_per_metre**2 * driven
            + settings.heading_noise_per_rad**2 * turned
        )
        found.append(Arc(distance, turn, turning, along, around))

    for duration, speed, rate in odometer.stretches(start, end):
        if not (speed or rate):
            continue
        size = duration * max(abs(rate) / PIECE_TURN, abs(speed) / PIECE_LENGTH)
        count = min(int(size) + 1, MOST_PIECES)
        dt = duration / count
        for _ in range(count):
            distance, turn, turning, driven, turned = sums
            sums = (
                distance + speed * dt,
                turn + rate * dt,
                turning + abs(rate) * dt,
                driven + abs(speed) ** power * dt,
                turned + abs(rate) ** power * dt,
            )
            if sums[2] >= PIECE_TURN or abs(sums[0]) >= PIECE_LENGTH:
                close()
                sums = (0.0,) * 5
    if any(sums):
        close()
    return found


def predict(state: Gaussian, travel: list[Arc], method: Method, learn: bool) -> Gaussian:
    for arc in travel:
        state = method.predict(state, arc.move, arc.noise())
        if learn:
            wander = WANDER * min(abs(arc.distance), 1.0) * at.PRIOR_VARIANCE
            state.covariance[:, _LEARNT, _LEARNT] += wander
    return state


def glance(mean: Floats, covariance: Floats, travel: list[Arc]) -> tuple[Floats, Floats]:
    """One state, and its pose's covariance, a short way on. The calibration is taken as known,
    which makes this several times cheaper than `predict`."""
    moved, along, around = mean, 0.0, 0.0
    for arc in travel:
        moved = arc.move(np.concatenate([moved, _NO_NOISE]))
        along, around = along + arc.distance_variance, around + arc.turn_variance
    dx, dy = (moved[:2] - mean[:2]).tolist()
    lever = np.array([[1, 0, -dy], [0, 1, dx], [0, 0, 1]])
    noise = np.array([[along, 0, 0], [0, along, 0], [0, 0, around]])
    return moved, lever @ covariance[:3, :3] @ lever.T + noise


class Moment(NamedTuple):
    """How to get from a state to where the robot truly was when it took a reading.

    The state follows the odometry, which may lead the wheels, as commanded speeds do. And a late
    reading was taken before the state's time.
    """

    speed: float = 0.0
    turn_rate: float = 0.0
    back: Pose | None = None  # the robot then, as seen from the state
    distance_variance: float = 0.0  # of that
    turn_variance: float = 0.0

    @classmethod
    def of(
        cls,
        odometer: Odometer,
        then: float,
        now: float,
        lead: float,
        settings: LocalisationSettings,
    ) -> "Moment":
        window = min(max(lead, LEAST_WINDOW), 1.0)
        recent = odometer.stretches(then - window, then)
        speed = sum(duration * speed for duration, speed, _ in recent) / window
        rate = sum(duration * rate for duration, _, rate in recent) / window
        if then >= now:
            return cls(speed, rate)
        since = arcs(odometer, then, now, settings)
        along = sum(arc.distance_variance for arc in since)
        around = sum(arc.turn_variance for arc in since)
        return cls(speed, rate, odometer.carry(Pose(0.0, 0.0, 0.0), now, then), along, around)

    def poses(self, points: Floats, mount: Pose | None = None) -> tuple[Floats, Floats, Floats]:
        """The x, y and heading of the robot, or of a sensor on it, for states (..., n)."""
        x, y, heading = points[..., at.X], points[..., at.Y], points[..., at.HEADING]
        if self.back is not None:
            x, y, heading = _compose(x, y, heading, self.back)
        lead = points[..., at.LEAD]
        early = self.speed * lead
        x, y = x - early * np.cos(heading), y - early * np.sin(heading)
        heading = heading - self.turn_rate * lead
        return _compose(x, y, heading, mount) if mount and any(mount) else (x, y, heading)


def _compose(x: Floats, y: Floats, heading: Floats, step: Pose) -> tuple[Floats, Floats, Floats]:
    cos, sin = np.cos(heading), np.sin(heading)
    return x + step.x * cos - step.y * sin, y + step.x * sin + step.y * cos, heading + step.heading
