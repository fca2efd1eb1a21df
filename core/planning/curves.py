"""Waypoints joined by Bezier curves, with continuous curvature.

A corner C between the directions u and v is cut by the quartic with the control points
C - l u, C - a l u, C, C + a l v, C + l v. Three of them lie in line at either end, so the curvature
rises from zero and falls back to zero. The run l is the least that the turning circle allows.
"""

import functools
import math

import numpy as np

from core.geometry import Floats, direction, length, unit, wrap

SHOULDER = 0.6  # a; near the value that gives the shortest run for a right angle
LEAST_RUN = 0.5  # radii, so that even a small turn leaves time to put the helm over
CORNER_POINTS = 25


def _bernstein(degree: int) -> Floats:
    t = np.linspace(0, 1, CORNER_POINTS)
    return np.column_stack(
        [math.comb(degree, k) * t**k * (1 - t) ** (degree - k) for k in range(degree + 1)]
    )


_QUARTIC, _CUBIC, _QUADRATIC = _bernstein(4), _bernstein(3), _bernstein(2)


def _controls(before: Floats, after: Floats) -> Floats:
    return np.array([-before, -SHOULDER * before, (0, 0), SHOULDER * after, after])


@functools.lru_cache(maxsize=256)
def run_for(turn: float, radius: float) -> float:
    """The straight run that a turn takes up on either side of its corner."""
    if turn < 1e-6:
        return 0.0
    controls = _controls(unit(0.0), unit(turn))
    velocity = 4 * _CUBIC @ np.diff(controls, axis=0)
    bend = 12 * _QUADRATIC @ np.diff(controls, 2, axis=0)
    cross = velocity[:, 0] * bend[:, 1] - velocity[:, 1] * bend[:, 0]
    return radius * max(float((np.abs(cross) / length(velocity) ** 3).max()), LEAST_RUN)


def join(waypoints: Floats, radius: float, spacing: float) -> Floats | None:
    """Points along the rounded path, or None if a leg is too short for the turns at its ends."""
    legs = np.diff(waypoints, axis=0)
    lengths, courses = length(legs), direction(legs)
    turns = wrap(np.diff(courses))
    if lengths.min() <= 0 or (np.abs(turns) > 0.75 * math.pi).any():
        return None
    runs = np.array([0.0, *(run_for(abs(float(turn)), radius) for turn in turns), 0.0])
    straights = lengths - runs[:-1] - runs[1:]
    if straights.min() < -1e-6 * radius:
        return None
    ahead = legs / lengths[:, None]
    parts = []
    for leg, straight in enumerate(straights):
        count = math.ceil(straight / spacing - 1e-6)
        along = runs[leg] + np.arange(count) * (straight / max(count, 1))
        parts.append(waypoints[leg] + along[:, None] * ahead[leg])
        if runs[leg + 1] > 0:
            corner = runs[leg + 1] * _QUARTIC[:-1] @ _controls(ahead[leg], ahead[leg + 1])
            parts.append(waypoints[leg + 1] + corner)
    return np.vstack([*parts, waypoints[-1]])


def mileage(points: Floats) -> Floats:
    """The distance along a line to each of its points."""
    return np.concatenate([[0.0], np.cumsum(length(np.diff(points, axis=0)))])


def along(points: Floats, distances: Floats) -> Floats:
    """The places at some distances along a line."""
    miles = mileage(points)
    return np.stack([np.interp(distances, miles, axis) for axis in points.T], axis=-1)


def project(line: Floats, position: Floats) -> tuple[Floats, Floats]:
    """For each leg of a line, the share of it at which it is nearest, and the gap there."""
    legs = np.diff(line, axis=0)
    share = ((position - line[:-1]) * legs).sum(-1) / np.maximum((legs**2).sum(-1), 1e-12)
    share = np.clip(share, 0, 1)
    return share, length(line[:-1] + share[:, None] * legs - position)


def between(line: Floats, start: float, end: float = math.inf) -> Floats:
    """The part of a line between two distances along it."""
    miles = mileage(line)
    first, last = along(line, np.array([start, min(end, miles[-1])]))
    return np.vstack([first, line[:-1][(miles[:-1] > start) & (miles[:-1] < end)], last])


def abreast(line: Floats, position: Floats) -> float:
    """The distance along a line at which it is nearest to a position."""
    share, gaps = project(line, position)
    leg = gaps.argmin()
    return float(np.interp(leg + share[leg], np.arange(len(line)), mileage(line)))
