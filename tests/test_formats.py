"""What users have stored must open in every later release. A file in samples/ is never edited."""

import json
from pathlib import Path

import msgspec
import pytest

from console.preferences import Preferences
from console.runtime import open_run, play_through
from core.airflow import sketches
from core.errors import InputError
from core.localisation import tree as poses
from core.messages import Mark, Notice
from core.obstacles import tree as obstacles
from core.settings import Settings
from core.tracking import doubts as tracks
from core.world import tree as objects
from devices.decoders import command_types, unpack
from devices.geojson import chart_text, read_map, room_text
from devices.inputs import open_input, open_map
from devices.knowledge import read_knowledge
from devices.links.profiles import read_profile
from devices.packets import Packet
from devices.settings_file import read_settings
from devices.text import NewerFormatError

SAMPLES = Path(__file__).with_name("samples")
LINES = (SAMPLES / "packets-1.txt").read_text("utf-8").splitlines()
PACKETS = [Packet(0.0, line.split()[0], line.partition(" ")[2].encode()) for line in LINES]
COMMANDS = [json.loads(packet.data) for packet in PACKETS if packet.source == "command"]


def played(name):
    run = open_run(SAMPLES / name)
    outputs = [output for some in play_through(run) for output in some]
    snapshot = run.station.snapshot()
    assert snapshot.warnings == ()
    return snapshot, [output.text for output in outputs if isinstance(output, Mark)]


@pytest.mark.parametrize("name", ["bridge-1.mcap", "boats-1.toml"])
def test_a_session_and_a_scenario_of_the_bridge(name):
    snapshot, marks = played(name)
    assert snapshot.settings.vessel.length == 12.5
    assert sum(target.status == "tracked" for target in snapshot.targets) == 1
    assert ("Sample" in marks) == name.endswith(".mcap")


def test_a_session_of_the_lab():
    snapshot, marks = played("lab-1.mcap")
    assert snapshot.room is not None
    assert snapshot.estimate is not None
    assert "Sample" in marks


@pytest.mark.parametrize(
    ("kind", "sensor"),
    [
        ("robot", "Laser"),
        ("tabletop", "Objects"),
        ("ants", "Objects"),
        ("roboflag", "Objects"),
        ("odour", "Gas"),
    ],
)
def test_the_scenarios_of_the_lab(kind, sensor):
    snapshot, _ = played(f"{kind}-1.toml")
    assert (sensor, "ok") in [(one.name, one.state) for one in snapshot.sensors]


@pytest.mark.parametrize("packet", PACKETS, ids=lambda packet: packet.source)
def test_each_kind_of_recorded_packet_is_read_with_all_its_fields(packet):
    (message,) = unpack(packet)
    assert not isinstance(message, Notice), message.text
    if packet.source in ("command", "link", "overload"):
        assert json.loads(msgspec.json.encode(message)).items() >= json.loads(packet.data).items()


def test_every_command_has_a_name_of_its_own_and_a_frozen_sample():
    names = sorted(kind.__struct_config__.tag for kind in command_types())
    assert names == sorted({command["type"] for command in COMMANDS})


def test_recorded_verdicts_find_their_trees():
    names = {sketches.TREE, obstacles.TREE, poses.TREE, tracks.TREE, objects.TREE}
    assert {command["tree"] for command in COMMANDS if command["type"] == "Judge"} == names


def test_settings_and_preferences():
    settings = Settings().changed(read_settings(SAMPLES / "settings-1.toml"))
    assert (settings.vessel.length, settings.localisation.filter) == (12.5, "ukf")
    preferences = Preferences(SAMPLES / "preferences-1.toml")
    assert (preferences.problem, preferences.get("palette", "")) == (None, "night")


def test_maps_and_routes():
    room, shore = read_map(SAMPLES / "room-1.geojson"), read_map(SAMPLES / "shore-1.geojson")
    assert (room.outline.area, len(room.obstacles), room.landmarks) == (6, 1, {7: (2.5, 1)})
    assert [(duct.name, duct.role) for duct in room.ducts] == [("Süd", "inlet"), ("door", None)]
    assert (shore.area.bounds, shore.is_water) == ((5.003, 53.001, 5.006, 53.002), False)
    for text in (room_text(room), chart_text(shore)):
        assert json.loads(text)["crossfix_version"] == 1
    (route,) = unpack(open_map(SAMPLES / "route-1.gpx"))
    assert route.waypoints.tolist() == [[53, 5], [53.01, 5.02]]


@pytest.mark.parametrize(
    ("name", "read"),
    [
        ("bridge-1.mcap", open_input),
        ("boats-1.toml", open_input),
        ("room-1.geojson", open_input),
        ("shore-1.geojson", open_input),
        ("knowledge-1.toml", read_knowledge),
        ("profile-1.toml", read_profile),
        ("settings-1.toml", read_settings),
    ],
)
def test_a_newer_version_is_refused_by_name(tmp_path, name, read):
    content = (SAMPLES / name).read_bytes()
    for words in (b"version = ", b'version": ', b'version":'):
        content = content.replace(words + b"1", words + b"2")
    (tmp_path / name).write_bytes(content)
    with pytest.raises(NewerFormatError, match=f"{name}: version 2 needs a newer Crossfix"):
        read(tmp_path / name)


def test_a_version_that_is_no_number_is_a_mistake_and_not_a_newer_file(tmp_path):
    (tmp_path / "a.toml").write_text('version = "one"', encoding="utf-8")
    with pytest.raises(InputError, match="'one' is not a whole number"):
        read_settings(tmp_path / "a.toml")
