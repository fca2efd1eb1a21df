import math

import pytest

from benchmarks.world import idf1
from core.geometry import Pose
from core.messages.base import Configure
from core.messages.robot import Detection, Objects, PoseFix
from core.settings import Settings
from core.stations.lab import LabStation
from core.world.model import ObjectRow, WorldView

AHEAD = Objects(0.0, (Detection((1.0, 0.0, 0.7)),))


def places(outputs):
    return [(row.x_m, row.y_m, row.z_m) for row in outputs if isinstance(row, ObjectRow)]


def test_detections_are_placed_with_the_robots_pose():
    lab = LabStation(Settings())
    lab.handle(PoseFix(0.0, Pose(2.0, 3.0, math.pi)))
    assert places(lab.handle(AHEAD)) == [pytest.approx((1, 3, 0.7))]
    assert not lab.warnings


def test_without_any_pose_the_sensor_stands_at_the_origin():
    lab = LabStation(Settings())
    assert places(lab.handle(AHEAD)) == [(1, 0, 0.7)]
    assert "no pose" in lab.warnings[0]


def test_it_can_be_switched_off():
    lab = LabStation(Settings())
    lab.handle(AHEAD)
    lab.handle(Configure({"world.enabled": False}))
    assert not places(lab.handle(AHEAD))
    assert lab.snapshot().view(WorldView) is None


@pytest.mark.parametrize(("name", "goal"), [("tud-campus", 0.72), ("tud-stadtmitte", 0.80)])
def test_real_pedestrians_keep_their_identities(data, name, goal):
    assert idf1(data / f"objects/{name}.jsonl", data / f"objects/{name}.truth.csv") >= goal
