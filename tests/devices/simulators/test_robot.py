import math

import pytest

from console.runtime import Run
from console.runtime.batch import play_through
from core.errors import InputError
from core.geometry import Pose
from core.messages.robot import Drive
from devices.simulators.robot_body import Body
from devices.simulators.scenario import open_scenario
from resources import DEMOS

FURNISHED = """kind = "robot"
room = {room!r}
start = [1.0, 0.8, 0.0]
tour = [[9.0, 0.8], [9.0, 5.0]]
tour_speed = 0.5
unmapped = [[2, 1.6, 2.6, 2.2], [4, 1.5, 5, 2.1], [6.2, 1.6, 6.8, 2.4], [7.5, 1.6, 8.2, 2.2], [3, 0, 4, 0.3]]
laser = {{reach = 3.0}}
wheels = {{speed_scale = 1.05}}
settings = {{localisation.start = [1.0, 0.8, 0.0]}}
"""  # noqa: E501


def story(path, until):
    """The health of the pose and its true error, each second."""
    run, told = Run(open_scenario(path)), {}
    for _ in play_through(run, until):
        lab = run.pipeline.station
        if lab.time % 1 == 0 and lab.time not in told and lab.estimate is not None:
            told[lab.time] = (
                lab.estimate.health,
                math.dist(lab.estimate.pose[:2], run.source.body.pose[:2]),
            )
    return told


def scenario(folder, text=FURNISHED):
    path = folder / "a.toml"
    path.write_text(text.format(room=str(DEMOS / "localisation.geojson")), encoding="utf-8")
    return path


def test_the_body_stops_by_itself_after_half_a_second():
    body = Body(Pose(0, 0, 0), 0.1)
    body.command(Drive(1.0, 0.0))
    for _ in range(20):
        body.step(0.1)
    assert body.pose.x == pytest.approx(0.5)


def test_the_demo_finds_itself_is_kidnapped_and_recovers():
    told = story(DEMOS / "localisation.toml", 85)
    assert [told[time][0] for time in (5, 20, 35, 55, 85)] == [
        "ambiguous",
        "ambiguous",
        "ok",
        "ambiguous",
        "ok",
    ]
    wrong = [time for time, (health, error) in told.items() if health == "ok" and error > 0.2]
    assert set(wrong) <= {48, 49}  # the moment of the kidnap


def test_furniture_that_is_not_on_the_map_is_no_kidnap(tmp_path):
    told = story(scenario(tmp_path), 22)
    assert {health for health, _ in told.values()} == {"ok"}
    assert max(error for _, error in told.values()) < 0.3


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("start = [1.0, 0.8, 0.0]\n", "start = [3.5, 3.5, 0]\n", "not on the room's floor"),
        ("reach", "rech", "laser: .*rech"),
    ],
)
def test_a_bad_scenario_is_explained(tmp_path, old, new, cause):
    with pytest.raises(InputError, match=cause):
        open_scenario(scenario(tmp_path, FURNISHED.replace(old, new)))
