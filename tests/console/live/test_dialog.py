import shutil
import threading
from pathlib import Path

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog

from console.cli import main
from console.live import shelf
from console.live.running import LiveRun
from console.runtime import loading
from console.widgets.settings_dialog import SettingsDialog
from core.decisions import Accept
from core.geometry import length
from devices.gpx import read_route
from devices.links.profiles import Nmea, Profile, read_profile
from devices.nmea.framer import sentence
from devices.simulators.served.cables import Cable

SAMPLE = Path(__file__).parents[2] / "samples" / "profile-1.toml"


@pytest.fixture
def compass(tmp_path):
    cable = Cable("Compass", "udp", tmp_path, 4800)
    yield cable
    cable.plug(False)


def choose(box, text):
    box.setCurrentText(text)
    box.activated.emit(box.currentIndex())


def test_from_the_start_screen_to_live_with_no_file(console, qtbot, until, compass, monkeypatch):
    monkeypatch.setattr(loading, "REHEARSALS", {"bridge": {}})
    threads = set(threading.enumerate())
    console.window.connect_action.trigger()
    dialog = console.window.connection
    assert not dialog.isModal()
    console.click(dialog.go)
    assert dialog.problem.text().startswith("Radar: choose the network interface")

    console.click(dialog.remove)
    choose(dialog.editor.choices["via"], "UDP")
    qtbot.keyClicks(dialog.editor.address, compass.address)
    qtbot.keyClick(dialog.editor.address, Qt.Key.Key_Return)
    assert set(threading.enumerate()) == threads  # nothing is opened unasked

    def speaking(condition):
        until(lambda: compass.write(sentence("HEHDT", "10.0", "T")) or condition())

    console.click(dialog.test)
    speaking(lambda: dialog.table.rows[0].cells[1] == "Connected")
    assert dialog.table.rows[0].cells[2] != "0.0/s"
    console.click(dialog.installation)
    editor = dialog.findChild(SettingsDialog).fields["radar.bearing_offset"].editor
    editor.selectAll()
    qtbot.keyClicks(editor, "2,5\r")
    console.click(dialog.go)
    speaking(lambda: console.stage and console.stage.playback and console.snapshot.readings.heading)
    assert console.snapshot.settings.radar.bearing_offset == 2.5
    assert console.stage.playback.recording.is_file()
    assert not console.stage.devices.output.isEnabled()

    console.stage.configure({"vessel.length": 12.0})
    console.settle().window.connect_action.trigger()
    dialog = console.window.connection
    speaking(lambda: dialog.table.rows[0].cells[1] == "Connected")
    console.click(dialog.save)
    assert shelf.find("My boat") == Profile(
        name="My boat",
        settings={"radar.bearing_offset": 2.5, "vessel.length": 12.0},
        devices=(Nmea("NMEA", "udp", compass.address),),
    )


def test_a_broken_profile_of_ours_is_kept_aside_and_a_newer_one_left(console):
    shelf.folder().mkdir(parents=True)
    shutil.copy(SAMPLE, shelf.path_for("Möwe"))
    (shelf.folder() / "cut.toml").write_text('name = "cu', encoding="utf-8")
    (shelf.folder() / "new.toml").write_text("version = 9", encoding="utf-8")
    console.window.connect_action.trigger()
    dialog = console.window.connection
    assert "It is kept as cut.toml.broken" in dialog.problem.text()
    names = {path.name for path in shelf.folder().iterdir()}
    assert names == {"möwe.toml", "cut.toml.broken", "new.toml"}
    assert [row.cells[0] for row in dialog.table.rows] == ["Radar", "Fluxgate", "OpenCPN"]

    choose(dialog.profiles, "New robot")
    dialog.editor.address.setEditText("COM9")
    dialog.name.setText("möwe")
    console.click(dialog.save)
    assert "Another profile is named" in dialog.problem.text()
    assert read_profile(shelf.path_for("Möwe")).workspace == "bridge"


def test_opening_a_profile_offers_it_and_connects_nothing(console):
    console.window.open_names([str(SAMPLE)])
    assert console.window.connection.name.text() == "Möwe"
    assert (console.stage, console.window.connection.trial.links) == (None, {})


@pytest.mark.parametrize("record", [True, False])
def test_failing_to_record_is_an_alarm_and_not_a_refusal(tmp_path, compass, record):
    (taken := tmp_path / "taken.mcap").write_bytes(b"evidence")
    profile = Profile(record=False, devices=(Nmea("Compass", "udp", compass.address),))
    run = LiveRun(profile, session=taken if record else None)
    for _ in range(2):
        run.feed(next(run.packets))
    assert (run.recorder, taken.read_bytes()) == (None, b"evidence")
    run.close()
    assert [one.level for one in run.pipeline.station.alerts.standing()] == ["alarm"] * record


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["live", "nowhere"], "no such file or saved profile"),
        (["live", "--no-record"], "need a profile"),
        (["simulate", "nothing"], "no such demo"),
        (["simulate", "--until", "0", "--interface", "none0"], "no network interface none0"),
    ],
)
def test_bad_commands_are_refused_in_a_line(capsys, arguments, cause):
    assert main(arguments) == 2
    assert cause in capsys.readouterr().err


def test_simulate_does_not_write_over_a_real_profile(tmp_path, capsys):
    path = shutil.copy(SAMPLE, tmp_path)
    assert main(["simulate", "--until", "0", "--profile", path]) == 2
    assert "left as it is" in capsys.readouterr().err
    assert Path(path).read_bytes() == SAMPLE.read_bytes()


def test_a_capture_shows_the_radars_controls_read_only(console, data):
    console.open(data / "captures" / "set_gain_auto.pcap", at=10)
    console.workspace.raise_panel(console.stage.devices)
    controls = console.settle().stage.devices.radar
    assert (controls.heading.text(), controls.range.currentText()) == ("BR24: transmit", "50 m")
    gain = controls.levels["gain"]
    assert (gain.slider.value(), gain.auto.isChecked()) == (63, True)
    assert not (controls.transmit.isEnabled() or controls.range.isEnabled())


def test_the_accepted_path_is_saved_as_gpx(console, tmp_path):
    console.open("demo:bridge", settings={"sim.radar": "plots"})
    while not console.skip(5).snapshot.decision.offered:
        assert console.snapshot.time < 90
    console.stage.desk.send(Accept(console.snapshot.decision.offered[0].id))
    console.settle()
    next(one for one in console.workspace.menu_actions if "path as GPX" in one.text()).trigger()
    console.stage.findChild(QFileDialog).fileSelected.emit(str(tmp_path / "path.gpx"))
    route = console.snapshot.frame.to_local(*read_route(tmp_path / "path.gpx").T)
    assert length(route[-1] - console.snapshot.decision.accepted.path.points[-1]) < 0.1
