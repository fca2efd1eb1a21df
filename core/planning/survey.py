"""What the pilot knows at one scan: the way that is meant, the traffic and the shore."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from core.geometry import Floats, direction, length
from core.paths import Path
from core.planning import route
from core.planning.curves import abreast, between, mileage
from core.planning.encounters import Encounters
from core.planning.scale import Scale
from core.planning.shore import Shore
from core.planning.traffic import Traffic
from core.settings import Settings
from core.vessels import OwnShip, Target

FORESIGHT = 3.0  # warning times for which the way ahead is examined
COURSE_LINE = 100.0  # spans of the present course that stand in for a route
SPEED_CHANGE = 0.08  # share by which own speed must change to count as a new cruising speed
AT_REST = 0.2  # m/s that a GPS shows on a moored boat


class Survey(NamedTuple):
    own: OwnShip
    scale: Scale
    line: Floats  # the intended way, from abreast of own ship
    on_route: bool
    traffic: Traffic
    shore: Shore | None
    ashore: bool  # the chart has own ship on land, and is set aside

    @property
    def horizon(self) -> float:
        return FORESIGHT * self.scale.warning

    def straight_on(self) -> Path:
        """Own ship's present motion, up to the horizon."""
        own, seconds = self.own, np.array([0.0, self.horizon])
        velocity = own.velocity * (own.speed > AT_REST)
        return Path(own.position + seconds[:, None] * velocity, own.time + seconds)


class Surveyor:
    """The station assigns `land`, `route` and `cruise_speed` as they change."""

    def __init__(self) -> None:
        self.land: shapely.Geometry | None = None
        self.route: Floats | None = None
        self.cruise_speed: float | None = None
        self._encounters = Encounters()
        self._shore: Shore | None = None
        self._progress: route.Progress | None = None
        self._speed = 0.0  # cruising, if the route gives none

    def survey(
        self,
        own: OwnShip,
        targets: Sequence[Target],
        hidden: Sequence[Target],
        rejoining: Floats | None,
        settings: Settings,
    ) -> Survey:
        """`rejoining` is the line that an accepted path leads back to, while there is one."""
        planning, evading = settings.planning, rejoining is not None
        if not evading and abs(own.speed - self._speed) > SPEED_CHANGE * self._speed:
            self._speed = own.speed
        scale = Scale.of(settings, self.cruise_speed or self._speed)
        line = rest = self._route_ahead(own, evading, scale)
        if line is None and rejoining is not None:
            line = between(rejoining, abreast(rejoining, own.position))
            line = line if mileage(line)[-1] > route.ARRIVAL * scale.span else None
        if line is None or length(line[1] - line[0]) == 0:
            line = route.straight_on(own.position, route.course_of(own), COURSE_LINE * scale.span)
        on_route = rest is not None and route.follows(own, rest, scale)
        intended = on_route or evading
        course = float(direction(line[1] - line[0])) if intended else route.course_of(own)
        encounters = self._encounters.update(own, course, evading, targets, hidden, scale, planning)
        traffic = Traffic(encounters, scale, planning.uncertainty * (planning.method == "rules"))
        shore = self._shore_near(own, scale)
        ashore = shore is not None and bool(shore.covers(own.position))
        return Survey(own, scale, line, on_route, traffic, None if ashore else shore, ashore)

    def _route_ahead(self, own: OwnShip, evading: bool, scale: Scale) -> Floats | None:
        if self.route is None or len(self.route) == 0:
            return None
        if self._progress is None or self._progress.waypoints is not self.route:
            self._progress = route.Progress(self.route, own.position)
        return self._progress.ahead(own, evading, scale)

    def _shore_near(self, own: OwnShip, scale: Scale) -> Shore | None:
        if self.land is None:
            return None
        if self._shore is None or not self._shore.serves(self.land, own.position, scale.span):
            self._shore = Shore(self.land, own.position, scale.span)
        return self._shore
