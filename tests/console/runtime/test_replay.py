"""A run, its replays and its seeks must agree to the last bit."""

import pickle
import threading
import time

import msgspec
import pytest

from console.runtime import Run, Setup
from console.runtime.batch import play_through
from console.runtime.player import Player
from console.runtime.reel import Reel
from core.decisions import Accept
from core.messages import Row
from core.messages.base import Configure
from devices.inputs import open_input
from devices.packets import command_packet
from devices.sessions import Session
from devices.sessions.writer import plain
from devices.simulators.scenario import demos

PLOTS = {"sim.radar": "plots"}


def encoded(value):
    def numbers(one):
        return getattr(one, "wkt", None) or plain(one)

    return msgspec.json.encode(value, enc_hook=numbers)


def state_of(snapshot):
    """All that the two workspaces share, and the estimates of each."""
    own = (snapshot.own, snapshot.targets) if hasattr(snapshot, "targets") else snapshot.estimate
    return encoded((snapshot.time, snapshot.alerts, snapshot.decision, snapshot.trees, own))


class Watched:
    """A player in its thread, with all the rows that it puts out."""

    def __init__(self, run, speed=1.0, paused=False):
        self.rows, self.complaints, self._news = [], [], threading.Event()
        deliver = run._deliver

        def noting(outputs):
            self.rows += [encoded(one) for one in outputs if isinstance(one, Row)]
            return deliver(outputs)

        run._deliver = noting
        self.player = Player(run, self._news.set, self.complaints.append)
        self.player.set_speed(speed)
        self.player.pause(paused)

    def __enter__(self):
        self.player.start()
        return self

    def __exit__(self, *error):
        self.player.close()

    def settled(self):
        assert self.player.barrier().wait(120)
        return self.player.take()

    def until(self, condition):
        deadline = time.monotonic() + 120
        while not ((playback := self.player.take()) and condition(playback)):
            assert time.monotonic() < deadline, self.complaints
            self._news.wait(0.05)
            self._news.clear()
        return playback


def record(path, name, seconds, settings=PLOTS):
    run = Run(open_input(f"demo:{name}"), Setup(settings))
    run.record(path)
    for _ in play_through(run, seconds, accept_paths=True):
        pass
    run.close()
    return path


@pytest.fixture(scope="module")
def voyage(tmp_path_factory):
    return record(tmp_path_factory.mktemp("voyage") / "a.mcap", "bridge", 130)


@pytest.mark.parametrize("name", demos())
def test_a_demo_its_replay_at_two_speeds_and_a_replay_with_seeks_agree(name, tmp_path):
    seconds = 32 if demos()[name].kind == "boats" else 9
    run = Run(open_input(f"demo:{name}"), Setup(PLOTS))
    run.record(tmp_path / "a.mcap")
    with Watched(run, speed=50) as live:
        offered = live.until(
            lambda now: now.time > 0.8 * seconds or now.ended
        ).snapshot.decision.offered
        if offered:
            live.player.send(command_packet(0.0, Accept(offered[0].id)))
        live.until(lambda now: now.time > seconds or now.ended)
    final = state_of(run.pipeline.station.snapshot())
    assert live.rows
    assert not live.complaints
    for speed in (40, 1000):
        with Watched(Run(Session(tmp_path / "a.mcap")), speed) as replay:
            end = replay.until(lambda now: now.ended)
            assert replay.rows == live.rows
            assert state_of(end.snapshot) == final
            if speed == 1000:
                replay.until(lambda now: now.scouted >= now.end)
                for moment in (0.3 * seconds, end.end - 0.35):
                    replay.player.seek(moment)
                    replay.settled()
                replay.player.pause(False)
                again = replay.until(lambda now: now.ended)
                assert state_of(again.snapshot) == final


def test_a_seek_gives_the_state_of_playing_to_that_moment(voyage):
    with Watched(Run(Session(voyage)), paused=True) as played:
        played.player.skip(41.3)
        expected = played.settled().snapshot
    assert expected.decision.accepted is not None
    with Watched(Run(Session(voyage)), paused=True) as sought:
        sought.player.seek(120.0)
        sought.until(lambda now: now.time == 120 and not now.provisional)
        sought.player.seek(41.3)
        assert state_of(sought.settled().snapshot) == state_of(expected)
        sought.player.seek(2.0)
        early = sought.settled().snapshot
    assert (early.alerts, early.decision.accepted) == ((), None)


def test_a_far_seek_shows_a_marked_likeness_and_then_the_true_state(voyage):
    truth = Run(Session(voyage))
    for _ in play_through(truth, 120.0):
        pass
    shown = []
    player = Player(Run(Session(voyage)), lambda: shown.append(player.take()), print)
    player.pause(True)
    player.seek(120.0)
    player.start()
    deadline = time.monotonic() + 120
    while not (shown and not shown[-1].provisional) and time.monotonic() < deadline:
        player.barrier().wait(1)
    player.close()
    assert [one.provisional for one in shown[:2]] == [True, True]
    assert shown[0].snapshot.land is not None
    assert len(shown[1].snapshot.targets) >= 3
    assert state_of(shown[-1].snapshot) == state_of(truth.pipeline.station.snapshot())


def test_a_setting_changed_in_a_replay_holds_after_a_seek_back(voyage):
    with Watched(Run(Session(voyage)), paused=True) as replay:
        replay.player.skip(20)
        replay.player.send(command_packet(0.0, Configure({"radar.range_scale": 1.1})))
        replay.player.seek(10.0)
        altered = replay.settled()
        replay.player.restore()
        restored = replay.settled()
    assert (altered.snapshot.reach, altered.altered) == (pytest.approx(880), True)
    assert (restored.snapshot.reach, restored.altered, restored.time) == (800, False, 10)


def test_an_override_outranks_a_recorded_change():
    setup, change = Setup({"vessel.length": 9}), Configure({"vessel.length": 20, "sim.seed": 3})
    assert list(setup.admit([command_packet(1.0, change)])) == [
        command_packet(1.0, Configure({"sim.seed": 3}))
    ]


def test_a_loop_keeps_to_its_range(voyage):
    with Watched(Run(Session(voyage)), speed=50) as replay:
        replay.player.loop = (4.0, 8.0)
        replay.until(lambda now: len(replay.rows) > 3 * len(set(replay.rows)))
    times = [msgspec.json.decode(row)["time_s"] for row in replay.rows]
    assert max(times) < 8.5


def test_checkpoints_are_thinned_to_fit_their_room(voyage, monkeypatch):
    reel = Reel(Session(voyage), Setup())
    reel.scout(600)
    assert reel.distance(125) < 15
    size = len(pickle.dumps(reel._checkpoints))
    monkeypatch.setattr("console.runtime.reel.CHECKPOINT_BYTES", size // 3)
    reel = Reel(Session(voyage), Setup())
    reel.scout(600)
    assert len(pickle.dumps(reel._checkpoints)) < size / 2
    assert [mark.kind for mark in reel.marks[:2]] == ["alarm", "decision"]


def test_playing_in_stretches_loses_no_packet(voyage):
    def rows(*stops):
        run = Run(Session(voyage))
        outputs = (one for until in stops for some in play_through(run, until) for one in some)
        return [encoded(one) for one in outputs if isinstance(one, Row)]

    assert rows(*range(13)) == rows(12)


def test_a_replay_never_sends(voyage):
    session, sent = Session(voyage), []
    session.send = sent.append
    outputs = [one for some in play_through(Run(session), 40) for one in some]
    assert any(type(one).__name__ == "Steer" for one in outputs)
    assert sent == []


def test_an_exception_in_estimation_is_an_alarm_and_the_run_goes_on(caplog):
    run = Run(open_input("demo:bridge"), Setup(PLOTS))
    run.pipeline.station.lookout.update = lambda *arguments: 1 / 0
    with Watched(run, speed=50) as watched:
        alerts = watched.until(lambda now: now.time > 8).snapshot.alerts
    assert [(one.level, "ZeroDivisionError" in one.text) for one in alerts[:1]] == [("alarm", True)]
    assert caplog.text.count("Estimation failed") == 1
