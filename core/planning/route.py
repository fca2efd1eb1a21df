"""The way that the operator means to go: the route, or else the present course."""

import math
from typing import NamedTuple

import numpy as np

from core.geometry import Floats, direction, length, unit, wrap
from core.paths import Path
from core.planning.curves import abreast, along, between, mileage, project
from core.planning.scale import STEERAGE_WAY, Scale
from core.planning.shore import Shore
from core.vessels import OwnShip

FOLLOWING = math.radians(20)  # she follows the route while her course is this near to it
# The rest are in spans.
WINDOW = 10.0  # of route ahead in which own place is sought, so that loops keep their order
APPROACH = 0.35  # before the end, from where she makes straight for it
ARRIVAL = 0.1
NEAREST_REJOIN = 8.0
FARTHEST_REJOIN = 22.0
RETURN_RUN = 4.5  # from the last passing to where a path rejoins; also the least worth rejoining
ABANDONED = 15.0  # a route that is further off than this is not the one being sailed


def course_of(own: OwnShip) -> float:
    """Over the ground, or where the bow points if she hardly moves."""
    return float(direction(own.velocity)) if own.speed >= STEERAGE_WAY else own.heading


def straight_on(position: Floats, course: float, distance: float) -> Floats:
    return np.array([position, position + distance * unit(course)])


def sailed(line: Floats, speed: float, time: float) -> Path:
    return Path(line, time + mileage(line) / speed)


class Progress:
    """How far own ship has come along a route. It only moves on."""

    def __init__(self, waypoints: Floats, position: Floats) -> None:
        self.waypoints = waypoints
        line = waypoints[np.concatenate([[True], length(np.diff(waypoints, axis=0)) > 0])]
        self._line = line if len(line) > 1 else np.array([position, line[0]])
        self._done: float | None = None
        self._arrived = False

    def ahead(self, own: OwnShip, evading: bool, scale: Scale) -> Floats | None:
        """The rest of the route from abreast of own ship; None if it is sailed, or far away."""
        if self._arrived:
            return None
        position, miles = own.position, mileage(self._line)
        share, gaps = project(self._line, position)
        reached = miles[:-1] + share * np.diff(miles)
        if gaps.min() > ABANDONED * scale.span:
            self._done = None
            return None
        if self._done is None:  # the earliest leg that is near: a round trip starts at its start
            self._done = float(reached[(gaps < gaps.min() + scale.span).argmax()])
        gaps[(miles[1:] < self._done) | (miles[:-1] > self._done + WINDOW * scale.span)] = np.inf
        self._done = max(self._done, float(reached[gaps.argmin()]))
        if self._done < miles[-1] - APPROACH * scale.span:
            return between(self._line, self._done)
        last = np.array([position, self._line[-1]])
        there = length(last[1] - position) < ARRIVAL * scale.span
        self._arrived = bool(there) or not (evading or follows(own, last, scale))
        return None if self._arrived else last


def follows(own: OwnShip, route: Floats, scale: Scale) -> bool:
    """Whether she is making for the next waypoint, or is on the route and turning at one."""
    aims = np.vstack([route[1], along(route, np.array([1.0, 2.0]) * scale.span)])
    return bool((abs(wrap(direction(aims - own.position) - course_of(own))) < FOLLOWING).any())


def continued(path: Path, line: Floats, speed: float) -> Path:
    """A path, and after it the rest of the line that it rejoins."""
    rest = np.vstack([path.points[-1], between(line, abreast(line, path.points[-1]))[1:]])
    more = sailed(rest, speed, path.times[-1])
    return Path(np.vstack([path.points, rest[1:]]), np.append(path.times, more.times[1:]))


class Track(NamedTuple):
    """The intended way, from abreast of own ship to where an evasive path is to rejoin it."""

    line: Floats  # (n, 2)
    onward: float | None  # the course from there, unless the route ends
    blocked: bool  # it runs onto land, so there is nothing to rejoin


def track_to_rejoin(line: Floats, clear_at: float, shore: Shore | None, scale: Scale) -> Track:
    """`clear_at` is the distance along the line at which the last danger would be past."""
    span, total = scale.span, float(mileage(line)[-1])
    farthest = FARTHEST_REJOIN * span
    wanted = min(max(clear_at + RETURN_RUN * span, NEAREST_REJOIN * span), farthest)
    distance, blocked = total if wanted > total - RETURN_RUN * span / 2 else wanted, False
    if shore is not None:
        # The place nearest to the one wanted that has open water at it and beyond it.
        choices = np.append(np.arange(RETURN_RUN * span, min(farthest, total), span / 2), distance)
        places = along(line, choices[:, None] + np.array([0.0, 1.0, 2.0]) * span)
        choices = choices[~shore.near(places, scale.shore).any(axis=1)]
        blocked = len(choices) == 0
        distance = distance if blocked else float(choices[abs(choices - distance).argmin()])
    ends = along(line, np.array([distance, distance + span]))
    onward = float(direction(ends[1] - ends[0])) if distance < total - span else None
    return Track(between(line, 0.0, distance), onward, blocked)
