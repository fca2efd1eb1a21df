"""Endurance and replay, on the bridge demo's lake with full radar video."""

import os
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import msgspec
import numpy as np
import psutil

from benchmarks.harness import Figure
from console.runtime import Run, run_to_folder
from console.runtime.player import Player
from devices.sessions import Session
from devices.simulators.boats import Voyage
from devices.simulators.boats.scene import Boat
from devices.simulators.scenario import demo_path, open_scenario

HOUR = 3600.0
HOURS = int(os.environ.get("CROSSFIX_BENCH_HOURS", 4))


def endless_lake() -> Voyage:
    demo = open_scenario(demo_path("bridge"))
    own = Boat([(0.0, 0.0), (60.0, 1200.0), (-200.0, 1200.0), (-100.0, -250.0)], 7.0, loop=True)
    scene = msgspec.structs.replace(demo.scene, own=own, duration=HOURS * HOUR)
    voyage = Voyage(scene, demo_path("bridge").with_name(scene.shore))
    voyage.title = "An endless lake"
    return voyage


def _endure(first_hour: Path) -> Iterator[Figure]:
    """The time is that of estimation alone, without the simulator's."""
    run, memory, busy = Run(endless_lake()), np.zeros(HOURS), np.zeros(HOURS)
    run.record(first_hour)
    for packet in run.packets:
        hour = min(int(packet.time // HOUR), HOURS - 1)
        if hour and run.recorder is not None and run.recorder.path == first_hour:
            run.record(first_hour.with_name("rest.mcap"))
        start = time.thread_time()
        outputs = run.feed(packet)
        busy[hour] += time.thread_time() - start
        if outputs:
            memory[hour] = max(memory[hour], psutil.Process().memory_info().rss / 2**20)
    run.close()
    yield Figure(f"most memory in {HOURS} hours, recording", memory.max(), "MB", at_most=600)
    yield Figure("memory in the last hour over the first", memory[-1] / memory[0], at_most=1.1)
    yield Figure("time a scan, first hour", busy[0] / HOUR * 2500, "ms")
    yield Figure("time a scan in the last hour over the first", busy[-1] / busy[0], at_most=1.2)


def _seek(player: Player, shown: list, moment: float) -> list[tuple[float, object]]:
    shown.clear()
    start = time.perf_counter()
    player.seek(moment)
    player.barrier().wait()
    return [(when - start, now) for when, now in shown if abs(now.time - moment) < 0.2]


def _seeks(session: Session) -> Iterator[Figure]:
    shown: list = []
    player = Player(Run(session), lambda: shown.append((time.perf_counter(), player.take())), print)
    player.pause(True)
    player.start()
    player.barrier().wait()
    moments = np.random.default_rng(0).uniform(600, HOUR, 12)
    for state in ("just opened", "scouted"):
        seeks = [_seek(player, shown, moment) for moment in moments]
        picture = max(
            next(when for when, now in one if len(now.snapshot.video.frames) >= 64) for one in seeks
        )
        tracks = max(
            [when for when, now in one][: 2 if one[0][1].provisional else 1][-1] for one in seeks
        )
        yield Figure(
            f"{state}: slowest of 12 seeks, to the picture", 1000 * picture, "ms", at_most=200
        )
        yield Figure(f"{state}: slowest of 12 seeks, to the tracks", tracks, "s", at_most=2)
        start = time.perf_counter()
        while player.take().scouted < session.span[1] - 1:
            time.sleep(0.2)
        if state == "just opened":
            yield Figure("scouting the hour, while paused", time.perf_counter() - start, "s")
    player.close()


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        path = Path(name) / "hour.mcap"
        yield from _endure(path)
        yield Figure("size of an hour's session", path.stat().st_size / 2**20, "MB")
        start = time.perf_counter()
        session = Session(path)
        yield Figure("opening it", time.perf_counter() - start, "s", at_most=1)
        yield from _seeks(session)
        start = time.process_time()
        summary = run_to_folder(Run(session), Path(name))
        speed = summary["seconds"] / (time.process_time() - start)
        yield Figure("replay without a window, times real time", speed, "x", at_least=100)
