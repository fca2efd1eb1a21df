"""The recent past of the odometry, so that any moment of it can be looked up."""

import bisect
import math

from core.geometry import Pose, wrap

MEMORY = 10.0  # s


def arc(pose: Pose, distance: float, turn: float) -> Pose:
    """The pose after an arc. Its chord is d sinc(a / 2), which is well behaved when straight."""
    half = turn / 2
    chord = distance * (math.sin(half) / half if half else 1.0)
    course = pose.heading + half
    return Pose(
        pose.x + chord * math.cos(course),
        pose.y + chord * math.sin(course),
        wrap(pose.heading + turn),
    )


class Odometer:
    """Speed and turn rate as a step function of time. Late readings are put in their place."""

    def __init__(self) -> None:
        self._times: list[float] = []
        self._rates: list[tuple[float, float]] = []
        self._heard = -math.inf

    @property
    def started(self) -> bool:
        return bool(self._times)

    @property
    def speed(self) -> float | None:
        return self._rates[-1][0] if self._rates else None

    def add(self, time: float, speed: float, turn_rate: float) -> None:
        if not math.isfinite(time + speed + turn_rate):
            return
        in_order, self._heard = time >= self._heard, max(time, self._heard)
        if in_order and self._rates and self._rates[-1] == (speed, turn_rate):
            return
        index = bisect.bisect(self._times, time)
        self._times.insert(index, time)
        self._rates.insert(index, (speed, turn_rate))
        if len(self._times) > 2 and self._times[len(self._times) // 2] < time - MEMORY:
            del self._times[: len(self._times) // 2], self._rates[: len(self._rates) // 2]

    def stretches(self, start: float, end: float) -> list[tuple[float, float, float]]:
        """The duration, speed and turn rate of each stretch from one time to a later one."""
        index, stretches = bisect.bisect(self._times, start), []
        while start < end:
            until = min(self._times[index], end) if index < len(self._times) else end
            speed, turn_rate = self._rates[index - 1] if index else (0.0, 0.0)
            stretches.append((until - start, speed, turn_rate))
            start, index = until, index + 1
        return stretches

    def carry(self, pose: Pose, start: float, end: float) -> Pose:
        """Dead reckoning from one time to another, which may be earlier."""
        sign = 1 if end >= start else -1
        for duration, speed, turn_rate in self.stretches(min(start, end), max(start, end))[::sign]:
            pose = arc(pose, sign * speed * duration, sign * turn_rate * duration)
        return pose
