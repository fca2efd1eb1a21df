import contextlib
import gzip
import json
import random
import subprocess
import sys
from pathlib import Path

import pytest
from mcap.reader import make_reader

from console.cli import main
from core.errors import InputError
from core.settings import Settings
from devices.packets import Packet
from devices.sessions import Session
from devices.sessions.layout import Preface
from devices.sessions.writer import SessionWriter

ROOT = Path(__file__).parents[3]


def packets_of(path):
    packets = list(Session(path).packets(Settings()))
    notices = [one.data.decode() for one in packets if one.protocol == "notice"]
    return [one for one in packets if one.protocol != "notice"], " ".join(notices)


@pytest.fixture
def written(tmp_path):
    """A session, its packets, and how many of them had been flushed at each size of the file."""
    path, chance = tmp_path / "sesión ø.mcap", random.Random(1)
    writer = SessionWriter(path, Preface("bridge", "A title", {"vessel.length": 12.0}))
    packets = [
        Packet((number - 40) / 8, "nmea/COM 3", chance.randbytes(50)) for number in range(400)
    ]
    flushed = {0: 0}
    for count, packet in enumerate(packets, 1):
        writer.write(packet)
        if count % 10 == 0:
            writer.flush()
            flushed[path.stat().st_size] = count
    writer.close()
    return path, packets, flushed


@pytest.mark.parametrize("packed", [False, True])
def test_a_session_gives_back_what_went_in(written, packed):
    path, packets, _ = written
    if packed:
        path.write_bytes(gzip.compress(path.read_bytes()))
    session = Session(path)
    assert packets_of(path) == (packets, "")
    assert (session.title, session.defaults, session.span) == (
        "A title",
        {"vessel.length": 12},
        (-5, 44.875),
    )


def test_cut_at_200_random_places_all_that_was_flushed_is_recovered(written, tmp_path):
    path, packets, flushed = written
    content, cut = path.read_bytes(), tmp_path / "cut.mcap"
    for size in random.Random(2).sample(range(8, len(content)), 200):
        cut.write_bytes(content[:size])
        promised = max(count for at, count in flushed.items() if at <= size)
        try:
            found, notices = packets_of(cut)
        except InputError:
            assert promised == 0
        else:
            assert len(found) >= promised
            assert found == packets[: len(found)]
            assert "not closed" in notices


def test_a_damaged_stretch_is_skipped_and_reported(written, tmp_path):
    path, packets, flushed = written
    content, chance, broken = path.read_bytes(), random.Random(3), tmp_path / "broken.mcap"
    for start in chance.sample(range(40, sorted(flushed)[-2] - 300), 60):
        broken.write_bytes(content[:start] + chance.randbytes(300) + content[start + 300 :])
        found, notices = packets_of(broken)
        assert len(found) >= len(packets) - 20
        assert set(found) <= set(packets)
        assert "damaged" in notices or found == packets


def test_random_bytes_changed_anywhere_never_crash_the_reader(written, tmp_path):
    path, packets, _ = written
    chance, broken = random.Random(4), tmp_path / "broken.mcap"
    for _ in range(150):
        content = bytearray(path.read_bytes())
        for _ in range(40):
            content[chance.randrange(8, chance.choice([400, len(content)]))] = chance.randrange(256)
        broken.write_bytes(content)
        with contextlib.suppress(InputError):
            assert {one.data for one in packets_of(broken)[0]} <= {one.data for one in packets}


def test_a_session_is_never_overwritten(written):
    path, packets, _ = written
    with pytest.raises(InputError, match="never overwritten"):
        SessionWriter(path, Preface("lab", "", {}))
    assert packets_of(path)[0] == packets


def test_a_newer_format_is_refused_by_name(tmp_path):
    writer = SessionWriter(tmp_path / "a.mcap", Preface("lab", "", {}, version=2))
    writer.write(Packet(0.0, "tick", b""))
    writer.close()
    with pytest.raises(InputError, match="version 2 needs a newer"):
        Session(tmp_path / "a.mcap")


def test_a_setting_that_is_not_known_costs_that_setting_alone(tmp_path):
    settings = {"vessel.length": 12.0, "vessel.draught": 2.0, "sim.radar": "sonar"}
    writer = SessionWriter(tmp_path / "a.mcap", Preface("lab", "Title", settings))
    writer.write(Packet(-3.0, "tick", b""))
    writer.close()
    session = Session(tmp_path / "a.mcap")
    assert (session.workspace, session.title, session.span) == ("lab", "Title", (-3, -3))
    assert session.defaults == {"vessel.length": 12}
    assert all(key in packets_of(session.path)[1] for key in ("vessel.draught", "sim.radar"))


def test_a_killed_process_loses_at_most_a_second(tmp_path):
    program = """
import sys, time
from pathlib import Path
from devices.packets import Packet
from devices.sessions.layout import Preface
from devices.sessions.recorder import Recorder
recorder, start = Recorder(Path(sys.argv[1]), Preface("bridge", "", {})), time.monotonic()
while (now := time.monotonic() - start) < 60:
    recorder.add(Packet(now, "nmea", b"x" * 80))
    print(now, flush=True)
    time.sleep(0.01)
"""
    command = [sys.executable, "-c", program, str(tmp_path / "a.mcap")]
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=ROOT) as process:
        last = next(float(line) for line in process.stdout if float(line) > 1.9)
        process.kill()
    found, notices = packets_of(tmp_path / "a.mcap")
    assert found[-1].time > last - 1
    assert "not closed" in notices


def test_another_reader_finds_what_was_shown_as_json(tmp_path):
    flags = [
        "--until",
        "30",
        "--accept-paths",
        "--set",
        "sim.radar=plots",
        "--record",
        str(tmp_path / "a.mcap"),
    ]
    assert main(["run", "demo:bridge", "--out", str(tmp_path), *flags]) == 0
    shown = {}
    with (tmp_path / "a.mcap").open("rb") as file:
        for schema, channel, message in make_reader(file, validate_crcs=True).iter_messages():
            if channel.message_encoding == "json":
                assert json.loads(schema.data)["type"] == "object"
                shown.setdefault(channel.topic, []).append(json.loads(message.data))
    assert {"/shown/ownship", "/shown/suggestions", "/shown/events"} < set(shown)
    assert shown["/commands"][0] == {"type": "Accept", "id": shown["/shown/suggestions"][0]["id"]}
    assert (
        len(shown["/shown/tracks"]) == len((tmp_path / "tracks.csv").read_text().splitlines()) - 1
    )
