import math
import pickle

import numpy as np
import pytest
import shapely

from core.decisions import Accept, Offer, Reject, Stop
from core.geometry import Pose
from core.messages import Outbound, Tick
from core.messages.maps import Room
from core.messages.robot import Drive, Halt, LaserScan, Odometry, PoseFix
from core.settings import Settings
from core.stations.lab import LabStation, SetGoal
from core.stations.lab.guard import StallWatch
from core.stations.lab.legs import Abandoned, Arrived, Leg
from core.stations.lab.part import Part
from devices.robot import RobotDecoder
from devices.simulators.robot_body import RobotSimulator

ROOM = Room(0.0, shapely.box(0, 0, 2, 3), (shapely.box(0, 1.3, 1.4, 1.6),))
FIELD = Room(0.0, shapely.box(0, 0, 60, 40), (shapely.box(25, 0, 30, 30),))
FAST = {"robot": {"radius": 0.5, "speed": 5, "turn_rate": 360, "cell": 0.5, "margin": 1}}


class Listener(Part):
    def __init__(self):
        self.events = []

    def handle(self, message, lab):
        if isinstance(message, Arrived | Abandoned):
            self.events.append(message)


class Rig:
    """A station joined to a simulated robot."""

    def __init__(self, room=ROOM, start=(0.4, 0.4, 3.0), values=None, true_room=None):
        settings = Settings().changed(values or {})
        self.robot = RobotSimulator(Pose(*start), 600, room, true_room)
        self.lab, self.listener = LabStation(settings), Listener()
        self.lab._others.append(self.listener)
        self.sent, self.offers, self.muted = [], [], ()
        self._packets, self._decoder, self._ticked = (
            self.robot.packets(settings),
            RobotDecoder(),
            -1,
        )
        self.give(room)
        self.run(0.3)

    def give(self, message):
        for output in self.lab.handle(message):
            if isinstance(output, Outbound):
                self.sent.append(output)
                self.robot.send(output)
            elif isinstance(output, Offer):
                self.offers.append(output.id)

    def run(self, seconds, until_still=False):
        end = self.lab.time + seconds
        while self.lab.time < end - 1e-6 and not (until_still and self.lab.navigator.leg is None):
            packet = next(self._packets)
            if packet.time > self._ticked:
                self._ticked = packet.time
                self.give(Tick(packet.time))
            for message in self._decoder.decode(packet) if packet.source == "robot" else ():
                if not isinstance(message, self.muted):
                    self.give(message)

    def set_out(self, *goal):
        self.give(SetGoal(*goal))
        self.give(Accept(self.offers[-1]))
        return self

    def stopped_for(self):
        assert self.sent[-1] == Halt()
        assert self.lab.decisions.accepted is None
        return self.listener.events[-1].reason


@pytest.mark.parametrize(
    ("room", "start", "goal", "values", "near"),
    [(ROOM, (0.4, 0.4, 3), (0.4, 2.6, 1), {}, 0.02), (FIELD, (5, 5, 3), (55, 5, 1), FAST, 0.4)],
)
def test_drives_round_a_wall_to_the_goal_on_time(room, start, goal, values, near):
    rig = Rig(room, start, values).set_out(*goal)
    path = rig.lab.decisions.accepted.path
    rig.run(100, until_still=True)
    body = rig.robot.body
    assert isinstance(rig.listener.events[0], Arrived)
    assert math.dist(body.pose[:2], goal[:2]) < near
    assert body.pose.heading == pytest.approx(goal[2], abs=0.06)
    assert body.bumps == 0
    assert body.travelled == pytest.approx(path.length, rel=0.04)
    assert rig.lab.time < path.times[-1] + 5
    assert (
        max(one.speed for one in rig.sent if isinstance(one, Drive)) <= rig.lab.settings.robot.speed
    )


def test_nothing_is_sent_before_accept_or_after_reject():
    rig = Rig()
    rig.give(SetGoal(1.5, 0.5))
    rig.run(2)
    rig.give(Reject())
    rig.give(Accept(rig.offers[-1]))
    rig.run(2)
    assert rig.sent == []
    assert rig.robot.body.travelled == 0


def test_drive_is_sent_ten_times_a_second_until_stop():
    rig = Rig().set_out(0.4, 2.6)
    rig.run(3)
    assert [type(one) for one in rig.sent] == [Drive] * 30
    rig.give(Stop())
    rig.run(2)
    assert rig.stopped_for() == "by the operator"
    assert Drive not in map(type, rig.sent[30:])


@pytest.mark.parametrize(
    ("muted", "reason"), [((Odometry, PoseFix), "the link is lost"), (PoseFix, "the pose is lost")]
)
def test_silence_stops_the_robot_and_bars_setting_out(muted, reason):
    rig = Rig().set_out(0.4, 2.6)
    rig.give(SetGoal(1.5, 0.5))
    rig.muted = muted
    rig.run(2.5)
    assert rig.stopped_for() == reason
    rig.give(Accept(rig.offers[-1]))
    rig.run(1)
    assert rig.sent[-1] == Halt()


def test_a_laser_return_on_the_path_stops_the_robot_and_one_beside_it_does_not():
    rig = Rig(start=(0.4, 0.6, 0)).set_out(1.6, 0.6)
    rig.give(LaserScan(rig.lab.time, 1.0, 0.02, 5, np.full(5, 0.3)))
    assert rig.lab.navigator.leg is not None
    rig.give(LaserScan(rig.lab.time, -0.04, 0.02, 5, np.full(5, 0.3)))
    assert rig.stopped_for() == "the path is blocked"


def test_an_unmapped_wall_stalls_the_robot():
    truth = Room(0.0, ROOM.outline, (shapely.box(0.8, 0, 0.9, 1.3),))
    rig = Rig(start=(0.4, 0.6, 0), true_room=truth).set_out(1.6, 0.6)
    rig.run(20, until_still=True)
    assert rig.stopped_for() == "the robot does not move"


def test_a_robot_that_is_stuck_facing_west_is_noticed_too():
    watch, robot = StallWatch(0.0, Pose(0, 0, 3.14)), Settings().robot
    push = Drive(robot.speed, 0.0)
    stalled = [watch.stalled(t, Pose(0, 0, 3.14 * (-1) ** t), push, robot) for t in range(8)]
    assert (stalled[1], stalled[-1]) == (False, True)


def test_a_new_map_across_the_path_stops_the_robot():
    rig = Rig(start=(0.4, 0.6, 0)).set_out(1.6, 0.6)
    rig.give(Room(rig.lab.time, ROOM.outline, (shapely.box(1, 0, 1.1, 1),)))
    assert "blocked" in rig.stopped_for()


@pytest.mark.parametrize("goal", [(9.0, 9.0), (math.nan, 1.0)])
def test_an_unreachable_goal_is_explained(goal):
    rig = Rig()
    rig.give(SetGoal(*goal))
    assert not rig.offers
    assert "cannot get there" in rig.lab.alerts.get("robot/goal").text


@pytest.mark.parametrize("whole", [False, True])
def test_legs_follow_on_only_in_an_accepted_series(whole):
    rig = Rig(start=(0.4, 0.6, 0))
    legs = [Leg((x, 0.6), "search", series="the whole search") for x in (0.7, 1.0, 1.3)]
    rig.lab.navigator.go_to(legs[0])
    rig.give(Accept(rig.lab.decisions.offered[whole].id))
    rig.run(10, until_still=True)
    rig.lab.navigator.go_to(legs[1])
    assert (rig.lab.navigator.leg is not None) == whole
    rig.give(Stop())
    rig.lab.navigator.go_to(legs[2])
    assert rig.lab.navigator.leg is None


def test_a_station_under_way_can_be_pickled():
    rig = Rig().set_out(0.4, 2.6)
    rig.run(3)
    copy, tick = pickle.loads(pickle.dumps(rig.lab)), Tick(rig.lab.time + 0.1)
    assert copy.handle(tick) == rig.lab.handle(tick)
