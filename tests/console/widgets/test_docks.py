import shutil
from pathlib import Path

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QSplitter

from console.preferences import Preferences
from console.widgets.dock_layout import DockLayout

SAMPLE = Path(__file__).parents[2] / "samples" / "preferences-1.toml"
USUAL = {"side": ["Targets", "Hypotheses", "Layers", "Options", "Pilot", "Events"]}


def start(console, folder, demo="head-on"):
    """As after a restart: all that is kept comes from the file."""
    console.window.go_home()
    console.window.preferences = Preferences(folder / "preferences.toml")
    return console.open(f"demo:{demo}", at=0.5, settings={"sim.radar": "plots"}).workspace.docks


def tabs(docks):
    shown = {place: dock for place, dock in docks.docks.items() if dock.isVisible()}
    assert all(dock.front.isVisible() for dock in shown.values())
    return {place: [one.title for one in dock.panels] for place, dock in shown.items()}


def tab(docks, title):
    place, titles = next(one for one in tabs(docks).items() if title in one[1])
    bar = docks.docks[place].tabs
    return bar, bar.tabRect(titles.index(title)).center()


def drag(console, title, widget, point):
    bar, middle = tab(console.workspace.docks, title)
    console.drag(bar, middle, bar.mapFromGlobal(widget.mapToGlobal(point)))


def pick(menu, text):
    menu.aboutToShow.emit()
    next(one for one in menu.actions() if one.text() == text).trigger()
    menu.close()


def test_tabs_are_dragged_to_every_place_and_are_there_after_a_restart(console, tmp_path):
    docks = start(console, tmp_path)
    view, side = console.workspace.view, docks.docks["side"]
    assert tabs(docks) == USUAL
    assert console.click(*tab(docks, "Events")).stage.events.isVisible()
    drag(console, "Hypotheses", view, QPoint(400, view.height() - 20))
    assert side.front.title == "Events"
    drag(console, "Layers", view, QPoint(20, 100))
    drag(console, "Pilot", side, QPoint(100, side.height() - 20))
    drag(console, "Options", view, view.rect().center())
    drag(console, "Events", *tab(docks, "Options"))
    expected = {
        "left": ["Layers"],
        "side": ["Targets"],
        "lower": ["Pilot"],
        "below": ["Hypotheses"],
        "window-1": ["Events", "Options"],
    }
    assert tabs(docks) == expected
    assert console.window.size().toTuple() == (1366, 768)
    handle = docks.findChild(QSplitter).handle(2)
    console.drag(handle, QPoint(0, 50), QPoint(-40, 50))
    docks.docks["window-1"].setGeometry(70, 90, 450, 320)
    width = console.settle() and side.width()
    assert width > 440
    docks = start(console, tmp_path)
    assert (tabs(docks), docks.docks["side"].width()) == (expected, width)
    assert docks.docks["window-1"].geometry().getRect() == (70, 90, 450, 320)
    assert "left" not in tabs(start(console, tmp_path, "cups"))
    pick((docks := start(console, tmp_path)).menu, "Reset layout")
    assert (tabs(docks), console.settle() and docks.docks["side"].width()) == (USUAL, 410)
    assert tabs(start(console, tmp_path)) == USUAL


def test_the_menus_float_close_and_bring_back_and_the_keys_work_afloat(console, tmp_path, qtbot):
    docks = start(console, tmp_path)
    console.click(docks.docks["side"].more)
    pick(QApplication.activePopupWidget(), "Float")
    window = docks.docks["window-1"]
    window.activateWindow()
    qtbot.waitUntil(lambda: QApplication.activeWindow() is window)
    QTest.keySequence(window, QKeySequence("H"))
    assert tabs(docks)["below"] == ["Motion"]
    bar, middle = tab(docks, "Targets")
    qtbot.mouseClick(bar, Qt.MouseButton.RightButton, pos=middle)
    pick(QApplication.activePopupWidget(), "Close Targets")
    assert not console.workspace.targets.isVisible()
    docks = start(console, tmp_path)
    assert "window-1" not in tabs(docks)
    pick(docks.menu, "Targets")
    assert tabs(docks)["window-1"] == ["Targets"]


def test_with_every_panel_closed_the_advice_and_the_alerts_stay(console, tmp_path):
    docks, workspace = start(console, tmp_path), console.workspace
    before = [one.geometry() for one in (workspace.decision, workspace.alerts)]
    for title in USUAL["side"]:
        pick(docks.menu, title)
    assert console.settle() and tabs(docks) == {}
    assert [one.geometry() for one in (workspace.decision, workspace.alerts)] == before


def test_preferences_of_version_1_still_arrange_the_bridge(console, tmp_path):
    shutil.copy(SAMPLE, tmp_path / "preferences.toml")
    docks, display = start(console, tmp_path), console.workspace.display
    assert tabs(docks) == {
        "side": ["Targets", "Layers"],
        "lower": ["Pilot"],
        "below": ["Hypotheses"],
        "window-1": ["Options"],
    }
    assert (docks.docks["side"].front.title, docks.docks["side"].width()) == ("Layers", 450)
    assert (display.orientation(console.snapshot), display.vector_time) == ("north-up", 360)
    assert (display.motion(console.snapshot), display.trail_time) == ("relative", 60)
    layers = {layer.name: layer.visible for layer in console.workspace.view.layers}
    assert display.miles and not layers["Past positions"]


def test_a_window_on_a_screen_that_is_gone_comes_back(console, tmp_path):
    text = SAMPLE.read_text().replace("[60, 80,", "[9000, 80,")
    (tmp_path / "preferences.toml").write_text(text)
    window = start(console, tmp_path).docks["window-1"]
    assert window.screen().geometry().contains(window.geometry())


@pytest.mark.parametrize(
    "groups",
    [7, {"side": {"size": 10**12}}, {"side": {"panels": ["A"]}, "left": {"panels": ["A"]}}],
)
def test_a_layout_that_makes_no_sense_gives_the_usual_one(groups):
    assert DockLayout.read({"groups": groups}) == DockLayout()
