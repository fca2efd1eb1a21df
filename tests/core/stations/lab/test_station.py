import math
import pickle

import numpy as np
import pytest
import shapely

from console.runtime import Run, Setup
from console.runtime.batch import play_through
from core.geometry import Pose
from core.hypotheses import Judge
from core.mapping import OccupancyGrid
from core.mapping.grid import GridLoaded
from core.messages import Mark, Tick
from core.messages.base import Configure
from core.messages.maps import Room
from core.messages.robot import Landmarks, LaserScan, Objects, Odometry, PoseFix, Sighting
from core.settings import Settings
from core.stations.lab import LabStation, SetGoal
from core.stations.lab.mapping import ClearMap
from core.stations.lab.pose import ForgetPose, PoseRow, PoseView, SetPose
from devices.inputs import open_inputs

MARKS = Room(0.0, landmarks={1: (3.0, 0.0), 2: (0.0, 3.0)})


def station(*messages, **localisation):
    lab = LabStation(Settings().changed({"localisation": localisation}))
    for message in messages:
        lab.handle(message)
    return lab


def ahead(time, distance=2.02):
    return LaserScan(time, 0.0, 0.001, 10.0, np.array([distance]))


def occupied(lab):
    return lab.occupancy().centres(lab.occupancy().occupied)


def test_without_a_robot_there_is_no_pose_and_no_complaint():
    lab = station(Objects(0.0, (), "map"))
    assert not any(isinstance(one, PoseRow) for one in lab.handle(Tick(0.1)))
    snapshot = lab.snapshot()
    assert (snapshot.estimate, snapshot.view(PoseView), snapshot.alerts) == (None, None, ())


def test_without_a_map_the_odometry_is_the_frame():
    lab = station(Odometry(0.0, 0.5, 0.0), ahead(2.0))
    (row,) = lab.handle(Tick(2.0))
    assert (row.x_m, row.y_m, row.health) == (pytest.approx(1), pytest.approx(0), "ok")
    assert occupied(lab)[0] == pytest.approx([3, 0], abs=0.05)


def test_a_map_begun_on_odometry_is_dropped_when_the_pose_becomes_known():
    lab = station(Odometry(0.0, 0, 0), ahead(0.1), PoseFix(0.2, Pose(5, 5, 0)), ahead(0.2))
    assert occupied(lab).round().tolist() == [[7, 5]]


def test_a_scan_waits_for_the_pose_after_it():
    lab = station(PoseFix(0.0, Pose(0, 0, 0)), ahead(0.1), PoseFix(0.2, Pose(0, 1, 0)))
    assert occupied(lab)[0] == pytest.approx([2, 0.5], abs=0.05)


def test_an_outside_pose_goes_stale_and_is_then_not_mapped_from():
    lab = station(PoseFix(0.0, Pose(1, 2, 0)), Tick(3.0), ahead(3.0))
    assert (lab.estimate.health, lab.occupancy()) == ("stale", None)
    assert "out of date" in lab.alerts.get("pose").text


def test_the_filter_takes_over_when_the_outside_pose_ends():
    look = Landmarks(5.0, (Sighting(2.0, 0.0, 1),))
    lab = station(MARKS, PoseFix(0.0, Pose(0, 0, 0)), Odometry(0.0, 0.2, 0.0), look)
    assert (lab.estimate.source, lab.estimate.health) == ("MHT", "ok")
    assert lab.estimate.pose.x == pytest.approx(1, abs=0.01)


def test_a_pose_in_the_odometry_frame_is_no_pose_on_a_map():
    messages = (Odometry(0.0, 0, 0), PoseFix(0.0, Pose(4, 4, 0), "odom"))
    assert station(*messages).estimate.pose == (4, 4, 0)
    assert station(MARKS, *messages).estimate is None
    assert station(*messages, MARKS).estimate is None


def test_the_operator_sets_and_forgets_the_pose():
    lab = station(MARKS, Odometry(0.0, 0, 0), SetPose(math.nan, 0, 0), Tick(0.1))
    assert "unknown" in lab.alerts.get("pose").text
    assert any(isinstance(one, Mark) for one in lab.handle(SetPose(1, 2, 0.5)))
    lab.handle(Tick(0.2))
    assert (list(lab.estimate.pose), lab.alerts.get("pose")) == (pytest.approx([1, 2, 0.5]), None)
    lab.handle(ForgetPose())
    assert lab.estimate is None


@pytest.mark.parametrize("key", ["pose", "elsewhere", "hypothesis/99", "hypothesis/x", ""])
def test_a_verdict_on_nothing_changes_nothing(key):
    lab = station(MARKS, Odometry(0.0, 0, 0), Judge("Pose", key, "ruled out"), start=[1, 1, 0])
    assert lab.estimate.health == "ok"


def test_a_path_on_a_loaded_map_goes_through_the_door_and_not_round_the_unseen_outside():
    cells = np.full((40, 60), -4.0, np.float32)
    cells[[0, -1]] = cells[:, [0, -1]] = cells[:28, 30] = 4.0
    cells[0, 5:15] = cells[0, 45:55] = 0.0
    lab = station(
        GridLoaded(0.0, OccupancyGrid((0.0, 0.0), 0.1, cells)), PoseFix(0.0, Pose(1, 0.5, 0))
    )
    lab.handle(SetGoal(5, 0.5))
    (offer,) = lab.decisions.offered
    assert (offer.safe, offer.path.points[:, 1].max() > 2.85) == (True, True)
    lab.handle(SetGoal(5, -1.2))
    assert "unmapped" in lab.decisions.offered[0].advice


def test_the_map_follows_its_settings():
    lab = station(PoseFix(0.0, Pose(0, 0, 0)), ahead(0.0), Configure({"mapping.resolution": 0.2}))
    assert (lab.occupancy().resolution, len(occupied(lab))) == (0.2, 1)
    for message in (ClearMap(), Configure({"mapping.enabled": False}), ahead(0.0)):
        lab.handle(message)
    assert lab.documents() == {}


def test_wild_numbers_do_no_harm():
    lab = station(Room(0.0, shapely.box(0, 0, 4, 4), landmarks={1: (1, 1)}), start=[1, 1, 0])
    for message in (
        Odometry(0.0, 0.0, 0.0),
        Landmarks(0.1, (Sighting(1e-9, 0.0, 1), Sighting(1e8, 1e8))),
        Odometry(0.2, 1e3, -1e3),
        Tick(1e9),
        Landmarks(1e9, (Sighting(1.0, 0.0, 1),)),
        Odometry(5.0, math.nan, 0.0),
        PoseFix(1e9, Pose(math.inf, 0, 0)),
        ahead(1e9),
    ):
        lab.handle(message)
        assert np.isfinite(lab.snapshot().estimate.covariance).all()


def test_looking_and_pickling_change_no_result():
    def rows(disturb):
        run, found = Run(open_inputs(["demo:localisation"]).source), []
        for count, outputs in enumerate(play_through(run, until=9)):
            found += [one for one in outputs if isinstance(one, PoseRow)]
            if disturb and count % 15 == 0:
                run.pipeline.station.snapshot()
                run.pipeline = pickle.loads(pickle.dumps(run.pipeline))
        return found

    assert rows(True)[:85] == rows(False)[:85]


@pytest.mark.parametrize("kind", ["ukf", "mht"])
def test_a_minute_of_a_real_robot_from_an_unknown_start(data, kind):
    inputs = open_inputs([data / "robot/mrclam6-3.jsonl.gz", data / "robot/mrclam6.geojson"])
    run = Run(inputs.source, Setup({"localisation.filter": kind}, inputs.extras))
    rows = [one for found in play_through(run, 60) for one in found if isinstance(one, PoseRow)]
    truth = np.loadtxt(data / "robot/mrclam6-3.truth.csv.gz", delimiter=",", skiprows=1)
    errors = [math.dist((r.x_m, r.y_m), truth[round(5 * r.time_s), 1:3]) for r in rows[100:]]
    assert max(errors) < 0.2
