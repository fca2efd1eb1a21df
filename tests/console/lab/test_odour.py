import numpy as np
import pytest
import shapely
from PySide6.QtWidgets import QFileDialog

from console.lab.odour.gallery import Gallery
from console.lab.odour.panel import SearchPanel
from console.lab.room import gestures
from console.lab.room.editor import RoomPanel
from console.lab.room.gestures import Stroke
from core.errors import InputError
from core.messages.maps import Duct, Room
from core.stations.lab.odour import OdourView
from devices.geojson import read_map

ROOM = Room(
    0.0, shapely.box(0, 0, 3, 2), (shapely.box(1, 1, 1.5, 1.5),), (Duct("A", (3, 0.9), (3, 1.1)),)
)


@pytest.fixture
def demo(console):
    return console.open("demo:odour", at=1.0, settings={"odour.hypotheses": 2})


def stroke(start, end=None):
    return Stroke(np.array(start, float), np.array(end or start, float), 0.08, 0.05)


def test_the_whole_search_is_accepted_stopped_and_resumed(demo):
    panel = demo.workspace.findChild(SearchPanel)
    demo.click(panel.accept_all).skip(25)
    assert len(demo.snapshot.view(OdourView).conclusions.stops) >= 1
    assert "inlet: A" in panel.facts.text()
    demo.press("Space")
    assert (panel.status.text(), demo.snapshot.navigation.moving) == ("Paused", False)
    demo.click(panel.resume).skip(0.3)
    assert panel.accept_all.isEnabled()
    demo.click_map(demo.snapshot.view(OdourView).conclusions.candidates.places[20])
    assert panel.table.selected == 20
    for layer in demo.workspace.view.layers:
        plain, layer.visible = demo.workspace.view.grab().toImage(), not layer.visible
        if type(layer).__module__.endswith("odour.layers"):
            assert demo.workspace.view.grab().toImage() != plain, layer.name
    demo.click(panel.restart).skip(0.3)
    assert "Driven: 0.0 m" in panel.facts.text()


def test_a_click_on_a_thumbnail_shows_the_evidence_against_it(demo):
    demo.click(demo.workspace.findChild(SearchPanel).accept_all).skip(40)
    gallery = demo.workspace.findChild(Gallery)
    demo.workspace.raise_panel(gallery)
    layer = next(layer for layer in demo.workspace.view.layers if layer.name == "Evidence")
    counts = []
    for number in range(2):
        demo.settle().click(gallery, gallery.tile(number).center().toPoint())
        assert demo.workspace.tree.view.selected == gallery.leaves[number].key
        counts.append([int(word) for word in layer.status(demo.snapshot).split() if word.isdigit()])
    assert counts[0][1] < counts[1][1]
    demo.click(demo.workspace.tree.confirm)
    assert list(demo.snapshot.view(OdourView).conclusions.inlets) == ["B"]


def test_drawing_a_room_grows_its_tree_and_saves_it(demo, tmp_path):
    panel = demo.press("E").workspace.findChild(RoomPanel)
    assert panel.isVisible()
    demo.click(panel.modes["Duct"]).drag_map((1.0, 2.28), (1.3, 2.31))
    assert demo.snapshot.room.ducts[2] == Duct("C", (1.0, 2.3), (1.3, 2.3))
    demo.click_map((1.15, 2.3))
    assert demo.snapshot.trees[-1].nodes[0].label == "In at C"
    demo.click(panel.modes["Box"]).drag_map((1.8, 0.3), (2.1, 0.6))
    assert len(demo.snapshot.view(OdourView).conclusions.obstacles) == 3
    demo.press("Ctrl+Z").click(panel.modes["Walls"])
    for corner in ((0, 0), (2.5, 0), (2.5, 2.3), (0.5, 2.3), (0, 1.5), (0, 0)):
        demo.click_map(corner)
    dialog = demo.click(panel.save).window.findChild(QFileDialog)
    dialog.fileSelected.emit(str(tmp_path / "room.geojson"))
    dialog.close()
    demo.window.activateWindow()
    demo.settle()
    saved = read_map(tmp_path / "room.geojson")
    assert saved.outline.area == pytest.approx(2.5 * 2.3 - 0.2)
    assert (len(saved.obstacles), saved.ducts) == (2, demo.snapshot.room.ducts)
    assert not demo.press("Esc").workspace.findChild(RoomPanel).isVisible()


def test_things_move_and_ducts_stay_in_their_walls():
    assert gestures.move(ROOM, stroke((1.2, 1.2), (1.71, 0.7))).obstacles[0].bounds == (
        1.5,
        0.5,
        2,
        1,
    )
    assert gestures.move(ROOM, stroke((3, 1), (2.9, 1.5))).ducts[0].start == (3, 1.4)
    assert gestures.move(ROOM, stroke((1.5, 0), (1.5, -1))).outline.area == 7.5
    slanted = gestures.move(ROOM, stroke((3, 2), (3.5, 2)))
    assert slanted.outline.exterior.distance(shapely.Point(slanted.ducts[0].end)) < 1e-6
    assert gestures.pillar(ROOM, stroke((2, 1), (2.2, 1))).obstacles[1].area == pytest.approx(
        0.125, abs=0.002
    )


def test_erasing():
    assert gestures.erase(ROOM, stroke((3, 1))).ducts == ()
    assert gestures.erase(ROOM, stroke((1.2, 1.2))).obstacles == ()
    assert gestures.erase(ROOM, stroke((0, 2))).outline.area == 3


@pytest.mark.parametrize(
    ("gesture", "start", "end"),
    [
        (gestures.move, (0, 0), (4, 1)),
        (gestures.move, (0.5, 0.5), (0.6, 0.6)),
        (gestures.box, (1, 1), (1, 2)),
        (gestures.pillar, (1, 1), None),
        (gestures.duct, (1, 0), (1, 0.3)),
        (gestures.erase, (0.5, 0.5), None),
    ],
)
def test_a_senseless_gesture_is_refused(gesture, start, end):
    with pytest.raises(InputError):
        gesture(ROOM, stroke(start, end))
