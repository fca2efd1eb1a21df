import numpy as np
import pytest

from benchmarks.roboflag import mission
from core.errors import InputError
from core.geometry import Pose, length
from core.messages.robot import Objects
from core.settings import Settings
from devices.robot import RobotDecoder
from devices.simulators.roboflag import Game, Obstacles, RoboFlag, Sensor
from devices.simulators.roboflag_obstacles import Wanderers
from devices.simulators.scenario import open_scenario


def test_obstacles_keep_their_speed_turn_at_the_rate_and_stay_on_the_field():
    crowd = Wanderers(np.zeros((5000, 2)), (60, 40), 5, 1.6, np.random.default_rng(0))
    crowd.advance(0.5)
    assert np.mean(length(crowd.positions) > 2.4999) == pytest.approx(np.exp(-0.8), abs=0.025)
    crowd.advance(20)
    assert length(crowd.velocities) == pytest.approx(5)
    assert (abs(crowd.positions) <= (30, 20)).all()


def test_the_sensor_sees_only_its_cone():
    places = np.array([[1, 9], [1, 15], [1, -3], [10, 2], [3, 5]])
    sensor = Sensor(sigma=1e-6, detection=1.0, false_rate=0.0)
    seen, whose = sensor.look(Pose(1, 1, np.pi / 2), places, np.random.default_rng(0))
    assert sorted(whose) == [0, 4]
    assert seen[np.argsort(whose)] == pytest.approx(np.array([[8, 0], [4, -2]]), abs=1e-4)


def test_an_obstacle_that_passes_through_between_steps_is_one_collision():
    game = RoboFlag(Game(kind="roboflag", start=(0, 0, 0), obstacles=Obstacles(1, 50.0, 0.0)))
    game.wanderers.positions[0] = game._offsets[0] = (-7.5, 0.2)
    game.wanderers.aim(np.array([0]), np.array([[29.0, 0.2]]))
    for step in range(1, 5):
        game.sense(step / 10)
    assert game.collisions == 1


def test_it_speaks_the_robot_link_and_a_seed_is_a_game():
    def looks(seed):
        game, decoder = (
            RoboFlag(Game(kind="roboflag", start=(-5, 0, 0), duration=3)),
            RobotDecoder(),
        )
        packets = list(game.packets(Settings().changed({"sim.seed": seed})))[1:]
        return [one for p in packets for one in decoder.decode(p) if isinstance(one, Objects)]

    assert [look.time for look in looks(1)] == [0, 0.5, 1, 1.5, 2, 2.5, 3]
    assert looks(1) == looks(1) != looks(2)


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("start = [40, 0, 0]", "start"),
        ("start = [0, 0, nan]", "start"),
        ("size = [60, 0]", "size"),
        ("[obstacles]\nspeed = nan", "speed"),
        ("[sensor]\nrnage = 3", "rnage"),
    ],
)
def test_a_bad_scenario_is_refused_by_name(tmp_path, text, place):
    path = tmp_path / "game.toml"
    path.write_text(f'kind = "roboflag"\n{text}\n', encoding="utf-8")
    with pytest.raises(InputError, match=f"game.toml.*{place}"):
        open_scenario(path)


def test_the_demo_fetches_the_flag_and_comes_home():
    result = mission(0, {})
    assert result.home
    assert 102 < result.distance < 160
