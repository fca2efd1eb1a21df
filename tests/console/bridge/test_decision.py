import itertools

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QFileDialog

from console.bridge.manoeuvre import engine_orders
from core.geometry import length
from core.planning.lattice import Order, timed
from core.planning.scale import Scale
from core.settings import Settings
from devices.gpx import route_text


def opened(console, demo, at):
    console.open(f"demo:{demo}", at=at, settings={"sim.radar": "plots"})
    return console.workspace.decision


def picture(console):
    return console.workspace.view.grab().toImage()


def test_an_alternative_is_accepted_as_shown_and_gives_a_course_to_steer(console):
    panel = opened(console, "overtaking", 25)
    assert not panel.stop.isEnabled()
    first = panel.advice.text()
    console.press("O")
    shown = panel.shown
    assert panel.advice.text() == shown.advice != first
    console.click(panel.accept).skip(20)
    assert console.snapshot.decision.accepted.id == shown.id
    assert abs(console.snapshot.pilot.guidance.cross_track) < 5
    console.click(panel.stop)
    assert console.snapshot.decision.accepted is console.snapshot.pilot.guidance is None


def test_the_trial_plays_ahead_over_the_cost_grid_and_ends_with_the_decision(console):
    panel = opened(console, "head-on", 25)
    console.press("Ctrl+Backspace")
    assert "rejected" in panel.advice.text()
    console.click(panel.again).skip(2.5)
    layers = {layer.name: layer for layer in console.workspace.view.layers}
    plain = picture(console)
    for _ in range(10):
        console.press("K")
    left = panel.shown.path.times[-1] - console.snapshot.time
    assert panel.ahead == pytest.approx(left / 2)
    assert panel.trial_time.text().startswith("+")
    ghost = console.pixel(panel.shown.path.at(console.snapshot.time + panel.ahead))
    assert picture(console).pixel(ghost + QPoint(2, 2)) != plain.pixel(ghost + QPoint(2, 2))

    (target,) = console.snapshot.targets
    beside = console.pixel(target.position + target.velocity * panel.ahead + (-25, 12))
    without = picture(console).pixelColor(beside)
    layers["Cost grid"].visible = True
    assert picture(console).pixelColor(beside).red() > without.red() + 40
    console.click(panel.accept)
    assert panel.ahead == 0


def test_standing_on_the_panel_says_to_hold_course(console, tmp_path):
    (tmp_path / "port.toml").write_text(
        'kind = "boats"\norigin = [50, 0]\nown = {waypoints = [[0, 0], [0, 900]], speed = 8}\n'
        "boats = [{waypoints = [[-370, 370], [900, 370]], speed = 8}]\n",
        encoding="utf-8",
    )
    console.open(str(tmp_path / "port.toml"), at=25, settings={"sim.radar": "plots"})
    panel = console.workspace.decision
    assert panel.advice.text().startswith("Hold course and speed: target 1 must keep out")
    console.workspace.raise_panel(panel.pilot)
    assert panel.pilot.encounters.text() == "Target 1: crossing, stand on (rule 17)"


def test_a_route_is_drawn_cleared_and_loaded(console, tmp_path):
    panel = opened(console, "head-on", 5).pilot
    console.press("W")
    for point in [(0, 200), (200, 600), (200, 600)]:
        console.click_map(point)
    assert console.workspace.view.tool is None
    route = console.skip(2.5).snapshot.pilot.route
    assert length(route[1:] - [(0, 200), (200, 600)]).max() < 5

    console.workspace.raise_panel(panel)
    assert len(console.click(panel.clear).snapshot.pilot.route) == 0
    places = np.column_stack(console.snapshot.frame.to_degrees([(0, 0), (-100, 900)]))
    (tmp_path / "route.gpx").write_text(route_text("Out", places), encoding="utf-8")
    console.click(panel.load)
    dialog = console.window.findChild(QFileDialog)
    dialog.filesSelected.emit([str(tmp_path / "route.gpx")])
    dialog.close()
    assert console.settle().snapshot.pilot.route[1] == pytest.approx([-100, 900], abs=0.1)


def test_complaint_8_harbour_mode_ends_the_nagging_and_an_acknowledgement_holds(console, tmp_path):
    (tmp_path / "harbour.toml").write_text(
        'kind = "boats"\norigin = [50, 0]\nown = {waypoints = [[0, 0], [0, 900]], speed = 4}\n'
        "radar.range = 400\nboats = [{waypoints = [[30, 200]]}, {waypoints = [[-30, 230]]}]\n",
        encoding="utf-8",
    )
    console.open(str(tmp_path / "harbour.toml"), at=40, settings={"sim.radar": "plots"})
    assert len(console.snapshot.dangerous) == 2
    console.click(console.workspace.alerts.acknowledge)
    for _ in range(8):
        assert all(alert.acknowledged for alert in console.skip(2.5).snapshot.alerts)
    panel = console.workspace.decision.pilot
    console.workspace.raise_panel(panel)
    console.click(panel.harbour, QPoint(8, panel.harbour.height() // 2)).skip(15)
    assert not console.snapshot.alerts
    assert not console.snapshot.decision.offered


@pytest.mark.parametrize(
    ("speeds", "texts"),
    [
        ((4, 4, 4), []),
        ((4, 2, 2, 4), ["3.9 kn", "7.8 kn"]),
        ((4, 4, 0, 0, 4), ["Stop", "7.8 kn"]),
        ((4, 0, 4), ["Stop", "7.8 kn"]),
    ],
)
def test_changes_of_speed_are_marked_along_a_path(speeds, texts):
    orders = [Order(0, *pair) for pair in itertools.pairwise(speeds)]
    line = np.linspace((0, 0), (0, 400), 81)
    path = timed(line, orders, 0.0, Scale.of(Settings(), 4.0))
    assert [text for _, text in engine_orders(path)] == texts
