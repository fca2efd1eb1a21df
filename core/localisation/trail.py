"""The recent past of an estimate, as the window shows it."""

import math
from collections import deque

from core.geometry import Point, Pose

MOST_POINTS = 1500
BREAK = (math.nan, math.nan)


class Trail:
    """Where the robot has been. A jump of the estimate is a break, and not a line."""

    def __init__(self) -> None:
        self._points: deque[Point] = deque(maxlen=MOST_POINTS)
        self._last = BREAK

    def add(self, pose: Pose | None, spacing: float, jump: float) -> None:
        """Add a pose if it is `spacing` from the last; None, or a step over `jump`, breaks."""
        step = math.dist(self._last, pose[:2]) if pose else math.inf
        if step > jump and not math.isnan(self._last[0]):
            self._points.append(BREAK)
            self._last = BREAK
        if pose is not None and not step < spacing:
            self._last = pose.x, pose.y
            self._points.append(self._last)

    def points(self) -> tuple[Point, ...]:
        return tuple(self._points)
