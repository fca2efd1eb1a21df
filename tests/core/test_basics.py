import math

import numpy as np
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.alerts import Acknowledge, AlertBoard, Silence
from core.earth import LocalFrame
from core.geometry import Pose, direction, from_compass, to_compass, wrap
from core.settings.catalogue import entries

angles, metres = st.floats(-20, 20), st.floats(-1e5, 1e5)


@given(angles)
def test_compass_degrees_are_clockwise_from_north(angle):
    degrees = to_compass(angle)
    assert 0 <= degrees < 360
    assert math.sin(math.radians(degrees)) == pytest.approx(math.cos(angle), abs=1e-9)
    assert wrap(from_compass(degrees) - angle) == pytest.approx(0, abs=1e-9)


@given(metres, metres, angles)
def test_a_pose_places_what_is_ahead_of_it(x, y, heading):
    ahead = Pose(x, y, heading).to_map([2, 0])
    assert ahead == pytest.approx([x + 2 * math.cos(heading), y + 2 * math.sin(heading)])
    assert Pose(x, y, heading).to_body(ahead) == pytest.approx([2, 0], abs=1e-6)


@given(st.floats(-80, 80), st.floats(-180, 180), metres, metres)
def test_the_local_frame_is_the_azimuthal_equidistant_projection(lat, lon, east, north):
    frame = LocalFrame(lat, lon)
    there = tuple(map(float, frame.to_degrees([east, north])))
    projection = pyproj.Proj(proj="aeqd", lat_0=lat, lon_0=lon, ellps="WGS84")
    assert projection(*there[::-1]) == pytest.approx((east, north), abs=0.01)
    assert frame.to_local(*there) == pytest.approx([east, north], abs=0.01)
    northward = frame.to_local(there[0] + 1e-4, there[1]) - np.array([east, north])
    assert direction(northward) == pytest.approx(math.pi / 2 + frame.convergence(*there), abs=1e-3)


def test_an_alarm_sounds_until_acknowledged_and_stays_until_its_cause_clears():
    board = AlertBoard()
    board.set_group(0, "cpa", "alarm", {"4": "close"})
    assert board.sounding(0)
    board.obey(1, Acknowledge("cpa/4"))
    board.set_group(2, "cpa", "alarm", {"4": "closer"})
    assert [(one.text, one.acknowledged) for one in board.standing()] == [("closer", True)]
    assert (board.sounding(2), len(board.drain())) == (False, 1)
    board.set_group(3, "cpa", "alarm", {})
    assert board.standing() == ()


def test_silence_lasts_30_seconds_or_until_a_new_alarm():
    board = AlertBoard()
    board.raise_(0, "a", "alarm", "")
    board.obey(5, Silence())
    assert [board.sounding(time) for time in (34.9, 35)] == [False, True]
    board.raise_(10, "b", "alarm", "")
    assert board.sounding(10)


def test_a_rise_in_level_calls_again():
    board = AlertBoard()
    board.raise_(0, "a", "caution", "")
    board.raise_(0, "b", "warning", "")
    board.obey(1, Acknowledge())
    board.raise_(2, "a", "alarm", "")
    assert [(one.key, one.acknowledged) for one in board.standing()] == [("a", False), ("b", True)]


def test_every_setting_has_help_and_every_number_a_range():
    for entry in entries():
        assert entry.help, entry.key
        if hasattr(entry.kind, "ge"):
            assert None not in (entry.kind.ge, entry.kind.le), entry.key
            assert entry.default is None or entry.kind.ge <= entry.default <= entry.kind.le, (
                entry.key
            )
