from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import QFileDialog, QLabel

from console.lab.world_panel import FROM_FILE, ObjectPanel
from console.widgets.canvas import Camera, Canvas
from console.widgets.theme import theme
from core.world.model import WorldView


def panel_of(console):
    panel = console.workspace.findChild(ObjectPanel)
    assert panel.isVisible()
    return panel


def names(panel):
    return [row.cells[0] for row in panel.table.rows]


def test_asking_selecting_and_the_correction(console, qtbot):
    panel = panel_of(console.open("demo:cups", at=14))
    assert names(panel) == ["tea can 1", "tea box 2", "cup 3"]
    assert not panel.note.isVisible()
    assert not console.workspace.decision.isVisible()

    console.click(panel.question)
    qtbot.keyClicks(panel.question, "where is the cup?")
    likely, unlikely = panel.answer.text().splitlines()
    assert likely.startswith(">99%  cup 3 at (1.5")
    assert "% cup 3 at (" in " ".join(unlikely.split())

    console.click_map((0.65, 0.25))
    assert panel.table.selected == 1
    assert panel.details.text().split()[:3] == ["tea", "can", ">99%"]

    console.skip(4)
    assert names(panel)[2:] == ["cup 3", "cup 4"]
    assert panel.note.text().startswith("Corrected: what was taken for cup 3 is cup 4")


def test_a_click_shows_a_rival_world_and_confirms_it(console):
    panel, tree = panel_of(console.open("demo:cups", at=14)), console.workspace.tree
    before = console.workspace.view.grab().toImage()
    rival = console.snapshot.trees[-1].nodes[-2]
    console.click(tree.view, tree.view.pixel_of(rival.key).toPoint())
    assert "Detection D1: new cup" in tree.explanation.text()
    assert console.workspace.view.grab().toImage() != before
    console.click(tree.confirm)
    assert names(panel)[2:] == ["cup 3", "cup 4"]


def test_choosing_a_knowledge_base(console, qtbot):
    panel = panel_of(console.open("demo:cups", at=3))
    panel.knowledge.textActivated.emit("cups-new")
    console.settle().skip(11)
    assert console.snapshot.view(WorldView).knowledge == panel.knowledge.currentText() == "cups-new"
    assert names(panel)[2:] == ["cup 3", "cup 4"]


def test_a_mistake_in_a_chosen_file_is_told_and_changes_nothing(console, qtbot, tmp_path):
    (path := tmp_path / "mine.toml").write_text("default.nwe = 1", encoding="utf-8")
    panel = panel_of(console.open("demo:cups", at=1))
    panel.knowledge.textActivated.emit(FROM_FILE)
    dialog = panel.findChild(QFileDialog)
    dialog.filesSelected.emit([str(path)])
    dialog.close()
    shown = [label.text() for label in console.settle().window.findChildren(QLabel)]
    assert any("default.nwe: unknown key" in text for text in shown)
    assert console.snapshot.view(WorldView).knowledge == "cups-moved"


def test_a_label_keeps_off_a_neighbours_mark(qapp):
    image = QImage(200, 100, QImage.Format.Format_ARGB32)
    image.fill(0)
    with QPainter(image) as painter:
        canvas = Canvas(painter, QRectF(image.rect()), Camera((0, 0), (100, 50), 1), theme.palette)
        canvas.keep_clear([(0, 0), (25, 0)], 5)
        canvas.label((0, 0), "ant 1")
    inked = [x for x in range(200) for y in range(100) if image.pixel(x, y)]
    assert max(inked) < 95
