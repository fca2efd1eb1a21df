import math

import numpy as np
import pytest
from PySide6.QtCore import Qt

from console.lab.floor import huddles
from console.lab.room.editor import RoomPanel
from console.widgets.theme import PALETTES, theme
from core.stations.lab.pose import PoseView
from devices import rosmap
from devices.simulators.scenario import demo_path
from resources import DEMOS

DEMO = "demo:localisation"
KNOWN = {"localisation.start": [2.4, 0.8, 0.0]}


def test_goal_accept_and_stop(console):
    console.open(DEMO, at=1, settings=KNOWN).press("Space").skip(0.5)
    body = console.stage.desk.source.body
    console.press("G").click_map((5.0, 2.5))
    stood = body.travelled
    assert console.skip(2).snapshot.decision.offered
    assert body.travelled == stood
    console.click(console.workspace.decision.accept).skip(3)
    assert body.travelled > stood + 0.7
    stood = console.press("Space").skip(0.2) and body.travelled
    assert console.skip(2).snapshot.decision.accepted is None
    assert body.travelled == stood
    console.press("G").drag_map((5.0, 2.5), (5.0, 3.5)).press("Ctrl+Return").skip(12)
    assert list(body.pose) == pytest.approx([5.0, 2.5, math.pi / 2], abs=0.25)


def test_a_suggestion_keeps_up_with_a_robot_that_is_driven_by_hand(console):
    console.open(DEMO, at=1, settings=KNOWN).press("G").click_map((5.0, 2.5)).skip(4)
    console.press("Ctrl+Return").skip(1)
    assert console.snapshot.navigation.moving


def test_no_path_without_a_trusted_pose_until_it_is_set(console):
    console.open(DEMO, at=2).press("G").click_map((5.0, 2.5))
    assert any("no trusted pose" in alert.text for alert in console.snapshot.alerts)
    console.press("L").drag_map((3.2, 0.8), (4.2, 0.8))
    assert list(console.snapshot.estimate.pose) == pytest.approx([3.2, 0.8, 0], abs=0.05)
    assert console.press("G").click_map((5.0, 2.5)).snapshot.decision.offered
    console.click(console.workspace.robot.relocalise).skip(1)
    assert console.snapshot.estimate.health == "ambiguous"


def test_a_verdict_in_the_tree_settles_the_pose(console):
    tree = console.open(DEMO, at=17).workspace.tree
    other = next(
        node
        for node in console.snapshot.trees[0].nodes
        if 0.4 < node.probability < 0.6 and node.key != console.snapshot.trees[0].best
    )
    tree.view.select(other.key)
    console.settle().click(tree.confirm)
    estimate = console.snapshot.estimate
    assert (estimate.health, estimate.pose[:2]) == (
        "ok",
        pytest.approx(other.sketch[0].centre, abs=0.2),
    )
    assert any("confirmed" in mark.text for mark in console.stage.playback.marks)
    assert console.click(tree.confirm).snapshot.estimate.health == "ambiguous"


def test_a_kidnap_casts_doubt_on_the_pose_with_the_first_scan(console, tmp_path):
    text = demo_path("localisation").read_text(encoding="utf-8").replace("time = 48", "time = 3")
    room = (DEMOS / "localisation.geojson").as_posix()
    (path := tmp_path / "soon.toml").write_text(
        text.replace("localisation.geojson", room).replace("2.0, 1.9, 0.0", "1.0, 1.5, 0.5"),
        encoding="utf-8",
    )
    assert console.open(path, at=2.9, settings=KNOWN).snapshot.estimate.health == "ok"
    mapped = console.snapshot.grid
    assert console.skip(0.3).snapshot.estimate.health != "ok"
    assert console.snapshot.grid is mapped


def test_filters_are_chosen_and_compared_while_running(console):
    panel = console.open(DEMO, at=1, settings=KNOWN).workspace.robot
    console.qtbot.keyClick(panel.filter, Qt.Key.Key_End)
    console.settle().click(panel.compare).skip(2)
    assert [row.cells[0] for row in panel.poses.rows] == ["UKF", "EKF", "UKF"]
    assert all(track.observations for track in console.snapshot.view(PoseView).compared)
    console.workspace.raise_panel(console.workspace.innovations)
    assert [plot.isVisible() for plot in console.settle().workspace.innovations.both] == [
        True,
        True,
    ]
    for name in PALETTES:
        theme.use(name)
        assert not console.window.grab().isNull()


def test_measure_follow_and_fit(console):
    view = console.open(DEMO, at=1, settings=KNOWN).workspace.view
    console.press("M").drag_map((0, 0), (4, 3))
    assert float(view.tool.reading.split()[0]) == pytest.approx(5, abs=0.05)
    console.click_map((1, 1)).click_map((1, 3))
    assert view.tool.reading.endswith("at 90°")
    console.press("Esc").press("C").press("+").skip(1)
    assert view.anchor == console.snapshot.estimate.pose[:2]
    console.press("F")
    assert view.anchor == (5, 3.5)


def test_the_map_is_saved_cleared_and_opened(console, tmp_path):
    panel = console.open(DEMO, at=2, settings=KNOWN).workspace.maps
    walls = console.snapshot.grid.occupied.sum()
    panel.save_map(tmp_path / "hall.yaml")
    assert rosmap.load(tmp_path / "hall.yaml").occupied.sum() == walls > 20
    assert console.click(panel.buttons[2]).snapshot.grid is None
    assert not panel.buttons[1].isEnabled()
    panel.open_maps([tmp_path / "hall.yaml"])
    assert console.settle().snapshot.grid.occupied.sum() == walls


def test_landmarks_are_placed_moved_and_erased_in_the_room_editor(console):
    console.open(DEMO, at=1, settings=KNOWN).press("E")
    panel, before = console.workspace.findChild(RoomPanel), console.snapshot.room.landmarks
    chooser = console.click(panel.modes["Landmark"]).workspace.view.tool.next_id
    assert chooser.value() not in before
    chooser.setValue(40)
    console.click_map((3, 2)).click_map((4, 2))
    assert console.snapshot.room.landmarks == before | {40: (3, 2), 41: (4, 2)}
    chooser.setValue(40)
    console.click_map((5, 2)).click(panel.modes["Move"]).drag_map((4, 2), (4, 3))
    console.click(panel.modes["Erase"]).click_map((3, 2)).skip(1)
    assert console.snapshot.room.landmarks == before | {41: (4, 3)}
    assert console.snapshot.view(PoseView).main.estimate.health == "ok"


def test_a_map_of_landmarks_needs_no_walls(console, tmp_path):
    (log := tmp_path / "run.jsonl").write_text('{"t": 0, "type": "odometry", "v": 0, "w": 0}\n')
    panel = console.open(str(log)).press("E").workspace.findChild(RoomPanel)
    console.click(panel.modes["Landmark"]).click_map((0, 0))
    console.click(panel.modes["Erase"]).click_map((0, 0))
    assert (console.snapshot.room.landmarks, panel.save.isEnabled()) == ({1: (0, 0)}, True)


def test_close_landmarks_share_a_label_from_left_to_right():
    pixels = np.array([(30.0, 0), (200, 0), (10, 5), (50, 0)])
    assert [one.tolist() for one in huddles(pixels)] == [[2, 0, 3], [1]]
    assert huddles(pixels[:0]) == []
