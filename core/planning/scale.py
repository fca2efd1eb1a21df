"""The sizes and times of an encounter, which follow from own ship's size and speed."""

from typing import NamedTuple

import numpy as np

from core.geometry import NAUTICAL_MILE
from core.settings import Settings

SHIP_PASSING = NAUTICAL_MILE / 2
PASSING_BY_LENGTH = ((2.0, 8.0, 20.0, 50.0), (20.0, 50.0, 150.0, SHIP_PASSING))  # m, m
STEERAGE_WAY = 0.5  # m/s; a slower vessel has no course worth the name
LEAST_BEAT = 10.0  # s
WARNING_BEATS = 6.0
WARNING_BOUNDS = (75.0, 1200.0)  # s
MOST_ACTING_BEATS = 9.0
SHORE_LENGTHS = 1.5  # own lengths kept from the shore
HELM_RESERVE = 1.1  # paths use a circle this much wider than she can turn
ENGINE_RESERVE = 0.8  # and this share of her acceleration


class Scale(NamedTuple):
    """Lengths in the planner are multiples of `span`, and times are multiples of `beat`."""

    passing: float  # m, the least passing distance
    shore: float  # m, the least distance from land
    speed: float  # m/s, cruising
    radius: float  # m, of the tightest turn in a path
    acceleration: float  # m/s²
    span: float  # m: the passing distance, unless she needs more room than that to manoeuvre
    warning: float  # s

    @property
    def beat(self) -> float:
        return self.span / self.speed

    @property
    def acting(self) -> "Scale":
        """For suggestions: however early the warning, they wait until a path can reach so far."""
        return self._replace(warning=min(self.warning, MOST_ACTING_BEATS * self.beat))

    @classmethod
    def of(cls, settings: Settings, speed: float) -> "Scale":
        vessel, planning = settings.vessel, settings.planning
        speed = max(round(speed, 1), STEERAGE_WAY)
        passing = planning.passing_distance or float(np.interp(vessel.length, *PASSING_BY_LENGTH))
        radius = HELM_RESERVE * vessel.turning_radius
        span = max(passing, 1.5 * radius, LEAST_BEAT * speed)
        warning = min(max(WARNING_BEATS * span / speed, WARNING_BOUNDS[0]), WARNING_BOUNDS[1])
        return cls(
            passing,
            planning.shore_clearance or SHORE_LENGTHS * vessel.length,
            speed,
            radius,
            ENGINE_RESERVE * vessel.acceleration,
            span,
            planning.warning_time or warning,
        )
