import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.geometry import direction, length, unit, wrap
from core.planning import curves
from tests.core.planning.sea import Sea, meeting


def curvatures(points):
    """Of the circle through each three points in a row."""
    legs = np.diff(points, axis=0)
    legs = legs[length(legs) > 1e-6]
    return 2 * np.sin(wrap(np.diff(direction(legs)))) / length(legs[1:] + legs[:-1])


@given(st.lists(st.floats(-math.pi / 2, math.pi / 2), min_size=1, max_size=5), st.floats(5, 2000))
def test_curvature_is_continuous_and_within_the_circle(turns, radius):
    runs = np.array([0, *(curves.run_for(abs(turn), radius) for turn in turns), 0])
    legs = (runs[1:] + runs[:-1] + 0.2 * radius)[:, None] * unit(np.cumsum([0, *turns]))
    waypoints = np.cumsum([(0, 0), *legs], axis=0)
    bends = curvatures(curves.join(waypoints, radius, radius / 10)) * radius
    assert np.abs(bends).max() <= 1.002
    # Where a line met an arc of the turning circle, this would jump by 1.
    assert np.abs(np.diff(bends, prepend=0, append=0)).max() < 0.3


def test_a_corner_uses_the_whole_circle_and_needs_room():
    corner = np.array([(0, 0), (100, 0), (100, 100)], float)
    assert curvatures(curves.join(corner, 30, 5)).max() == pytest.approx(1 / 30, rel=0.01)
    assert curves.join(corner, 90, 5) is None


@settings(max_examples=15)
@given(
    st.lists(st.tuples(st.floats(20, 340), st.floats(1, 8)), min_size=1, max_size=4),
    st.floats(8, 60),
    st.floats(2, 7),
    st.floats(8, 25),
)
def test_every_suggestion_can_be_sailed(boats, radius, speed, seconds):
    targets = [meeting(n, *each, seconds + 9 * n, speed) for n, each in enumerate(boats)]
    sea = Sea(*targets, speed=speed, settings={"vessel.turning_radius": radius}).sail(7.5, False)
    for suggestion in sea.offered:
        path = suggestion.path
        bends = curvatures(path.points) * radius
        assert np.abs(bends).max() <= 1
        assert np.abs(np.diff(bends, prepend=0, append=0)).max() < 0.3
        assert path.points[0] == pytest.approx(sea.own.position)
        assert direction(path.points[1] - path.points[0]) == pytest.approx(math.pi / 2, abs=0.01)
        speeds = length(np.diff(path.points, axis=0)) / np.diff(path.times)
        assert speeds.max() <= speed * 1.1
        assert (np.abs(np.diff(speeds)) <= 0.25 * (path.times[2:] - path.times[:-2]) / 2).all()
