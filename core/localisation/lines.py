"""Straight walls and their corners in a laser scan, by split and merge."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from core.geometry import Floats, direction, length, unit, wrap
from core.messages.robot import LaserScan

STRAIGHT = 0.06  # m by which a point may lie off its line
GRAZING = math.radians(10)  # a wall seen more edge-on than this falls apart
LEAST_POINTS = 5
LEAST_LENGTH = 0.25  # m
LEAST_BEND = math.radians(35)  # at a corner


class Segment(NamedTuple):
    """In the robot's frame. The floor is on the left, going from `start` to `end`."""

    start: Floats
    end: Floats
    beams: int

    @property
    def course(self) -> float:
        return float(direction(self.end - self.start))

    @property
    def length(self) -> float:
        return math.dist(self.start, self.end)


class Corner(NamedTuple):
    place: Floats
    before: Segment
    after: Segment

    @property
    def bend(self) -> float:
        """Positive for the inside corner of a room."""
        return wrap(self.after.course - self.before.course)


def segments(scan: LaserScan) -> list[Segment]:
    """The straight stretches of a scan, anticlockwise."""
    order = 1 if scan.angle_step > 0 else -1
    points, ranges = scan.points()[::order], scan.ranges[np.isfinite(scan.ranges)][::order]
    allowed = ranges[1:] * abs(scan.angle_step) / math.sin(GRAZING) + 2 * STRAIGHT
    breaks = np.flatnonzero(length(np.diff(points, axis=0)) > allowed) + 1
    found = []
    for run in np.split(points, breaks):
        if len(run) >= LEAST_POINTS:
            # The point at a cut may belong to either side, so it is left out of both.
            parts = (run[first + 1 : last] for first, last in pairwise(_cuts(run)))
            found += [_fit(part) for part in parts if len(part) >= LEAST_POINTS]
    return [segment for segment in found if segment.length >= LEAST_LENGTH]


def corners(found: list[Segment]) -> list[Corner]:
    """Where neighbouring segments meet at an angle."""
    meetings = []
    for before, after in zip(found, found[1:] + found[:1], strict=True):
        bend = wrap(after.course - before.course)
        if LEAST_BEND < abs(bend) < math.pi - LEAST_BEND:
            beyond = _cross(after.start - before.end, unit(after.course)) / math.sin(bend)
            place = before.end + beyond * unit(before.course)
            spacing = max(one.length / one.beams for one in (before, after))
            if max(abs(float(beyond)), math.dist(place, after.start)) < 2 * STRAIGHT + 4 * spacing:
                meetings.append(Corner(place, before, after))
    return meetings


def _cuts(run: Floats) -> list[int]:
    """The indices at which a run of points is cut into straight parts, with both its ends."""
    cuts, ends = [0], [len(run) - 1]
    while ends:
        offsets = _offsets(run[cuts[-1] : ends[-1] + 1])
        if offsets.max() > STRAIGHT and 0 < offsets.argmax() < len(offsets) - 1:
            ends.append(cuts[-1] + int(offsets.argmax()))
        else:
            cuts.append(ends.pop())
    kept = cuts[:1]
    for cut, following in pairwise(cuts[1:]):
        if _offsets(run[kept[-1] : following + 1]).max() > 1.5 * STRAIGHT:
            kept.append(cut)
    return [*kept, cuts[-1]]


def _offsets(points: Floats) -> Floats:
    """How far each point lies from the chord."""
    chord = points[-1] - points[0]
    return np.abs(_cross(points - points[0], unit(math.atan2(chord[1], chord[0]))))


def _fit(points: Floats) -> Segment:
    """The line of least squared perpendicular distance."""
    centre = points.mean(axis=0)
    offsets = points - centre
    (xx, xy), (_, yy) = offsets.T @ offsets
    along = unit(math.atan2(2 * xy, xx - yy) / 2)
    first, last = offsets[[0, -1]] @ along
    return Segment(centre + first * along, centre + last * along, len(points))


def _cross(a: Floats, b: Floats) -> Floats:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]
