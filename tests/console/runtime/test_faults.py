import csv
import json
import random
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

from console.runtime import Run, Setup
from console.runtime.batch import play_through
from console.runtime.pipeline import Pipeline
from console.runtime.tables import Tables
from core.messages import Mark, Tick
from core.settings import Settings
from devices.inputs import open_input
from devices.packets import Packet
from devices.sessions import Session, recorder
from devices.sessions.writer import SessionWriter

ROOT = Path(__file__).parents[3]


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_a_full_disk_is_an_alarm_tracking_goes_on_and_what_was_flushed_opens(tmp_path):
    program = """
import resource, sys
from console.cli import main
main(["run", "demo:bridge", "--until", "25", "--out", sys.argv[1]])  # so that kernels are cached
resource.setrlimit(resource.RLIMIT_FSIZE, (400_000, 400_000))
main(["run", "demo:bridge", "--until", "40", "--out", sys.argv[1], "--record", sys.argv[2]])
"""
    command = [sys.executable, "-c", program, str(tmp_path), str(tmp_path / "a.mcap")]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    assert "Recording stopped" in result.stderr
    assert "Traceback" not in result.stderr
    assert "alarm,Recording stopped" in (tmp_path / "events.csv").read_text(encoding="utf-8")
    assert float((tmp_path / "tracks.csv").read_text().splitlines()[-1].split(",")[0]) > 37
    session = Session(tmp_path / "a.mcap")
    last = session.blocks[-1]
    assert 400_000 - (last.offset + last.size) < 1.5 * max(block.size for block in session.blocks)
    assert sum(packet.protocol == "navico" for packet in session.packets(Settings())) > 100


@pytest.mark.skipif(sys.platform == "win32", reason="an open file cannot be deleted")
def test_a_vanished_file_is_an_alarm_until_recording_starts_again(tmp_path):
    run = Run(open_input("demo:bridge"), Setup({"sim.radar": "plots"}))
    run.record(tmp_path / "a.mcap")
    (tmp_path / "a.mcap").unlink()
    deadline, alerts = time.monotonic() + 60, run.pipeline.station.alerts
    while run.recorder.failure is None and time.monotonic() < deadline:
        time.sleep(0.02)
    next(play_through(run))
    assert alerts.get("fault/recording").level == "alarm"
    run.record(tmp_path / "b.mcap")
    run.close()
    assert alerts.get("fault/recording") is None


@pytest.mark.parametrize("backlog", [4, 100_000])
def test_a_disk_that_hangs_is_an_alarm_and_holds_nothing_up(tmp_path, monkeypatch, backlog):
    answers, write = threading.Event(), SessionWriter.write
    monkeypatch.setattr(SessionWriter, "write", lambda *what: answers.wait(60) and write(*what))
    monkeypatch.setattr(recorder, "STALL", 0.1)
    monkeypatch.setattr(recorder, "BACKLOG", backlog)
    run = Run(open_input("demo:bridge"), Setup({"sim.radar": "plots"}))
    run.record(tmp_path / "a.mcap")
    stalled, steps = run.recorder, play_through(run)
    while run.recorder is not None:
        next(steps)
        time.sleep(0.01)
    assert "does not answer" in run.station.alerts.get("fault/recording").text
    next(steps)
    answers.set()
    stalled._thread.join()
    assert len(list(Session(tmp_path / "a.mcap").packets())) > 1


def test_silence_is_ticked_alike_however_it_is_stepped_through_and_a_jump_is_one_step():
    def ticks(steps):
        pipeline, seen = Pipeline("bridge", Settings()), []
        pipeline.station.handle = lambda message: (
            seen.append(message.time) or [] if isinstance(message, Tick) else []
        )
        pipeline.feed(Packet(5.03, "tick", b""))
        for step in steps:
            pipeline.advance(step)
        pipeline.feed(Packet(1e9, "tick", b""))
        return seen

    assert ticks([]) == ticks([5.5, 6.77, 20, 500])
    assert len(ticks([])) == 302


@pytest.mark.parametrize(("name", "seconds"), [("bridge", 8), ("localisation", 4), ("table", 3)])
def test_garbled_packets_and_a_jumping_clock_crash_nothing(name, seconds):
    run, chance = Run(open_input(f"demo:{name}")), random.Random(5)
    shift = 0.0
    for packet in run.packets:
        if packet.time > seconds:
            break
        data = bytearray(packet.data)
        if chance.random() < 0.15 and packet.protocol not in ("map", "knowledge"):
            for _ in range(chance.randrange(1, 4)):
                data[chance.randrange(min(len(data), 200))] = chance.choice(b"-e9.,\xff\x00")
        shift += chance.choice([-50.0, 4000.0]) if chance.random() < 0.01 else 0.0
        run.feed(Packet(packet.time + shift, packet.source, bytes(data)))
    for source in (
        "command",
        "plots",
        "echoes",
        "route",
        "map",
        "knowledge",
        "occupancy",
        "mystery",
    ):
        for data in (
            b"",
            b"{}",
            b'{"type": "Accept"}',
            b"[" * 5000,
            b'{"type": "Configure", "values": {"a": 1}}',
        ):
            run.feed(Packet(0.0, source, data))
    station = run.pipeline.station
    assert station.snapshot().time >= 0
    assert any("mystery" in warning for warning in station.warnings)
    json.dumps(station.summary(), allow_nan=False)


def test_text_stays_text_in_csv(tmp_path):
    texts = ['=HYPERLINK("x")', "a,b\nc", "Sjöjungfrun"]
    with Tables(tmp_path) as tables:
        for text in texts:
            tables.add(Mark(1.0, "bookmark", text))
    with (tmp_path / "events.csv").open(encoding="utf-8", newline="") as file:
        assert [row["text"] for row in csv.DictReader(file)] == ["'" + texts[0], *texts[1:]]
