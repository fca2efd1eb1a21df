"""Own ship as the rest of the bridge sees her, and how much of that is really known."""

import math
from typing import Literal

import msgspec
import numpy as np

from core.earth import LocalFrame
from core.geometry import Floats, direction, length
from core.navigation.compass import Compass
from core.navigation.position import Positioner
from core.settings.navigation import NavigationSettings
from core.vessels import OwnShip

# What the map frame is fixed to. "ground": the earth. "north": own ship, with y pointing north,
# for want of a position. "bow": own ship, with y along her bow, for want of a heading.
Reference = Literal["ground", "north", "bow"]
STEERAGE = 0.3  # m/s; below this the course over ground is noise
UP = math.pi / 2


class Readings(msgspec.Struct, frozen=True):
    """What the instruments say now. Whatever is stale or absent is None."""

    heading: float | None = None
    magnetic: bool = False
    position: Floats | None = None
    lat: float | None = None
    lon: float | None = None
    speed: float | None = None
    course: float | None = None


class Navigator:
    def __init__(self, settings: NavigationSettings) -> None:
        self.settings = settings
        self.compass = Compass()
        self.positioner = Positioner()
        self.reference: Reference = "bow"

    @property
    def frame(self) -> LocalFrame | None:
        """What ties the map frame to the earth, while something does."""
        return self.positioner.frame if self.reference == "ground" else None

    def has_heading(self, time: float) -> bool:
        fresh = self.compass.age(time) <= self.settings.heading_timeout
        return fresh and self.compass.settled(time)

    def has_position(self, time: float) -> bool:
        return self.positioner.age(time) <= self.settings.position_timeout

    def review(self, time: float, need_heading: bool) -> bool:
        """Settle on a reference, and say if it changed. Bearings from the bow need a heading."""
        heading, before = self.has_heading(time), self.reference
        if self.has_position(time) and (heading or not need_heading):
            self.reference = "ground"
        else:
            self.reference = "north" if heading else "bow"
        return self.reference != before

    def headings(self, times: Floats) -> Floats:
        """The direction of the bow in the map frame at recent moments."""
        if self.reference == "bow":
            return np.full(len(times), UP)
        if self.compass.selector.current is None:
            return np.full(len(times), self._way())
        return self.compass.along(times) + self.positioner.convergence

    def positions(self, times: Floats) -> Floats:
        return (
            self.positioner.at(times) if self.reference == "ground" else np.zeros((len(times), 2))
        )

    def own(self, time: float) -> OwnShip:
        """Without a compass she is taken to point the way she goes."""
        moment = np.array([time])
        velocity = self.positioner.velocity if self.reference == "ground" else np.zeros(2)
        if self.has_heading(time):
            heading = math.remainder(self.headings(moment)[0], math.tau)
        else:
            heading = self._way()
        return OwnShip(time, self.positions(moment)[0], velocity, heading)

    def _way(self) -> float:
        velocity = self.positioner.velocity
        under_way = self.reference == "ground" and length(velocity) > STEERAGE
        return float(direction(velocity)) if under_way else UP

    def readings(self, time: float) -> Readings:
        heading = self.compass.at(time) if self.has_heading(time) else None
        if not self.has_position(time):
            return Readings(heading, self.compass.magnetic)
        positioner = self.positioner
        position, speed = positioner.at(time), float(length(positioner.velocity))
        lat, lon = (
            map(float, positioner.frame.to_degrees(position)) if positioner.frame else (None, None)
        )
        course = float(direction(positioner.velocity)) - positioner.convergence
        return Readings(
            heading,
            self.compass.magnetic,
            position,
            lat,
            lon,
            speed,
            course if speed > STEERAGE else None,
        )
