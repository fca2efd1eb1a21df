import math

import numpy as np
import pytest
from msgspec.structs import replace

from core.geometry import NAUTICAL_MILE, from_compass, unit
from core.paths import Path
from core.planning.encounters import classify, sighted
from core.planning.scale import Scale
from core.planning.traffic import Traffic
from core.settings import Settings
from core.vessels import OwnShip, closest_approach
from tests.core.planning.sea import SHIP, Sea, boat, meeting

OWN = OwnShip(0.0, np.zeros(2), np.array([0.0, 4.0]), math.pi / 2)
SCALE = Scale.of(Settings(), 4.0)


def traffic(*targets, sigmas=1.0):
    return Traffic([sighted(OWN, target, SCALE) for target in targets], SCALE, sigmas)


@pytest.mark.parametrize(
    ("bearing", "course", "role"),
    [
        (0, 180, "head-on"),
        (-5, 172, "head-on"),
        (45, 270, "give-way"),
        (105, 340, "give-way"),
        (-45, 90, "stand-on"),
        (-105, 20, "stand-on"),
        (10, 0, "overtaking"),
        (-30, 20, "overtaking"),
        (170, 0, "overtaken"),
        (-130, 20, "overtaken"),
    ],
)
def test_roles_follow_the_sidelights(bearing, course, role):
    offset = unit(from_compass(float(bearing)))
    assert classify(offset, from_compass(0.0), from_compass(float(course))) == role


def test_a_role_is_held_through_own_turn_and_dropped_when_past():
    sea, roles = Sea(meeting(1, 270, 4, 80)), []
    for _ in range(70):
        roles.append(sea.sail(2.5).pilot.view().traffic.encounters[0].role)
    held = roles.index(None)
    assert set(roles[:held]) == {"give-way"}
    assert set(roles[held:]) == {None}
    assert held * 2.5 > 70


def test_the_passing_distance_goes_by_size_unless_it_is_set():
    assert SCALE.passing == 50
    assert Scale.of(Settings().changed(SHIP), 6).passing == NAUTICAL_MILE / 2
    assert Scale.of(Settings().changed({"planning.passing_distance": 80}), 6).passing == 80
    assert traffic(boat(1, (0, 900), 0, 1, length=120)).limits[0] == 180


def test_a_turning_target_is_predicted_on_her_circle_and_then_straight_on():
    rate = math.radians(-6)
    turning = traffic(boat(1, (0, 0), 0, 5, turn_rate=rate))
    radius = 5 / -rate
    positions = turning.forecast(np.array([5.0, 15.0, 25.0])).positions[0]
    expected = [
        (radius * (1 - math.sqrt(0.75)), radius / 2),
        (radius, radius),
        (radius + 50, radius),
    ]
    assert positions == pytest.approx(np.array(expected))


def test_domains_grow_with_the_predicted_error_up_to_a_bound():
    growth = traffic(boat(1, (0, 500), 0, 1, sigma=0.2)).forecast(np.array([0.0, 50, 1e4])).growth
    assert growth[0] == pytest.approx([2, math.hypot(2, 10), 25])


@pytest.mark.parametrize("seed", range(10))
def test_passing_on_a_straight_path_equals_the_closed_form(seed):
    random = np.random.default_rng(seed)
    target = meeting(1, random.uniform(30, 330), random.uniform(1, 30), 60)
    target = replace(target, position=target.position + random.normal(0, 20, 2))
    path = Path(np.array([(0, 0), (0, 800.0)]), np.array([0, 200.0]))
    (passing,) = traffic(target).passings(path)
    assert (passing.distance, passing.time) == pytest.approx(closest_approach(OWN, target))


def test_own_turn_does_not_change_the_role_of_a_new_track():
    sea, roles = Sea(meeting(1, 180, 6, 170, 6), speed=6, step=10, settings=SHIP), set()
    for _ in range(14):
        roles.add(sea.sail(10).pilot.view().traffic.encounters[0].role)
    assert sea.taken
    assert roles == {"head-on"}


@pytest.mark.parametrize(
    ("place", "course", "speed", "side"),
    [((-60, 500), 180, 4, 1), ((60, 500), 180, 4, -1), ((30, 100), 0, 1, -1), ((30, 100), 0, 4, 0)],
)
def test_the_side_goes_by_how_her_bearing_draws(place, course, speed, side):
    path = Path(np.array([(0, 0), (0, 800.0)]), np.array([0, 200.0]))
    (passing,) = traffic(boat(1, place, course, speed)).passings(path)
    assert (passing.side, passing.to_port) == (side, place[0] < 0)
