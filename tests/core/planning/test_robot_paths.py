import math

import numpy as np
import pytest
import shapely

from core.geometry import length
from core.planning.robot import Floor, Risk

ROOM = shapely.box(0, 0, 4, 3).difference(shapely.box(1.9, 0, 2.1, 2))


def test_an_open_floor_gives_a_straight_line_at_speed():
    path = Floor.within(shapely.box(0, 0, 4, 3), 0.05, 0.1).path((0.5, 0.5), (3.3, 1.4), 0.2, 7.0)
    assert path.length == pytest.approx(math.hypot(2.8, 0.9))
    assert path.times[[0, -1]] == pytest.approx([7, 7 + path.length / 0.2], abs=1e-4)


def test_the_way_round_a_wall_is_clear_and_near_the_shortest():
    floor = Floor.within(ROOM, 0.025, 0.1)
    path = floor.path((1, 1), (3, 1), 0.1)
    tangent = math.sqrt(0.9**2 + 1 - 0.1**2)
    shortest = 2 * (tangent + 0.1 * (math.atan2(1, 0.9) + math.atan2(0.1, tangent))) + 0.2
    assert path.length == pytest.approx(shortest, rel=0.02)
    assert floor.distances((1, 1))[floor.grid.locate((3, 1))] == pytest.approx(shortest, rel=0.04)
    assert ROOM.boundary.distance(shapely.LineString(path.points)) > 0.1 - 0.025


def test_a_margin_is_kept_where_there_is_room():
    path = Floor.within(ROOM, 0.025, 0.1, margin=0.3).path((1, 1), (3, 1), 0.1)
    assert ROOM.boundary.distance(shapely.LineString(path.points)) > 0.2


def test_no_way_leads_through_a_thin_wall_or_to_a_goal_in_one():
    split = shapely.box(0, 0, 4, 3).difference(shapely.box(2.001, 0, 2.004, 3))
    assert Floor.within(split, 0.05, 0.1).path((1, 1), (3, 1), 0.1) is None
    floor = Floor.within(ROOM, 0.05, 0.1)
    assert floor.path((1, 1), (1.95, 1), 0.1) is None
    assert floor.path((-1, 1), (1, 1), 0.1) is None
    assert floor.path((1, 1), (1.95, 1), 0.1, tolerance=0.3).points[-1, 0] == pytest.approx(1.775)


def test_a_robot_against_a_wall_gets_away_and_one_at_its_goal_stays():
    floor = Floor.within(ROOM, 0.05, 0.2)
    assert floor.path((0.06, 0.06), (1, 1), 0.1).length < 1.4
    assert floor.path((1, 1), (1, 1), 0.1).length == 0


def test_it_waits_for_a_danger_to_pass_if_that_is_worth_it():
    floor = Floor(np.zeros((3, 40), bool), (0, 0), 0.1, 0.1)
    volume = np.zeros((12, 3, 40))
    volume[:8, :, 18:22] = 1
    careful = floor.path((0.25, 0.15), (3.75, 0.15), 1.0, risk=Risk(volume, 0.5, 100))
    assert careful.at(3.5)[0] < 1.85
    assert (length(np.diff(careful.points, axis=0)) <= np.diff(careful.times) + 1e-9).all()
    bold = floor.path((0.25, 0.15), (3.75, 0.15), 1.0, risk=Risk(volume, 0.5, 0.1))
    assert bold.times[-1] == pytest.approx(3.5, abs=0.05)
