"""How much of a feature is news.

A robot that stands still sees the same things again and again, with the same errors. Counted in
full, a passer-by who happens to fit a wrong hypothesis would outweigh everything else in seconds.
"""

import math

from core.geometry import Pose
from core.localisation.features import Feature
from core.messages.robot import Landmarks

SAME_PLACE = 0.12  # m
SAME_SHARE = 0.03  # and this share of the range
SAME_LABEL = 5.0  # times as far, for two sightings with one label
MOST_REMEMBERED = 40
LOOK_INTERVAL = 0.4  # s within which the same view again is not used
SAME_BEARING = 0.1  # rad


def repeats(look: Landmarks, before: Landmarks) -> bool:
    """Whether a look holds only what one held a moment before, and so the same errors."""
    return (
        abs(look.time - before.time) < LOOK_INTERVAL
        and all(
            any(
                new.id == old.id
                and abs(new.bearing - old.bearing) < SAME_BEARING
                and abs(new.range - old.range) < SAME_PLACE + SAME_SHARE * old.range
                for old in before.seen
            )
            for new in look.seen
        )
        and len(look.seen) <= len(before.seen)
    )


class Novelty:
    """Remembers where things were seen, in the frame of the odometry."""

    def __init__(self) -> None:
        self._seen: list[tuple[str, float, float, float]] = []  # name, x, y and time

    def of(self, feature: Feature, robot: Pose, time: float) -> float:
        """From 0 for what was seen a moment ago to 1 for what is new; remembers the feature."""
        (ahead, left), cos, sin = feature.place, math.cos(robot.heading), math.sin(robot.heading)
        x, y = robot.x + ahead * cos - left * sin, robot.y + ahead * sin + left * cos
        gap, index = min(
            (
                (math.hypot(x - old_x, y - old_y), index)
                for index, (name, old_x, old_y, when) in enumerate(self._seen)
                if name == feature.name and when != time
            ),
            default=(math.inf, 0),
        )
        age = math.inf
        reach = SAME_PLACE + SAME_SHARE * math.hypot(ahead, left)
        if gap < (reach if feature.label is None else SAME_LABEL * reach):
            age = abs(time - self._seen.pop(index)[3])
        self._seen = [*self._seen[-MOST_REMEMBERED:], (feature.name, x, y, time)]
        return min(age / feature.memory, 1.0)
