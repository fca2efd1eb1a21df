"""Guard zones: sectors of a ring that turn with own ship."""

import math
from typing import NamedTuple

import numpy as np

from core.geometry import Bools, Floats, direction, length, unit
from core.settings.tracking import TrackingSettings, Zone

ZONES = (1, 2)


class GuardZone(NamedTuple):
    inner: float  # m
    outer: float
    first: float  # rad from the bow
    sweep: float  # rad clockwise from there

    @classmethod
    def of(cls, zone: Zone) -> "GuardZone":
        """The ranges may come in either order."""
        inner, outer = sorted(map(abs, zone[:2]))
        sweep = (zone[3] - zone[2]) % 360 or 360
        return cls(inner, outer, -math.radians(zone[2]), math.radians(sweep))

    def holds(self, offsets: Floats, heading: float, margin: float = 0.0) -> Bools:
        """Whether each place (..., 2), relative to own ship, is inside.

        `margin` widens the zone all round by that share of the range.
        """
        ranges = length(offsets)
        round_from_first = (heading + self.first + margin - direction(offsets)) % math.tau
        between = (self.inner * (1 - margin) <= ranges) & (ranges <= self.outer * (1 + margin))
        return between & (round_from_first <= self.sweep + 2 * margin)

    def arcs(self, heading: float) -> tuple[Floats, Floats]:
        """The inner and the outer edge, relative to own ship."""
        steps = np.linspace(0, self.sweep, 2 + int(math.degrees(self.sweep) / 2))
        directions = unit(heading + self.first - steps)
        return self.inner * directions, self.outer * directions


def guard_zones(settings: TrackingSettings) -> dict[int, GuardZone]:
    """The zones that are set, by number."""
    zones = zip(ZONES, (settings.guard_zone_1, settings.guard_zone_2), strict=True)
    return {number: GuardZone.of(zone) for number, zone in zones if zone is not None}
