"""Steering a differential drive along a timed path, by pure pursuit."""

import math

import numpy as np

from core.geometry import Floats, Pose, length, wrap
from core.messages import Tick
from core.messages.robot import Drive
from core.paths import Path
from core.settings.robot import RobotSettings

PREVIEW = 0.3  # s of travel by which the point pursued lies ahead
SETTLING = 0.2  # s in which a turn on the spot would close what is left of the angle
PIVOT = math.radians(35)  # off the pursued point by more than this, turn on the spot
AIMED = math.radians(3)  # near enough to a final heading
STRAYED = 3.0  # look-aheads and radii from the path, at which the robot has left it
_WINDOW = np.linspace(0.0, 1.0, 61)  # the places that `_advance` tries


class Follower:
    """Keeps to a path's timetable, counted from `start`: it may lag, but never runs ahead."""

    def __init__(self, path: Path, start: float, heading: float | None = None) -> None:
        self.path, self.heading = path, heading
        self._delay = start - float(path.times[0])
        self._along = np.concatenate([[0.0], np.cumsum(length(np.diff(path.points, axis=0)))])
        self._done = 0.0  # m along the path
        self._at_end = False

    def join(self, pose: Pose) -> None:
        """Pick the path up where the robot is, which has perhaps moved since it was planned."""
        gaps = length(self.path.points - (pose.x, pose.y))
        rising = np.flatnonzero(np.diff(gaps) > 1e-9)
        nearest = rising[0] if len(rising) else len(gaps) - 1
        self._done = float(self._along[nearest])
        first = np.searchsorted(self._along, self._done)
        self._delay -= float(self.path.times[first] - self.path.times[0])

    def steer(self, time: float, pose: Pose, robot: RobotSettings) -> Drive | None:
        """The next command, or None on arrival."""
        ahead, most_turn = _look_ahead(robot), math.radians(robot.turn_rate)
        self._advance(pose, ahead)
        total = float(self._along[-1])
        x, y = self._point(self._done + ahead) - (pose.x, pose.y)
        gap, bearing = math.hypot(x, y), wrap(math.atan2(y, x) - pose.heading)
        last_stretch = self._done + ahead >= total
        self._at_end |= last_stretch and gap < ahead / 4
        if self._at_end:
            error = 0.0 if self.heading is None else wrap(self.heading - pose.heading)
            return None if abs(error) < AIMED else Drive(0.0, _clip(error / SETTLING, most_turn))
        if abs(bearing) > PIVOT:
            return Drive(0.0, _clip(bearing / SETTLING, most_turn))
        due = float(np.interp(time + Tick.PERIOD - self._delay, self.path.times, self._along))
        speed = gap / SETTLING if due >= total and last_stretch else robot.speed
        if due < total:
            speed = max(due - self._done, 0.0) / Tick.PERIOD
        curvature = 2 * math.sin(bearing) / max(gap, 1e-9)
        speed = min(speed, robot.speed, most_turn / max(abs(curvature), 1e-9))
        return Drive(speed, speed * curvature)

    def strayed(self, pose: Pose, robot: RobotSettings) -> bool:
        gap = math.dist(self._point(self._done), pose[:2])
        return gap > STRAYED * max(_look_ahead(robot), robot.radius)

    def remaining(self, time: float) -> Path:
        """What is left of the path, with the times at which the robot should now get there."""
        rest = self._along >= self._done - 1e-9
        times = self.path.times[rest] + self._delay
        return Path(self.path.points[rest], times + max(time - times[0], 0.0))

    def ahead(self, distance: float, spacing: float) -> Floats:
        """Points (n, 2) over the next stretch of the path."""
        return self._point(self._done + np.arange(0.0, distance + spacing, spacing)).T

    def _point(self, along: float | Floats) -> Floats:
        return np.array([np.interp(along, self._along, axis) for axis in self.path.points.T])

    def _advance(self, pose: Pose, ahead: float) -> None:
        """Move on to the nearest place a little further along, so that no loop is skipped."""
        along = np.minimum(self._done + 2 * ahead * _WINDOW, self._along[-1])
        x, y = self._point(along)
        self._done = float(along[np.hypot(x - pose.x, y - pose.y).argmin()])


def _look_ahead(robot: RobotSettings) -> float:
    return max(PREVIEW * robot.speed, robot.radius / 2)


def _clip(value: float, bound: float) -> float:
    return min(max(value, -bound), bound)
