import numpy as np
import pytest
from PySide6.QtCore import Qt

from console.lab.obstacles import DensityLayer, ObstaclePanel
from core.stations.lab.obstacles import ObstacleView

GAME = "demo:roboflag"


@pytest.fixture
def game(console):
    """The demo, run on until an obstacle is in sight."""
    console.open(GAME, at=0.5)
    while not console.snapshot.view(ObstacleView).detections:
        console.skip(0.5)
    return console


def layer(console):
    return next(one for one in console.workspace.view.layers if isinstance(one, DensityLayer))


def colour_at(console, point):
    return console.workspace.view.grab().toImage().pixelColor(console.pixel(point)).getRgb()


def test_a_click_shows_one_obstacle_and_the_slider_looks_ahead(game):
    panel, density = game.workspace.findChild(ObstaclePanel), layer(game)
    place, _ = game.snapshot.view(ObstacleView).detections[0]
    everything, far_off = density.heat(game.snapshot), colour_at(game, (12.5, 2.5))
    game.click_map(place)
    one = density.heat(game.snapshot)
    assert one.chances.sum() == pytest.approx(1, abs=1e-3)
    assert np.hypot(*one.grid.centres().reshape(-1, 2)[one.chances.argmax()] - place) < 1.5
    assert colour_at(game, (12.5, 2.5)) != far_off
    assert density.caption(game.snapshot) == f"Obstacle {panel.table.selected + 1}"

    game.qtbot.keyClick(panel.slider, Qt.Key.Key_PageUp)
    assert panel.ahead.text() == "+1 s"
    assert density.heat(game.snapshot).chances.max() < one.chances.max() / 4

    game.qtbot.keyClick(panel.slider, Qt.Key.Key_Home)
    game.click(panel.show_all)
    assert np.array_equal(density.heat(game.snapshot).chances, everything.chances)


def test_a_detection_is_ruled_out_in_the_tree(game):
    tree, density = game.workspace.tree, layer(game)
    sharp = density.heat(game.snapshot).chances.max()
    for node in [node for node in game.snapshot.trees[0].nodes if node.parent is None]:
        tree.view.select(node.key)
        game.settle().click(tree.rule_out)
    assert density.heat(game.snapshot).chances.max() < sharp / 4


def test_an_errand_is_set_with_the_tool_stopped_taken_up_and_finished(console):
    console.open(GAME, at=1.0, settings={"obstacles.count": 2, "obstacles.danger_limit": 1})
    decision = console.workspace.decision
    assert "collision risk" in decision.advice.text()
    console.press("J").click_map((-22, 12))
    assert console.snapshot.view(ObstacleView).errand.flag == pytest.approx((-22, 12), abs=0.2)
    console.click(decision.accept).skip(1).click(decision.stop)
    assert console.snapshot.decision.accepted is None
    console.click(decision.other).click(decision.accept).skip(12)
    assert console.snapshot.view(ObstacleView).errand is None
    assert console.snapshot.estimate.pose[:2] == pytest.approx((-25.5, 0.5), abs=0.6)
