import math

import numpy as np
import pytest

from core.earth import LocalFrame
from core.geometry import from_compass, length, to_compass, wrap
from core.messages.marine import Fix, GroundTrack, Heading, RateOfTurn
from core.navigation.compass import Compass
from core.navigation.navigator import Navigator
from core.navigation.position import Positioner
from core.settings.navigation import NavigationSettings

SETTINGS = NavigationSettings()
FRAME = LocalFrame(54.0, 10.0)


def fix(time, source, east, north=0.0):
    return Fix(time, source, *map(float, FRAME.to_degrees((east, north))))


def headings_shown(speakers, settings=SETTINGS, seconds=30):
    """`speakers(time)` gives the source, degrees and whether magnetic of each that reports."""
    compass, shown = Compass(), []
    for time in np.arange(0, seconds, 0.1).tolist():
        for source, degrees, magnetic in speakers(time):
            compass.add(Heading(time, source, from_compass(degrees), magnetic), settings)
        shown += [to_compass(compass.at(time))] * compass.settled(time)
    return np.array(shown)


def test_complaint_4_two_compasses_do_not_take_turns():
    shown = headings_shown(lambda time: [("A", 100.0, False), ("B", 104.0, False)])
    assert shown == pytest.approx(100.0)


def test_complaint_4_heading_fails_over_and_back_without_a_step():
    def speakers(time):
        gyro = [("gyro", 100 + time, False)] * (not 10 < time < 20)
        return [("fluxgate", 118 + time, True), *gyro]

    shown = headings_shown(speakers)
    assert shown == pytest.approx(130 + np.arange(-len(shown), 0) / 10, abs=0.25)


def test_the_operators_preference_outranks_a_true_heading_and_is_eased_in():
    def speakers(time):
        return [("gyro", 100.0, False), *[("Fluxgate", 104.0, True)] * (time > 5)]

    shown = headings_shown(speakers, NavigationSettings(heading_sources=("fluxgate",)))
    assert (shown[0], shown[-1]) == pytest.approx((100, 104))
    assert np.abs(np.diff(shown)).max() < 0.1


def test_variation_makes_a_magnetic_heading_true():
    settings = NavigationSettings(variation=-3.0)
    assert headings_shown(lambda time: [("A", 1.0, True)], settings, 2) == pytest.approx(358.0)


def test_one_wild_heading_is_not_believed():
    shown = headings_shown(lambda time: [("A", 250.0 if time == 1 else 10.0, False)], seconds=3)
    assert shown == pytest.approx(10.0)


@pytest.mark.parametrize("gyro", [False, True])
def test_complaint_3_each_spoke_gets_its_own_heading_in_a_turn(gyro):
    """The compass speaks once a second, and the boat turns through south at 12° a second."""
    compass, rate = Compass(), math.radians(12)
    for second in range(10):
        compass.add(Heading(second, "A", wrap(2.0 + rate * second)), SETTINGS)
        if gyro:
            compass.add_rate(RateOfTurn(second, rate))
    spokes = np.linspace(7.4, 9.9, 2048)
    assert np.abs(wrap(compass.along(spokes) - 2.0 - rate * spokes)).max() < math.radians(0.01)


def test_complaint_4_position_fails_over_and_back_without_a_jump():
    positioner, shown, settings = Positioner(), [], NavigationSettings(position_sources=("A",))
    for second in range(200):
        if not 30 < second < 130:
            positioner.add_fix(fix(second, "A", 3 * second), settings)
        positioner.add_fix(fix(second + 0.1, "B", 3 * second + 0.3, 20), settings)
        shown.append(positioner.at(second + 0.5))
    assert length(np.diff(shown[3:], axis=0) - (3, 0)).max() < 0.6
    assert [shown[one][1] for one in (29, 129, 199)] == pytest.approx([0, 20, 0], abs=0.4)


def test_the_filter_beats_the_fixes_and_ignores_a_wild_one():
    positioner, random, errors = Positioner(), np.random.default_rng(0), []
    for second in range(300):
        east, north = random.normal((3 * second + 900 * (second == 100), 0), 1.5)
        positioner.add_fix(fix(second, "GP", east, north), SETTINGS)
        track = GroundTrack(second, "II", tuple(random.normal((3, 0), 0.05)))
        positioner.add_track(track, SETTINGS)
        errors.append(positioner.at(second) - (3 * second, 0))
    assert np.std(errors[10:], axis=0).max() < 0.7


def test_complaint_5_a_frozen_position_goes_stale_and_never_drags_her_back():
    navigator, shown = Navigator(SETTINGS), []
    for second in range(40):
        navigator.positioner.add_fix(fix(second, "GP", 5 * min(second, 10)), SETTINGS)
        navigator.positioner.add_track(GroundTrack(second, "GP", (5.0, 0.0)), SETTINGS)
        shown.append(navigator.readings(second).position)
    assert shown[16] == pytest.approx((80, 0), abs=0.5)
    assert all(position is None for position in shown[25:])


def test_a_moored_boat_may_repeat_her_position_for_ever():
    navigator = Navigator(SETTINGS)
    for second in range(600):
        navigator.positioner.add_fix(fix(second, "GP", 0), SETTINGS)
        navigator.positioner.add_track(GroundTrack(second, "GP", (0.3, 0.0)), SETTINGS)
    assert navigator.has_position(600)


def test_without_a_compass_she_points_the_way_she_goes():
    navigator = Navigator(SETTINGS)
    for second in range(5):
        navigator.positioner.add_fix(fix(second, "GP", -3 * second), SETTINGS)
    navigator.review(4, need_heading=False)
    assert to_compass(navigator.headings(np.array([4.0]))) == pytest.approx([270], abs=0.1)
