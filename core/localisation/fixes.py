"""Poses that come from outside, such as motion capture or SLAM."""

import bisect
import math

from core.geometry import Pose, wrap
from core.localisation.odometer import MEMORY, Odometer


class Fixes:
    """The recent fixes. Between two the pose is interpolated, and beyond them dead-reckoned."""

    def __init__(self) -> None:
        self._times: list[float] = []
        self._poses: list[Pose] = []

    def add(self, time: float, pose: Pose) -> None:
        index = bisect.bisect(self._times, time)
        self._times.insert(index, time)
        self._poses.insert(index, pose)
        if (old := len(self._times) // 2) and self._times[old] < time - MEMORY:
            del self._times[:old], self._poses[:old]

    def age(self, time: float) -> float:
        """Seconds from a time to the nearest fix."""
        index = bisect.bisect(self._times, time)
        near = self._times[max(index - 1, 0) : index + 1]
        return min((abs(time - other) for other in near), default=math.inf)

    def at(self, time: float, odometer: Odometer) -> Pose:
        """The pose at a time, given at least one fix. Of fixes with one time, the last counts."""
        index = bisect.bisect(self._times, time)
        if index in (0, len(self._times)):
            nearest = max(index - 1, 0)
            return odometer.carry(self._poses[nearest], self._times[nearest], time)
        start, end = self._times[index - 1 : index + 1]
        before, after = self._poses[index - 1 : index + 1]
        share = (time - start) / (end - start)
        x, y = before.x + share * (after.x - before.x), before.y + share * (after.y - before.y)
        return Pose(x, y, wrap(before.heading + share * wrap(after.heading - before.heading)))
