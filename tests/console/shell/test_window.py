import csv
import time
import wave
from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, QRect, Qt, QUrl
from PySide6.QtGui import QAction, QDropEvent, QImage
from PySide6.QtWidgets import QAbstractButton, QFileDialog, QInputDialog, QMenu

from console.home import sessions_folder
from console.preferences import Preferences
from console.runtime import Run, Setup
from console.runtime.batch import play_through
from console.shell.help_sheet import HelpSheet
from console.shell.sound import write_tones
from console.shell.window import MainWindow
from console.widgets.settings_dialog import SettingsDialog
from console.widgets.theme import theme
from core.settings import Settings
from devices.inputs import open_input
from devices.sessions import Session
from devices.simulators.scenario import demos
from resources import DEMOS

PLOTS = {"sim.radar": "plots"}
PATIENCE = 120_000  # ms


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    path, run = (
        tmp_path_factory.mktemp("session") / "lake.mcap",
        Run(open_input("demo:bridge"), Setup(PLOTS)),
    )
    run.record(path)
    for _ in play_through(run, 40):
        pass
    run.close()
    return path


@pytest.fixture(autouse=True)
def _no_rehearsal(monkeypatch):
    monkeypatch.setattr("console.runtime.loading.REHEARSALS", {"bridge": {}, "lab": {}})


def finish_job(console):
    console.qtbot.waitUntil(lambda: not console.window.jobs.busy, timeout=PATIENCE)
    return console.settle()


def drop(console, *paths):
    content = QMimeData()
    content.setUrls([QUrl.fromLocalFile(path) for path in paths])
    keys = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    console.window.dropEvent(QDropEvent(QPointF(9, 9), Qt.DropAction.CopyAction, content, *keys))
    return finish_job(console)


def choose(console, text, path):
    next(one for one in console.window.findChildren(QAction) if text in one.text()).trigger()
    dialog = next(one for one in console.window.findChildren(QFileDialog) if one.isVisible())
    assert not dialog.isModal()
    dialog.setFocus()
    dialog.selectFile(str(path))
    dialog.accept()
    return finish_job(console)


def brightness(widget):
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_Grayscale8)
    return np.array(image.constBits()).reshape(image.height(), -1)[:, : image.width()]


def test_a_card_starts_its_demo_and_home_ends_it(console):
    assert set(console.window.start.cards) == set(demos())
    finish_job(console.click(console.window.start.cards["bridge"]))
    console.qtbot.waitUntil(lambda: console.stage.playback.time > 0.3, timeout=PATIENCE)
    assert console.stage.strip.mode.text() == "SIMULATION"
    assert demos()["bridge"].summary in console.window.toast.text()
    console.window.activateWindow()
    assert console.settle().press("Ctrl+W").stage is None


def test_a_dropped_file_opens_and_becomes_a_recent_one(console, session):
    assert drop(console, session).stage.strip.mode.text() == "REPLAY"
    console.window.go_home()
    recent = console.window.start.recent
    finish_job(console.click(recent.viewport(), recent.visualItemRect(recent.item(0)).center()))
    assert console.stage.desk.source.path == session


def test_a_bad_file_is_named_and_the_run_goes_on(console, session, tmp_path):
    (tmp_path / "<i>notes").write_text("Dear diary")
    stage = console.open(session).stage
    assert drop(console, tmp_path / "<i>notes").stage is stage
    assert "<i>notes: line 1: not a session" in console.window.toast.text()


def test_a_dropped_map_is_added_to_the_run_and_stays_after_a_seek(console, session):
    before = console.open(session, at=5).snapshot.land.area
    drop(console, DEMOS / "river.geojson").stage.player.seek(2.0)
    assert console.settle().snapshot.land.area != before


def test_a_long_job_shows_progress_and_can_be_cancelled(console):
    jobs, done = console.window.jobs, []

    def work(report):
        for step in range(100_000):
            report(f"step {step}")
            time.sleep(0.001)

    jobs.start("Working", work, done.append)
    console.qtbot.waitUntil(lambda: jobs.text.text().startswith("step"), timeout=PATIENCE)
    console.click(jobs.cancel_button)
    jobs.shut_down()
    assert (jobs.isVisible(), done) == (False, [])


def test_the_timeline_seeks_steps_and_goes_to_a_mark(console, session):
    track = console.open(session).stage.timeline.track
    console.click(track, QPoint(round(track.x_of(30)), 24))
    assert console.snapshot.time == pytest.approx(30, abs=0.15)
    assert console.press(",").snapshot.time == pytest.approx(27.5, abs=0.25)
    assert console.press(".").snapshot.time == pytest.approx(30, abs=0.35)
    console.qtbot.waitUntil(lambda: bool(console.settle().stage.playback.marks), timeout=PATIENCE)
    alarm = console.stage.playback.marks[0]
    console.click(track, QPoint(round(track.x_of(alarm.time_s)) + 3, 10))
    assert console.snapshot.alerts[0].since == alarm.time_s


def test_play_runs_at_the_chosen_speed_sounds_the_alarm_and_stops_at_the_end(console, session):
    console.open(session, at=30)
    assert console.press("P").stage.buzzer.sounding
    assert not console.press("S").stage.buzzer.sounding
    assert console.press("A").snapshot.alerts[0].acknowledged
    for _ in range(6):
        console.press("Ctrl+Up")
    console.qtbot.waitUntil(lambda: console.stage.playback.ended, timeout=PATIENCE)
    assert (console.stage.playback.speed, console.stage.playback.paused) == (50, True)
    assert console.stage.timeline.clock.text() == "0:40 / 0:40"


def test_a_bookmark_in_a_replay_is_there_when_it_is_opened_again(console, session):
    console.open(session, at=12).press("Ctrl+B")
    dialog = console.stage.findChild(QInputDialog)
    dialog.setTextValue("Ferry")
    dialog.accept()
    marks = console.open(session).stage.events.marks
    assert [(mark.time_s, mark.text) for mark in marks if mark.kind == "bookmark"] == [
        (12, "Ferry")
    ]


def test_a_range_is_exported_in_each_form(console, session, tmp_path):
    track = console.open(session).stage.timeline.track
    ends = [QPoint(round(track.x_of(moment)), 24) for moment in (10.2, 20.7)]
    console.drag(track, *ends, Qt.KeyboardModifier.ShiftModifier)
    choose(console, "as a session", tmp_path / "part.mcap")
    choose(console, "CSV", tmp_path / "tables")
    choose(console, "Own track", tmp_path / "track.gpx")
    choose(console, "as a picture", tmp_path / "window.png")
    part = Session(tmp_path / "part.mcap")
    assert part.span == pytest.approx((10.2, 20.7), abs=0.35)
    assert "map" in {packet.protocol for packet in part.packets(Settings())}
    with (tmp_path / "tables" / "tracks.csv").open(encoding="utf-8") as file:
        assert {row["time_s"] for row in csv.DictReader(file)} == {"12.5", "15.0", "17.5", "20.0"}
    assert (tmp_path / "track.gpx").read_text().count("<trkpt") >= 10
    assert QImage(str(tmp_path / "window.png")).width() == 1366


def test_a_setting_applies_at_once_is_recorded_and_a_bad_one_is_explained(console):
    console.open("demo:bridge", at=3, settings=PLOTS).press("Ctrl+R")
    assert console.stage.strip.record.text() == "Recording"
    dialog = console.press("Ctrl+,").stage.findChild(SettingsDialog)
    field = dialog.fields["vessel.length"]
    for typed in ("12,5", "9000"):
        field.editor.clear()
        console.qtbot.keyClicks(field.editor, typed)
        console.qtbot.keyClick(field.editor, Qt.Key.Key_Return)
    assert (console.settle().snapshot.settings.vessel.length, field.editor.text()) == (12.5, "12.5")
    assert "<= 500" in dialog.problem.text()
    assert console.click(field.reset).snapshot.settings.vessel.length == 8
    console.window.go_home()
    (recording,) = sessions_folder().iterdir()
    commands = [
        one.data for one in Session(recording).packets(Settings()) if one.source == "command"
    ]
    assert commands == [
        b'{"type":"Configure","values":{"vessel.length":%s}}' % n for n in (b"12.5", b"8.0")
    ]


def test_complaint_9_no_menu_or_dialog_is_bright_at_night(console, session):
    console.open(session, at=30).press("F2")
    assert theme.palette.name == "night"
    console.window.open_action.trigger()
    console.stage.settings.trigger()
    console.window.help_action.trigger()
    console.stage.timeline.bookmark.trigger()
    kinds = (QFileDialog, SettingsDialog, HelpSheet, QInputDialog, QMenu)
    for widget in (
        console.window,
        console.window.start,
        *(console.window.findChild(kind) for kind in kinds),
    ):
        pixels = brightness(widget)
        assert pixels.mean() < 30, widget
        assert (pixels > 200).sum() <= 40, widget  # a text cursor, which Qt draws inverted


@pytest.mark.parametrize("name", demos())
def test_every_demo_fits_1366_by_768_and_no_key_means_two_things(console, name):
    console.open(f"demo:{name}", at=1, settings=PLOTS)
    for dock in console.workspace.docks.docks.values():
        for index in range(dock.tabs.count()):
            dock.tabs.setCurrentIndex(index)
            assert console.settle().window.size().toTuple() == (1366, 768)
            assert console.window.minimumSizeHint().height() < 680  # under a title and a task bar
            assert brightness(dock.front).std() > 0
    for button in console.window.findChildren(QAbstractButton):
        assert not button.isVisible() or button.text() or button.toolTip(), button
    keys = Counter(key for keys in HelpSheet(console.window).topics.values() for key, _ in keys)
    assert keys.most_common(1)[0][1] == 1, keys.most_common(1)
    assert not console.window.toast.isVisible(), console.window.toast.text()


def test_a_silent_estimation_thread_veils_the_picture(console, monkeypatch):
    monkeypatch.setattr("console.shell.stage.FROZEN_AFTER", 0.1)
    console.open("demo:bridge", at=1, settings=PLOTS).press("P")
    view, blocked = console.workspace.view, [True]
    console.stage.player._ask(lambda: [time.sleep(0.01) for _ in iter(lambda: blocked[0], False)])
    try:
        console.qtbot.waitUntil(lambda: "not responding" in view.veil, timeout=PATIENCE)
    finally:
        blocked[0] = False
    console.qtbot.waitUntil(lambda: not view.veil, timeout=PATIENCE)


def test_a_failure_in_the_window_is_one_alarm_and_one_log_entry(console, session, caplog):
    console.open(session, at=1)
    for _ in range(3):
        console.window.report_failure(KeyError("x"))
    assert [alert.key for alert in console.settle().snapshot.alerts] == ["fault/display"]
    assert caplog.text.count("The window failed") == 1


def test_other_settings_in_a_replay_are_shown_until_it_is_restored(console, session):
    console.open(session, at=5, settings={"vessel.length": 20})
    assert console.stage.strip.mode.text() == "REPLAY · OTHER SETTINGS"
    console.stage.restore.trigger()
    assert console.settle().snapshot.settings.vessel.length == 8
    assert console.stage.strip.mode.text() == "REPLAY"


def test_an_unfinished_session_says_so(console, session, tmp_path):
    (tmp_path / "cut.mcap").write_bytes(session.read_bytes()[:30_000])
    assert "not closed" in console.open(tmp_path / "cut.mcap", at=60).window.toast.text()


def test_the_layers_are_remembered(console, session, tmp_path):
    console.window.preferences = Preferences(tmp_path / "preferences.toml")
    layers = console.open(session, at=5).workspace.layer_list
    console.workspace.raise_panel(layers)
    console.settle()
    name = layers.list.topLevelItem(0).text(0)
    before = next(layer.visible for layer in console.workspace.view.layers if layer.name == name)
    console.click(
        layers.list.viewport(),
        layers.list.visualItemRect(layers.list.topLevelItem(0)).topLeft() + QPoint(14, 12),
    )
    console.window.preferences = Preferences(tmp_path / "preferences.toml")
    workspace = console.open(session, at=5).workspace
    assert next(layer.visible for layer in workspace.view.layers if layer.name == name) != before


def test_broken_preferences_are_kept_aside_and_reported(qtbot, tmp_path):
    (tmp_path / "preferences.toml").write_text("palette = ")
    qtbot.addWidget(window := MainWindow(Preferences(tmp_path / "preferences.toml")))
    assert "kept as preferences.toml.broken" in window.toast.text()
    assert (tmp_path / "preferences.toml.broken").read_text() == "palette = "


@pytest.mark.parametrize("version", ["2", '"2"'])
def test_preferences_of_a_later_release_are_never_overwritten(tmp_path, version):
    (path := tmp_path / "preferences.toml").write_text(f"version = {version}")
    preferences = Preferences(path)
    preferences.set("palette", "day")
    assert "newer Crossfix" in preferences.problem
    assert path.read_text() == f"version = {version}"


@pytest.mark.parametrize("size", [(800, 600), (1024, 700), (1280, 720), (1366, 768), (1920, 1080)])
def test_no_card_is_cut_off_at_the_side_or_lies_on_another(console, size):
    console.window.resize(*size)
    console.qtbot.wait(10)
    start = console.window.start
    boxes = [QRect(one.mapTo(start, QPoint()), one.size()) for one in start.cards.values()]
    assert all(box.right() < size[0] for box in boxes)
    assert not any(first.intersects(second) for first, second in combinations(boxes, 2))
    assert size[0] < 1366 or all(box.bottom() < size[1] for box in boxes)


def test_the_sections_of_the_settings_do_not_overlap(console):
    dialog = SettingsDialog(console.window, ("vessel", "radar"), Settings(), print)
    dialog.show()
    first, second = (dialog.sections.visualItemRect(dialog.sections.item(n)) for n in (0, 1))
    assert second.top() - first.top() >= 30


def test_on_a_small_screen_the_window_starts_maximised(qtbot, monkeypatch):
    monkeypatch.setattr("console.shell.window.QGuiApplication.platformName", lambda: "xcb")
    qtbot.addWidget(window := MainWindow(Preferences()))
    assert window.isMaximized() and window.screen().availableSize().height() >= window.height()


def test_the_alarm_is_three_tones(tmp_path):
    write_tones(tmp_path / "a.wav")
    with wave.open(str(tmp_path / "a.wav")) as file:
        samples = np.frombuffer(file.readframes(10**6), np.int16)
    loud = np.convolve(np.abs(samples / 1e4), np.ones(100), "same") > 50
    assert (np.diff(loud.astype(int), append=0) < 0).sum() == 3
