import math
import pickle

import numpy as np
import pytest
import shapely

from console.runtime import Run, Setup
from console.runtime.batch import play_through
from core.decisions import Accept, Reject, Stop
from core.geometry import Pose, length
from core.hypotheses import Judge
from core.mapping import OccupancyGrid
from core.mapping.grid import GridLoaded
from core.messages import Tick
from core.messages.base import Configure
from core.messages.maps import Room
from core.messages.robot import Detection, Drive, Objects, PoseFix
from core.settings import Settings
from core.stations.lab import LabStation, SetGoal
from core.stations.lab.errands import Fetch
from core.stations.lab.obstacles import AssociationRow, ObstacleView
from devices.inputs import open_inputs

ROOM = Room(0.0, shapely.box(0, 0, 12, 8))
VALUES = {
    "obstacles": {"count": 1, "at_most": True, "cell": 0.5, "speed": 0.05},
    "world": {"enabled": False},
    "robot": {"radius": 0.25, "speed": 1.0, "cell": 0.25},
}
WHOLE_ROOM = ((0, 0), (12, 0), (12, 8), (0, 8))


class Rig:
    """A robot that stays at (1, 4), and a camera over the whole room."""

    def __init__(self, room=ROOM, **changes):
        self.lab = LabStation(Settings().changed(VALUES).changed({"obstacles": changes}))
        self.outputs, self.pose = [], Pose(1.0, 4.0, 0.0)
        self.give(*[room] * bool(room), PoseFix(0.0, self.pose))

    def give(self, *messages):
        self.outputs = [output for message in messages for output in self.lab.handle(message)]

    def look(self, *places, times=1):
        for _ in range(times):
            time, seen = self.lab.time + 0.5, tuple(Detection(place) for place in places)
            self.give(PoseFix(time, self.pose), Tick(time), Objects(time, seen, "map", WHOLE_ROOM))

    def set_out(self, command=SetGoal(11, 4), choice=0):  # noqa: B008
        self.look(times=2)
        self.give(command)
        self.give(Accept(self.lab.decisions.offered[choice].id))

    @property
    def view(self):
        return self.lab.snapshot().view(ObstacleView)

    @property
    def alert(self):
        return self.lab.alerts.get("obstacles/risk")


def gap(suggestion, place):
    return length(suggestion.path.points - place).min()


def test_it_is_off_until_a_count_is_set_and_follows_the_setting():
    rig = Rig(count=0)
    rig.look((6, 4))
    assert rig.view is None
    rig.give(Configure({"obstacles.count": 3}))
    assert len(rig.view.belief.register) == 3
    rig.give(Configure({"obstacles.count": 0}), SetGoal(11, 4))
    assert rig.view is None
    assert "risk" not in rig.lab.decisions.offered[0].advice


def test_a_detection_in_the_robots_frame_lands_on_the_map_and_in_the_table():
    rig = Rig()
    rig.give(PoseFix(0.1, Pose(1, 4, math.pi / 2)), Objects(0.1, (Detection((2.2, -1.2, 0.9)),)))
    heat = rig.view.belief.heat()
    assert heat.grid.centres().reshape(-1, 2)[heat.chances.argmax()].tolist() == [2.25, 6.25]
    [row] = [one for one in rig.outputs if isinstance(one, AssociationRow)]
    assert (row.state, row.source, row.obstacle_id) == ("deferred", "new", 1)


def test_a_path_goes_round_an_obstacle_and_the_occupancy_map_and_states_its_risk():
    rig, cells = Rig(), np.full((32, 48), -5.0, np.float32)
    cells[:14, 22:26] = 5
    rig.give(GridLoaded(0.0, OccupancyGrid((0.0, 0.0), 0.25, cells)))
    rig.look((6, 4.3), times=3)
    rig.give(SetGoal(11, 4))
    [suggestion] = rig.lab.decisions.offered
    assert suggestion.path.points[:, 1].max() > 5
    assert suggestion.safe
    assert "collision risk" in suggestion.advice


@pytest.mark.parametrize(("seen_rows", "safe"), [(32, True), (0, False)])
def test_unmapped_floor_is_crossed_only_with_a_warning(seen_rows, safe):
    rig, cells = Rig(None), np.zeros((32, 48), np.float32)
    cells[:seen_rows] = cells[:, :12] = -5
    rig.give(Configure({"robot.cell": 0}), GridLoaded(0.0, OccupancyGrid((0.0, 0.0), 0.25, cells)))
    rig.look(times=2)
    rig.give(SetGoal(10, 4))
    [suggestion] = rig.lab.decisions.offered
    assert suggestion.safe == safe == ("unmapped" not in suggestion.advice)


def test_a_path_that_turns_risky_is_flagged_and_replaced():
    rig = Rig(danger_limit=1.0)
    rig.set_out()
    old = rig.lab.decisions.accepted
    assert rig.alert is None
    rig.look((6, 4), times=3)
    [new] = rig.lab.decisions.offered
    assert rig.alert.level == "warning"
    assert rig.lab.decisions.accepted is old
    assert gap(new, (6, 4)) > 0.8 > gap(old, (6, 4))
    rig.give(Accept(new.id))
    assert rig.alert is None
    assert rig.view.chance < 0.05


def test_an_unsafe_path_stops_the_robot_until_the_new_one_is_accepted():
    rig = Rig()
    rig.set_out()
    rig.look((6, 4), times=4)
    assert rig.lab.decisions.accepted is None
    assert rig.alert.text.startswith("Robot stopped")
    assert not any(isinstance(output, Drive) for output in rig.outputs)
    assert gap(rig.lab.decisions.offered[0], (6, 4)) > 0.8


def test_a_rejected_replacement_does_not_come_back():
    rig = Rig(danger_limit=1.0)
    rig.set_out()
    rig.look((6, 4), times=4)
    rig.give(Reject())
    rig.look((6, 4), times=2)
    assert rig.lab.decisions.offered == ()
    assert rig.lab.decisions.accepted is not None


def test_a_replacement_is_withdrawn_when_the_danger_passes():
    rig = Rig(danger_limit=1.0)
    rig.set_out()
    rig.look((6, 4))
    assert rig.lab.decisions.offered
    rig.look(times=3)
    assert (rig.lab.decisions.offered, rig.alert) == ((), None)


def test_a_whole_errand_replans_unasked_until_it_is_stopped():
    rig = Rig()
    rig.set_out(Fetch(11, 4), choice=-1)
    rig.look((6, 4), times=3)
    assert gap(rig.lab.decisions.accepted, (6, 4)) > 0.8
    rig.give(Stop())
    rig.look((6, 5), times=2)
    assert rig.lab.decisions.accepted is None


@pytest.mark.parametrize("flag", [(50, 4), (math.nan, 4)])
def test_a_flag_out_of_reach_is_told(flag):
    rig = Rig()
    rig.give(Fetch(*flag))
    assert "cannot get there" in rig.lab.alerts.get("obstacles/errand").text


def test_a_silent_sensor_is_told_and_the_map_goes_on():
    rig = Rig(speed=1.0)
    rig.look((6, 4), times=2)
    sharp = rig.view.belief.heat().chances.max()
    rig.give(Tick(5.0))
    assert rig.view.cone is None
    assert rig.view.belief.heat().chances.max() < sharp / 10
    assert rig.lab.alerts.get("obstacles/blind")


@pytest.mark.parametrize("room", [ROOM, None])
@pytest.mark.parametrize("method", ["bayes", "paper", "seen"])
def test_odd_looks_do_no_harm(room, method):
    rig = Rig(room, count=3, method=method)
    odd = [(math.nan, 1), (1e8, -1e8), (3, 3), (3, 3), (12.2, 8.2)]
    seen = tuple(Detection(p, s) for p in odd for s in (None, 0.0, -1.0, math.nan, 1e-5, 1e8))
    for time in 1.0, 1.0, 0.1, 1e6:
        for visible in None, (), ((0, 0), (4, 4), (2, 2)), ((0, 0), (1e8, 1), (-1e8, 9)):
            rig.give(PoseFix(time, rig.pose), Tick(time), Objects(time, seen, "robot", visible))
    belief = rig.view.belief
    assert belief.places.sum(axis=(1, 2)) == pytest.approx(belief.existence, abs=1e-3)
    assert len(rig.lab.warnings) >= 2


def test_the_tree_is_published_and_a_verdict_obeyed_after_a_pickle():
    rig = Rig()
    rig.look((6, 4))
    rig.lab = pickle.loads(pickle.dumps(rig.lab))
    tree = next(tree for tree in rig.lab.snapshot().trees if tree.name == "Obstacles")
    assert rig.view.belief.heat().chances.max() > 0.1
    rig.give(Judge(tree.name, tree.nodes[0].key, "ruled out"))
    assert rig.view.belief.heat().chances.max() < 0.01


def test_real_pedestrians_are_counted_under_an_upper_bound(data):
    """Six are in view at the end. There is no robot, room or field, and 25 looks a second."""
    values = {"count": 9, "at_most": True, "sensor_range": 3}
    source = open_inputs([str(data / "objects" / "tud-stadtmitte.jsonl")]).source
    run = Run(source, Setup({"obstacles": values, "world.enabled": False}))
    list(play_through(run))
    assert run.pipeline.station.summary()["obstacles_expected"] == pytest.approx(6, abs=0.5)
