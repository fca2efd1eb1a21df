import csv
import gzip
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import shapely
from PySide6.QtGui import QImage

from console.cli import main
from console.cli.progress import Progress
from console.runtime import Run, Setup
from console.runtime.batch import RESULT_FILES, play_through
from core.settings import Settings
from devices.inputs import open_inputs
from devices.sessions import Session
from devices.settings_file import read_settings
from devices.simulators.scenario import demos
from resources import DEMOS

ROOT = Path(__file__).parents[2]
SAMPLES = ROOT / "tests" / "samples"
HEADER = "time_s,east_m,north_m,own_east_m,own_north_m\n"
PLOTS = HEADER + "".join(f"{2.5 * scan},{100 + 10.5 * scan},300,0,0\n" for scan in range(20))


def crossfix(*arguments):
    return main([str(argument) for argument in arguments])


def rows(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_plots_in_and_tracks_out(tmp_path):
    (tmp_path / "plots").write_bytes(gzip.compress((PLOTS + "50,,,0,0\n").encode()))
    assert crossfix("run", tmp_path / "plots", "--out", tmp_path / "out") == 0
    last = {
        key: float(value or "nan")
        for key, value in rows(tmp_path / "out" / "tracks.csv")[-2].items()
    }
    east = 100 + 10.5 * 19
    assert (last["time_s"], last["east_m"], last["north_m"]) == pytest.approx(
        (47.5, east, 300), abs=2
    )
    assert (last["course_deg"], last["speed_mps"]) == pytest.approx((90, 4.2), abs=0.6)
    assert last["bearing_deg"] == pytest.approx(np.degrees(np.arctan2(east, 300)), abs=0.5)
    assert (last["cpa_m"], last["tcpa_s"]) == pytest.approx((300, -east / 4.2), abs=6)
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert (summary["scans"], summary["seconds"], summary["warnings"]) == (21, 50, [])
    assert len(rows(tmp_path / "out" / "ownship.csv")) == 21


@pytest.mark.parametrize(
    ("content", "flags", "words"),
    [
        (None, [], "in: No such file"),
        ("", [], "in: empty"),
        ("Dear diary", [], "in: line 1: not a session"),
        (HEADER + "0,1,2,3,4\n1,x,2,3,4\n", [], "in: line 3: east_m is 'x'"),
        ("time_s,east_m\n0,1\n", [], "no header with the columns"),
        (
            '{"ownShip": {"waypoints": [{"position": {"lat": 1}}]}}',
            [],
            "ownShip.waypoints[0].position: Object missing",
        ),
        ('kind = "boats"\norigin = [1, 2]\n[own]\nwaypoints = []', [], "own.waypoints"),
        (PLOTS, ["--set", "radar.beamwidth=3"], "the nearest is 'radar.beam_width'"),
        (PLOTS, ["--set", "vessel.length=-3"], "vessel.length = -3: Expected float >= 1"),
        (PLOTS, ["--set", "vessel.length=nan"], "not a finite number"),
        (PLOTS, ["--accept-paths"], "in a simulation only"),
        (PLOTS, ["--until", "soon"], "not a number of seconds"),
        (PLOTS, ["--map", DEMOS / "bridge.toml"], "not a map"),
        (PLOTS, ["--set", "localisation.filter=pf"], "expected one of ekf, ukf, mht"),
        (PLOTS, ["--set", "vessel.length={}"], "sets nothing"),
        (PLOTS, ["--unt", "3"], "unrecognized arguments: --unt"),
        (PLOTS, ["--record", DEMOS / "bridge.toml" / "a.mcap"], "cannot record here"),
        ("[[devices]]\n", [], "`crossfix live`"),
        ("PK\x03\x04", [], "save the sheet as CSV"),
    ],
)
def test_bad_input_is_one_line_and_exit_code_2(tmp_path, capsys, content, flags, words):
    if content is not None:
        (tmp_path / "in").write_text(content)
    assert crossfix("run", tmp_path / "in", "--out", tmp_path / "out", *flags) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line
    assert not list(tmp_path.glob("out/*"))


@pytest.fixture
def plots(tmp_path):
    (tmp_path / "tracks.csv").write_text(PLOTS)
    return tmp_path / "tracks.csv"


def test_a_run_that_never_began_leaves_no_session_in_the_way(plots, tmp_path):
    assert crossfix("run", plots, "--out", plots, "--record", tmp_path / "a.mcap") == 2
    assert crossfix("run", plots, "--out", tmp_path / "out", "--record", tmp_path / "a.mcap") == 0


def test_results_never_overwrite_an_input(plots, capsys):
    assert crossfix("run", plots, "--out", plots.parent) == 2
    assert "choose another --out" in capsys.readouterr().err
    assert plots.read_text() == PLOTS


def test_results_of_an_earlier_run_are_pointed_out(plots, tmp_path, capsys):
    out = tmp_path / "out"
    assert crossfix("run", SAMPLES / "lab-1.mcap", "--out", out) == 0
    files = json.loads((out / "summary.json").read_text())["files"]
    assert set(files) == {path.name for path in out.iterdir()} <= set(RESULT_FILES)
    assert crossfix("run", plots, "--out", out) == 0
    assert "left from an earlier run: pose.csv" in capsys.readouterr().err


def test_ctrl_c_keeps_the_results_and_the_session(plots, tmp_path, monkeypatch):
    def interrupt(self, text):
        if text.startswith("30 s of 48"):
            raise KeyboardInterrupt

    monkeypatch.setattr(Progress, "__call__", interrupt)
    assert crossfix("run", plots, "--out", tmp_path / "a", "--record", tmp_path / "a.mcap") == 130
    assert "cut short: interrupted" in (tmp_path / "a" / "summary.json").read_text()
    assert float(rows(tmp_path / "a" / "tracks.csv")[-1]["time_s"]) == 30
    assert Session(tmp_path / "a.mcap").span == (0, 30)


def test_a_terminal_shows_progress_and_is_left_clean(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr("console.cli.progress.PERIOD", 0.001)
    shown = ""
    with Progress("Reading a.pcap"):
        while "Reading a.pcap" not in shown:
            shown += capsys.readouterr().err
    assert capsys.readouterr().err.split("\r")[-2].isspace()


def test_info_on_a_map(capsys):
    assert crossfix("info", SAMPLES / "room-1.geojson", "--json") == 0
    facts = {"kind": "room", "obstacles": 1, "landmarks": 1, "ducts": ["Süd", "door"]}
    assert json.loads(capsys.readouterr().out) == facts


def test_the_listed_settings_read_back_as_the_defaults(tmp_path, capsysbinary):
    assert crossfix("settings") == 0
    (tmp_path / "all.toml").write_bytes(capsysbinary.readouterr().out)
    assert Settings().changed(read_settings(tmp_path / "all.toml")) == Settings()


def test_every_demo_is_listed(capsys):
    assert crossfix("demo", "--list") == 0
    assert [line.split()[0] for line in capsys.readouterr().out.splitlines()] == list(demos())


def test_the_seed_decides_a_simulation(tmp_path):
    for number, seed in enumerate((1, 1, 2)):
        crossfix(
            "run",
            "demo:bridge",
            "--until",
            15,
            "--seed",
            seed,
            "--set",
            "sim.radar=plots",
            "--out",
            tmp_path / str(number),
        )
    first, second, third = ((tmp_path / name / "tracks.csv").read_bytes() for name in "012")
    assert first == second != third


def test_with_no_display_the_demo_says_so_saves_a_picture_and_prints_the_targets(tmp_path):
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {key: value for key, value in os.environ.items() if key not in hidden}
    if sys.platform != "linux":
        pytest.skip("there is always a display")
    command, environment["PYTHONPATH"] = [sys.executable, "-m", "console", "demo"], str(ROOT)
    result = subprocess.run(
        command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True
    )
    assert result.stderr == ""
    assert "there is no display" in result.stdout
    assert result.stdout.count(" kn") >= 4
    assert QImage(str(tmp_path / "crossfix-bridge.png")).size().toTuple() == (1366, 768)


def test_a_real_capture_gives_tracks_and_its_recording_the_same_bytes(data, tmp_path):
    capture, session = data / "captures" / "4g-heading.pcap.gz", tmp_path / "a.mcap"
    assert crossfix("run", capture, "--out", tmp_path / "a", "--record", session) == 0
    assert crossfix("run", session, "--out", tmp_path / "b") == 0
    assert rows(tmp_path / "a" / "tracks.csv")
    assert (tmp_path / "a" / "tracks.csv").read_bytes() == (
        tmp_path / "b" / "tracks.csv"
    ).read_bytes()


def test_another_makers_radar_is_refused(data, capsys):
    assert crossfix("info", data / "captures" / "garmin_xhd.pcap.gz", "--json") == 2
    assert "unsupported radar" in capsys.readouterr().err


def test_real_echoes_lie_on_the_charted_coast(data):
    """More of the picture lies on land as it is placed than when it is turned either way."""
    inputs = open_inputs(
        [
            data / "captures" / "halo_and_0183.pcap",
            data / "shoreline" / "wadden_harlingen_land.geojson",
        ]
    )
    run = Run(inputs.source, Setup(extras=inputs.extras))
    for _ in play_through(run):
        pass
    snapshot, echoes = run.pipeline.station.snapshot(), []
    for frame, bow in zip(snapshot.video.frames, snapshot.video.bows, strict=True):
        spokes, cells = np.nonzero(frame.cells)
        echoes.append(
            frame.reach * (cells + 0.5) / 1024 * np.exp(1j * (frame.angles[spokes] + bow))
        )
    islands = np.concatenate(echoes)
    islands = islands[(islands.imag > 5000) & (np.abs(islands) > 17_000)]  # narrow, so a sharp test

    def ashore(degrees):
        turned = islands * np.exp(1j * np.radians(degrees))
        return shapely.contains_xy(snapshot.land, turned.real, turned.imag).mean()

    assert ashore(0) > 0.75
    assert ashore(0) > max(ashore(-10), ashore(10)) + 0.1
