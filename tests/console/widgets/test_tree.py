import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication

from console.preferences import Preferences
from console.widgets.panel import Desk
from console.widgets.theme import theme
from console.widgets.tree import TreePanel
from console.widgets.tree_layout import TreeLayout
from core.decisions import DecisionView
from core.hypotheses import Hypothesis, HypothesisTree, Judge
from core.settings import Settings
from core.sketch import Line
from core.stations.base import Snapshot
from devices.decoders import read_command

NODES = (
    Hypothesis("root", None, "Root", 1.0),
    Hypothesis("a", "root", "A", 0.7),
    Hypothesis("b", "root", "<b>B</b>", 0.3, "Because of B."),
    Hypothesis("a1", "a", "A1", 0.1),
    Hypothesis("a2", "a", "A2", 0.6),
    Hypothesis("a3", "a", "A3", 0.0, pruned=True),
)


def snapshot(nodes):
    trees = (HypothesisTree("T", nodes, "a2"),)
    return Snapshot(0.0, Settings(), (), False, (), DecisionView(), trees, (), ())


@pytest.fixture
def panel(qtbot):
    sent = []
    panel = TreePanel(
        Desk(None, Preferences(), lambda packet: sent.append(read_command(packet)), print), ""
    )
    panel.sent = sent
    qtbot.addWidget(panel)
    panel.resize(900, 260)
    panel.show()
    panel.refresh(snapshot(NODES))
    return panel


def click(qtbot, panel, key):
    qtbot.mouseClick(panel.view, Qt.MouseButton.LeftButton, pos=panel.view.pixel_of(key).toPoint())


@given(st.lists(st.integers(0, 1000), max_size=40))
def test_leaves_get_a_row_each_and_parents_lie_among_their_children(choices):
    parents = [choice % (number + 1) - 1 for number, choice in enumerate(choices)]
    nodes = tuple(
        Hypothesis(str(n), str(p) if p >= 0 else None, "", 0.1) for n, p in enumerate(parents)
    )
    layout = TreeLayout(HypothesisTree("", nodes))
    leaves = [number for number in range(len(nodes)) if number not in parents]
    assert sorted(layout.rows[leaves]) == [row + 0.5 for row in range(len(leaves))]
    for number in set(parents) - {-1}:
        below = layout.rows[layout.children[number]]
        assert below.min() <= layout.rows[number] <= below.max()


def test_a_click_explains_in_plain_text_and_the_selection_survives_an_update(qtbot, panel):
    click(qtbot, panel, "b")
    panel.refresh(snapshot((NODES[0], Hypothesis("new", "root", "New", 0.1), *NODES[1:])))
    assert panel.explanation.text() == "<b>B</b> (30%)\nBecause of B."
    assert panel.explanation.textFormat() == Qt.TextFormat.PlainText
    panel.refresh(snapshot(NODES[:2]))
    assert "no longer" in panel.explanation.text()
    assert not panel.confirm.isEnabled()


def test_arrow_keys_walk_the_tree_from_its_best_node(qtbot, panel):
    visited = []
    for key in (
        Qt.Key.Key_Down,
        Qt.Key.Key_Up,
        Qt.Key.Key_Left,
        Qt.Key.Key_Down,
        Qt.Key.Key_Left,
        Qt.Key.Key_Right,
    ):
        qtbot.keyClick(panel.view, key)
        visited.append(panel.view.selected)
    assert visited == ["a2", "a1", "a", "b", "root", "a"]


def test_verdicts_are_sent_and_can_be_taken_back(qtbot, panel):
    click(qtbot, panel, "b")
    qtbot.mouseClick(panel.rule_out, Qt.MouseButton.LeftButton)
    panel.refresh(snapshot((*NODES[:2], Hypothesis("b", "root", "B", 0.0, verdict="ruled out"))))
    qtbot.mouseClick(panel.rule_out, Qt.MouseButton.LeftButton)
    assert panel.sent == [Judge("T", "b", "ruled out"), Judge("T", "b", None)]


def test_the_best_branch_is_drawn_in_the_accent_colour(panel):
    picture, accent = panel.view.grab().toImage(), theme.palette.colour("accent")
    colours = {key: picture.pixelColor(panel.view.pixel_of(key).toPoint()) for key in ("a2", "a1")}
    assert colours["a2"] == accent != colours["a1"]


def test_a_node_on_which_a_verdict_has_no_effect_takes_none(qtbot, panel):
    panel.refresh(snapshot((*NODES[:2], Hypothesis("b", "root", "B", 0.3, judgeable=False))))
    click(qtbot, panel, "b")
    assert not (panel.confirm.isEnabled() or panel.rule_out.isEnabled())


def test_a_crowded_tree_first_shows_pictures_of_its_likeliest_leaves(qtbot, panel):
    sketch = (Line(np.array([(0.0, 0.0), (1.0, 1.0)]), "good"),)
    leaves = [Hypothesis(str(n), "root", "", n * 7 % 20 / 190, sketch=sketch) for n in range(20)]
    view = panel.view
    view.show_tree(HypothesisTree("", (NODES[0], *leaves), "17", thumbnails=True))
    boxes = view.callouts()
    assert [leaves[number - 1].key for number in boxes] == ["8", "11", "14", "17"]
    middle = boxes[9].center().toPoint()
    picture = view.grab().toImage()
    assert max(picture.pixelColor(middle + QPoint(n, 0)).green() for n in range(-3, 4)) > 100
    qtbot.mouseClick(view, Qt.MouseButton.LeftButton, pos=middle)
    assert view.selected == "8"
    view.select("0")
    assert 1 in view.callouts()


def test_the_wheel_spreads_a_crowded_tree_about_the_pointer(panel):
    panel.refresh(
        snapshot((NODES[0], *(Hypothesis(str(n), "root", "", 0.001) for n in range(999))))
    )
    view = panel.view
    before = np.array([view.pixel_of(key).y() for key in ("500", "510")])
    where, nothing = QPointF(100, before[0]), Qt.MouseButton.NoButton
    wheel = QWheelEvent(
        where,
        where,
        QPoint(),
        QPoint(0, 1200),
        nothing,
        Qt.KeyboardModifier.NoModifier,
        Qt.ScrollPhase.NoScrollPhase,
        False,
    )
    QApplication.sendEvent(view, wheel)
    after = np.array([view.pixel_of(key).y() for key in ("500", "510")])
    assert after[0] == pytest.approx(before[0])
    assert np.diff(after) > 8 * np.diff(before)
