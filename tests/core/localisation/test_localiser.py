"""A robot that circles among landmarks, with the truth worked out here."""

import math

import numpy as np
import pytest

from core.geometry import Pose, direction, length
from core.localisation import state, tree
from core.localisation.localiser import Localiser
from core.localisation.odometer import Odometer
from core.messages.maps import Room
from core.messages.robot import Landmarks, Sighting
from core.settings.localisation import LocalisationSettings

LANDMARKS = {1: (4.0, 0.5), 2: (-3.0, 3.5), 3: (-1.0, -4.0), 4: (1.5, 4.0)}
SQUARE = {1: (4.0, 4.0), 2: (-4.0, 4.0), 3: (-4.0, -4.0), 4: (4.0, -4.0)}
SPEED, RATE = 0.4, 0.2
FILTERS = pytest.mark.parametrize("kind", ["ekf", "ukf", "mht"])


class Circuit:
    def __init__(self, known=True, landmarks=LANDMARKS, labelled=True, **settings):
        self.odometer, self.landmarks, self.labelled = Odometer(), landmarks, labelled
        self.localiser = Localiser(LocalisationSettings(**settings), self.odometer)
        self.localiser.set_map(Room(0.0, landmarks=landmarks))
        self.time = self.phase = self.delay = 0.0
        self.range_scale = self.roughness = 1.0
        self.random = np.random.default_rng(1)
        self.localiser.place(0.0, self.truth(0.0) if known else None, np.eye(3) * 1e-3, "Start")
        self.odometer.add(0.0, SPEED, RATE)

    def truth(self, time):
        angle = RATE * time + self.phase
        return Pose(2 * math.sin(angle), -2 * math.cos(angle), angle)

    def look(self, time):
        offsets = self.truth(time).to_body(list(self.landmarks.values()))
        noise = self.random.normal(0, self.roughness, (2, len(offsets))) * [[0.03], [0.01]]
        ranges, bearings = np.add([self.range_scale * length(offsets), direction(offsets)], noise)
        ids = self.landmarks if self.labelled else [None] * len(offsets)
        return Landmarks(time, tuple(map(Sighting, ranges, bearings, ids)))

    def run(self, seconds):
        for _ in range(round(2 * seconds)):
            self.time += 0.5
            self.localiser.advance(self.time)
            self.seen = self.localiser.observe(self.look(self.time - self.delay), self.time)
        return self

    @property
    def estimate(self):
        return self.localiser.estimate(self.time)

    @property
    def error(self):
        return math.dist(self.estimate.pose[:2], self.truth(self.time)[:2])

    @property
    def tree(self):
        return tree.publish(self.localiser.belief, self.time)

    def judge(self, key, verdict):
        belief = self.localiser.belief
        belief.judge(key, verdict, tree.chosen(belief, key), self.time)


@FILTERS
@pytest.mark.parametrize("labelled", [True, False])
def test_finds_itself_is_kidnapped_and_recovers(kind, labelled):
    robot = Circuit(known=False, labelled=labelled, filter=kind)
    assert robot.estimate is None
    robot.run(8)
    assert (robot.error < 0.1, robot.estimate.health) == (True, "ok")
    assert robot.localiser.belief.single == (kind != "mht")
    robot.phase = 2.5
    robot.run(20)
    assert (robot.error < 0.1, robot.estimate.health) == (True, "ok")


@FILTERS
def test_the_covariance_is_not_overconfident(kind):
    robot, distances = Circuit(filter=kind), []
    for _ in range(30):
        estimate = robot.run(0.5).estimate
        error = np.subtract(estimate.pose, robot.truth(robot.time))[:2]
        distances.append(error @ np.linalg.solve(estimate.covariance[:2, :2], error))
    assert 0.2 < np.mean(distances) < 4


def test_a_filter_can_be_changed_while_running():
    robot = Circuit().run(2)
    for kind in ("ukf", "ekf", "mht"):
        robot.localiser.configure(LocalisationSettings(filter=kind))
        assert robot.run(1).estimate.source == kind.upper()
        assert robot.error < 0.1


@FILTERS
def test_a_late_sighting_is_not_applied_as_if_it_were_current(kind):
    robot = Circuit(filter=kind).run(2)
    robot.delay = 1.5  # in which the robot drives 0.6 m
    assert robot.run(8).error < 0.08
    robot.delay = 4.0
    assert robot.run(1).seen == []
    assert robot.localiser.late == 2


@FILTERS
def test_a_gap_of_years_takes_no_time_and_is_recovered_from(kind):
    robot = Circuit(filter=kind).run(1)
    robot.time += 1e8
    assert robot.estimate.health != "ok"
    assert robot.run(5).error < 0.1


def test_one_misread_label_is_gated_out_however_often_it_is_seen():
    robot = Circuit().run(5)
    for _ in range(12):
        robot.time += 0.25
        wrong = robot.look(robot.time).seen[0]
        look = Landmarks(robot.time, (Sighting(wrong.range, wrong.bearing, 2),))
        assert not any(one.used for one in robot.localiser.observe(look, robot.time))
    assert (robot.error < 0.15, robot.estimate.trusted) == (True, True)


def test_strangers_and_bad_numbers_change_nothing():
    robot = Circuit().run(1)
    before = robot.estimate.pose
    look = Landmarks(
        robot.time, (Sighting(2, 0, 99), Sighting(math.nan, 0, 1), Sighting(1, math.inf, 1))
    )
    assert [one.label for one in robot.localiser.observe(look, robot.time)] == ["99"]
    assert robot.estimate.pose == before


def test_errors_of_scale_are_learnt():
    robot = Circuit()
    robot.range_scale = 1.05
    robot.odometer.add(0.0, SPEED / 1.08, RATE)
    learnt = robot.run(60).localiser.belief.bank.state.mean[0]
    distance_scale = learnt[state.DISTANCE_SCALE] - learnt[state.TURN_LOSS] * RATE / SPEED * 1.08
    assert distance_scale == pytest.approx(0.08, abs=0.02)
    assert learnt[state.RANGE_SCALE] == pytest.approx(0.05, abs=0.015)
    assert learnt[state.DEPTH] == pytest.approx(0, abs=0.03)


def test_a_sensor_far_noisier_than_the_settings_say_is_still_used():
    robot = Circuit()
    robot.roughness = 6.0
    robot.run(60)
    assert all(one.used for one in robot.seen)
    assert (robot.error < 0.3, robot.estimate.health) == (True, "ok")


def test_a_symmetric_map_stays_ambiguous_until_the_operator_decides():
    robot = Circuit(known=False, landmarks=SQUARE, labelled=False).run(5)
    places = [
        n for n in robot.tree.nodes if n.key.startswith("hypothesis") and n.probability > 0.01
    ]
    assert [node.probability for node in places] == pytest.approx([0.25] * 4, abs=0.02)
    assert robot.estimate.health == "ambiguous"

    def node(index):
        return next(one for one in robot.tree.nodes if one.key == places[index].key)

    robot.judge(places[0].key, "ruled out")
    robot.run(1)
    assert (node(0).pruned, node(0).verdict) == (True, "ruled out")
    assert node(1).probability == pytest.approx(1 / 3, abs=0.02)
    robot.judge(places[0].key, None)
    assert node(0).probability == pytest.approx(0.25, abs=0.02)
    robot.judge(places[2].key, "confirmed")
    assert robot.run(1).estimate.health == "ok"
    assert robot.tree.best == places[2].key


def test_the_tree_adds_up_at_every_step_of_a_search():
    robot = Circuit(known=False, labelled=False)
    for step in range(12):
        robot.phase = 2.0 * (step > 4)
        nodes, seen = robot.run(0.5).tree.nodes, {None}
        for node in nodes:
            assert node.parent in seen
            assert node.key not in seen
            seen.add(node.key)
            below = [other.probability for other in nodes if other.parent == node.key]
            assert not below or sum(below) == pytest.approx(node.probability)
        assert robot.tree.best in seen


def test_a_fast_camera_is_thinned_but_one_sighting_to_a_message_is_not():
    robot = Circuit().run(1)
    times = robot.time + 0.5 + np.arange(30) / 30
    assert sum(bool(robot.localiser.observe(robot.look(time), time)) for time in times) == 3
    singly = [Landmarks(3.0, (one,)) for one in robot.look(3.0).seen]
    assert all(robot.localiser.observe(look, 3.0)[0].used for look in singly)
