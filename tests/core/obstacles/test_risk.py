import numpy as np
import pytest
from msgspec.structs import replace

from benchmarks.roboflag import AREA, SETTINGS, SIZE
from core.geometry import length
from core.obstacles.estimator import ObstacleMap
from core.paths import Path
from core.planning.robot import Floor
from devices.simulators.roboflag_obstacles import Wanderers


def detected(*places, **changes):
    """One obstacle, seen each half second until time 0."""
    settings = replace(SETTINGS.obstacles, count=1, false_rate=1e-4, **changes)
    estimator = ObstacleMap(AREA, settings, (1 - len(places)) / 2)
    for step, place in enumerate(places, 1 - len(places)):
        estimator.look(step / 2, np.array([place]), np.array([0.5]), np.zeros((0, 2)))
    return estimator


@pytest.mark.parametrize("ends", [[(-12, 0), (12, 0)], [(-10, 6), (10, 6)], [(0, -1), (0, -1)]])
def test_the_stated_risk_is_about_the_share_of_simulated_collisions(ends):
    path, random = Path(np.array(ends, float), np.array([0.0, 4.8])), np.random.default_rng(0)
    crowd = Wanderers(random.normal((2, 3), 0.5, (4000, 2)), SIZE, 5, 1.6, random)
    hit = np.zeros(4000, bool)
    for time in np.arange(0, 4.8, 0.05):
        hit |= length(crowd.positions - path.at(time)) < 1
        crowd.advance(0.05)
    stated = detected((2, 3)).forecast(0.0, 0.5).chance(path)
    assert stated == pytest.approx(hit.mean(), rel=0.3)


def test_a_path_avoids_where_the_obstacle_will_be_and_not_where_it_is():
    floor = Floor.within(AREA, 1.0, 0.5)
    straight = floor.path((-9.5, 0.5), (10.5, 0.5), 5.0)

    def plan(*places):
        forecast = detected(*places, switch_rate=0.05, collision_price=200.0).forecast(0.0, 0.5)
        path = floor.path((-9.5, 0.5), (10.5, 0.5), 5.0, risk=forecast.risk(floor.grid, 5.0))
        return forecast.chance(straight), forecast.chance(path)

    head_on, avoided = plan((0.5, -14.5), (0.5, -12), (0.5, -9.5))
    assert avoided < head_on / 4
    leaving, _ = plan((0.5, -4.5), (0.5, -2), (0.5, 0.5))
    assert leaving < head_on / 4
