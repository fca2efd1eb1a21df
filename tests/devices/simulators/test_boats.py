import math

import numpy as np
import pytest

from benchmarks.planning_lake import encounter, sail
from console.runtime import Run, Setup
from console.runtime.batch import play_through
from core.geometry import KNOT, wrap
from core.paths import Path
from devices.simulators.boats.hulls import Hull, Traffic
from devices.simulators.boats.scene import Boat
from devices.simulators.scenario import open_scenario
from resources import DEMOS


def test_a_hull_never_turns_or_slows_faster_than_she_can():
    hull = Hull(Boat([(0, 0), (0, 500)], 8), turning_radius=30, acceleration=0.2)
    points = np.array([(0, 0), *((x, 10) for x in range(0, 200, 5))], float)
    hull.follow(Path(points, np.arange(len(points)) * 5.0))
    for step in range(600):
        heading, speed = hull.heading, hull.speed
        hull.advance(step / 4, 0.25)
        assert abs(wrap(hull.heading - heading)) <= hull.speed * 0.25 / 30 + 1e-9
        assert abs(hull.speed - speed) <= 0.2 * 0.25 + 1e-9
    assert hull.y == pytest.approx(10, abs=1)


def test_a_hull_waits_where_her_path_does():
    hull = Hull(Boat([(0, 0), (0, 500)], 0), turning_radius=25, acceleration=1)
    north = np.array([0, 20, 40, 40, 60, 80, 100], float)
    hull.follow(
        Path(np.column_stack([0 * north, north]), np.array([0, 10, 20, 80, 90, 100, 110.0]))
    )
    for step in range(280):
        hull.advance(step / 4, 0.25)
    assert (hull.y, hull.speed) == pytest.approx((40, 0), abs=2)


def test_traffic_holds_its_course_after_the_last_waypoint():
    positions, velocities = Traffic([Boat([(0, 0), (30, 40)], 10)]).at(100.2)
    assert positions[0] == pytest.approx(np.array([0.6, 0.8]) * 1002 * KNOT)
    assert math.hypot(*velocities[0]) == pytest.approx(10 * KNOT)


@pytest.mark.parametrize("name", ["head-on", "crossing", "overtaking", "turning", "river"])
def test_each_demo_of_an_encounter_brings_a_safe_suggestion(name):
    run = Run(open_scenario(DEMOS / f"{name}.toml"), Setup({"sim.radar": "plots"}))
    decisions = run.pipeline.station.decisions
    assert any(decisions.offered for _ in play_through(run, until=60))
    assert decisions.offered[0].safe


def test_a_seeded_lake_encounter_ends_afloat(tmp_path):
    outcome = sail(encounter(1, tmp_path), {"sim.radar": "plots"})
    assert outcome.gap > 0 < outcome.shore
