import json
import math
import pickle

import pytest

from console.runtime import Run, Setup, run_to_folder
from core.decisions import Accept, Reject, Stop
from core.hypotheses import Judge
from core.messages.base import Configure
from core.messages.robot import Drive, Gas, Wind
from core.stations.lab import SetGoal
from core.stations.lab.odour import OdourView, RestartSearch, ResumeSearch
from devices.inputs import open_inputs
from devices.packets import command_packet

SOURCE = (1.54, 2.25)  # of the demo


class Demo:
    def __init__(self):
        self.run = Run(open_inputs(["demo:odour"]).source, Setup({"odour.hypotheses": 2}))
        self.lab, self.drives = self.run.pipeline.station, 0
        self.wait(0.5)

    def wait(self, seconds):
        end = self.lab.time + seconds
        while self.lab.time < end:
            outputs = self.run.feed(next(self.run.packets))
            self.drives += sum(isinstance(output, Drive) for output in outputs)
        return self

    def do(self, command):
        self.run.operate(command_packet(0.0, command))
        return self.wait(0.3)

    def accept(self, whole=False):
        return self.do(Accept(self.lab.decisions.offered[-whole].id))

    @property
    def view(self):
        return self.lab.snapshot().view(OdourView)


@pytest.fixture
def demo():
    return Demo()


def test_the_demo_finds_its_source_and_its_session_replays_to_the_same_answer(tmp_path):
    simulator = open_inputs(["demo:odour"]).source
    run = Run(simulator, Setup({"odour.hypotheses": 6}))
    run.record(tmp_path / "search.mcap")
    run_to_folder(run, tmp_path / "live", accept_paths=True)
    report = json.loads((tmp_path / "live" / "odour.json").read_text(encoding="utf-8"))
    assert (report["version"], report["inlet"], report["resolved"]) == (1, "A", True)
    assert math.dist(report["source"], SOURCE) < 0.25
    assert report["travelled_m"] == pytest.approx(simulator.body.travelled, rel=0.02)
    assert simulator.body.bumps == 0
    chances = [candidate["probability"] for candidate in report["candidates"]]
    assert chances == sorted(chances, reverse=True)
    assert sum(chances) == pytest.approx(1, abs=1e-3)
    run_to_folder(Run(open_inputs([tmp_path / "search.mcap"]).source), tmp_path / "again")
    assert json.loads((tmp_path / "again" / "odour.json").read_text(encoding="utf-8")) == report


def test_nothing_moves_unasked_and_one_accept_is_one_leg(demo):
    assert (demo.wait(3).drives, demo.view.phase) == (0, "offered")
    demo.accept().wait(20)
    assert (len(demo.view.conclusions.stops), demo.view.phase) == (1, "offered")
    drives = demo.drives
    assert demo.wait(3).drives == drives


@pytest.mark.parametrize("phase", ["driving", "sniffing"])
def test_stop_ends_the_whole_search_until_it_is_accepted_again(demo, phase):
    demo.accept(whole=True)
    while demo.view.phase != phase:
        demo.wait(0.5)
    drives = demo.do(Stop()).drives
    assert (demo.wait(6).drives, demo.view.phase) == (drives, "paused")
    assert (demo.do(ResumeSearch()).wait(1).drives, demo.view.phase) == (drives, "offered")


def test_a_rejected_stop_is_not_suggested_again(demo):
    refused = demo.lab.navigator.offered.goal
    assert demo.do(Reject()).view.phase == "paused"
    assert math.dist(demo.do(ResumeSearch()).lab.navigator.offered.goal, refused) > 0.09


def test_the_operator_s_own_goal_displaces_the_search_and_its_readings_count(demo):
    demo.do(SetGoal(0.5, 0.5)).accept().wait(10)
    assert demo.view.phase == "paused"
    assert demo.view.conclusions.inlets["A"] > 0.6
    assert (demo.do(RestartSearch()).view.travelled, demo.view.phase) == (0, "offered")


def test_a_silent_gas_sensor_stops_the_search(demo):
    demo.accept(whole=True)
    sense = demo.run.source.sense
    demo.run.source.sense = lambda time: [one for one in sense(time) if isinstance(one, Wind)]
    drives = demo.wait(3.5).drives
    assert demo.lab.alerts.get("odour/sensor").level == "warning"
    assert (demo.view.gas, demo.view.status) == (None, "Waiting for gas readings")
    demo.run.source.sense = sense
    assert (demo.wait(2).drives, demo.view.phase) == (drives, "offered")


def test_verdicts_and_settings_act_at_once(demo):
    tree = demo.lab.snapshot().trees[-1]
    other = next(node for node in tree.nodes if node.key != tree.best)
    assert (
        demo.do(Judge(tree.name, other.key, "confirmed")).lab.snapshot().trees[-1].best == other.key
    )
    demo.do(Configure({"odour.hypotheses": 4}))
    assert len(demo.view.conclusions.graphs) == 4


def test_wild_readings_do_no_harm_and_a_copy_goes_on_alike(demo):
    demo.accept(whole=True).wait(5)
    now = demo.lab.time
    for wild in (
        Gas(now, math.nan),
        Wind(now, math.inf),
        Wind(now, 0, -5),
        Gas(now - 0.5, -3.0),
        Gas(now, 1e300),
    ):
        demo.lab.handle(wild)
    copy = pickle.loads(pickle.dumps(demo.run.pipeline))
    for _ in range(400):
        packet = next(demo.run.packets)
        demo.run.feed(packet)
        copy.feed(packet)
    report = demo.lab.documents()["odour.json"]
    assert report["stops"] >= 1
    assert math.isfinite(report["confidence"])
    assert copy.station.documents()["odour.json"] == report
