import math

import numpy as np
import pytest
from PySide6.QtWidgets import QFileDialog

from console.bridge.display import TRAILS, UNITS
from console.bridge.past import PastPositionsLayer
from console.widgets.theme import theme
from core.geometry import direction, length, to_compass, unit


@pytest.fixture
def bridge(console):
    return console.open("demo:bridge", at=27, settings={"sim.radar": "plots"})


def picture(console):
    console.workspace.view.pointer = None
    image = console.workspace.view.grab().toImage()
    pixels = np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), image.width(), 4)
    return pixels[..., 2::-1].astype(int)


def pick(console, option, choice):
    box = console.workspace.options.boxes[option]
    console.workspace.raise_panel(console.workspace.options)
    box.setCurrentText(choice)
    box.textActivated.emit(choice)
    return console.settle()


def near(console, bearing, distance):
    """A place by its bearing from the bow."""
    own = console.snapshot.own
    return own.position + distance * unit(own.heading - math.radians(bearing))


def test_course_up_off_centre_relative_motion_and_units(bridge):
    view, own, display = bridge.workspace.view, bridge.snapshot.own, bridge.workspace.display
    bridge.press("N").press("N")
    assert view.up == pytest.approx(direction(own.velocity))
    assert bridge.skip(2).workspace.view.up == pytest.approx(direction(own.velocity))
    bridge.press("F")
    assert view.offset[1] > 100
    assert bridge.press("F").workspace.view.offset == (0, 0)

    (dots,) = (layer.dots for layer in view.layers if isinstance(layer, PastPositionsLayer))
    true = dots(bridge.snapshot)
    assert display.motion(bridge.press("V").snapshot) == "relative"
    run = 15 * own.velocity
    assert all(length(dots(bridge.snapshot) - dot - run).min() < 10 for dot in true) and len(true)

    pick(bridge, UNITS, "NM").workspace.raise_panel(bridge.workspace.targets)
    assert bridge.settle().workspace.targets.table.rows[0].cells[1].endswith("NM")


def test_markers_and_the_cursor_read_range_and_bearing(bridge):
    markers = bridge.workspace.markers
    bridge.press("E").click_map(near(bridge, 90, 300))
    bridge.press("E").click_map(near(bridge, 200, 500))
    bridge.press("E").drag_map(near(bridge, 90, 300), near(bridge, 45, 600))
    assert length(markers.markers) == pytest.approx([600, 500], abs=4)
    readouts = dict(markers.readouts(bridge.snapshot))
    assert readouts["CURSOR"] == readouts["EBL/VRM 1"]
    bearing = (to_compass(bridge.snapshot.own.heading) + 45) % 360
    assert float(readouts["CURSOR"].partition("°")[0]) == pytest.approx(bearing, abs=0.5)
    bridge.press("E").click_map(bridge.snapshot.own.position)
    assert not markers.markers


def test_complaint_7_a_zone_dragged_inwards_alarms_and_a_click_removes_it(bridge):
    bridge.press("G").drag_map(near(bridge, 100, 700), near(bridge, 10, 150))
    assert bridge.snapshot.settings.tracking.guard_zone_1 == pytest.approx(
        (150, 700, 10, 100), abs=3
    )
    assert "zone/1" in {alert.key for alert in bridge.snapshot.alerts}
    bridge.press("G").click_map(near(bridge, 50, 400))
    assert bridge.snapshot.settings.tracking.guard_zone_1 is None
    assert "zone/1" not in {alert.key for alert in bridge.snapshot.alerts}


def test_a_target_has_a_history_is_cancelled_and_is_acquired_again(bridge):
    def there():
        return [
            one for one in bridge.snapshot.targets if length(one.position - target.position) < 30
        ]

    moving = (one for one in bridge.snapshot.targets if one.speed and one.status == "tracked")
    target = next(one for one in moving if one.mmsi is None)
    bridge.click_map(target.position).click(bridge.workspace.targets.history)
    assert bridge.workspace.motion.speed.isVisible()
    assert len(bridge.snapshot.logbook.targets[target.id]) > 2
    bridge.press("H").press("Del")
    assert not there() and not bridge.workspace.motion.isVisible()
    bridge.press("T").click_map(target.position)
    assert [one.status for one in there()] == ["tracked"]


def test_the_calibration_that_ais_suggests_is_applied(bridge):
    options = bridge.workspace.options
    bridge.workspace.raise_panel(options)
    assert not bridge.settle().workspace.options.apply.isEnabled()
    suggestion = bridge.skip(45).snapshot.calibration
    assert "1 AIS ship" in options.advice.text()
    bridge.click(options.apply)
    offset = bridge.snapshot.settings.radar.bearing_offset
    assert offset == pytest.approx(-math.degrees(suggestion.bearing), abs=0.01) and offset
    assert bridge.snapshot.calibration is None


def test_the_learnt_shore_is_saved_forgotten_and_loaded(console, tmp_path):
    def answer(path):
        dialog = options.findChildren(QFileDialog)[-1]
        dialog.fileSelected.emit(str(path))
        dialog.filesSelected.emit([str(path)])
        dialog.close()
        return console.settle()

    options, path = console.open("demo:bridge", at=16).workspace.options, tmp_path / "lake.geojson"
    console.workspace.raise_panel(options)
    learnt = console.settle().snapshot.learnt_land
    console.click(options.save)
    answer(path).click(options.forget)
    assert console.snapshot.learnt_land is None
    console.click(options.load)
    assert answer(tmp_path / "absent.geojson").snapshot.learnt_land is None
    console.click(options.load)
    assert answer(path).snapshot.learnt_land.symmetric_difference(learnt).area < 0.01 * learnt.area


def test_complaint_10_trails_hold_still_in_a_pause_and_are_gone_after_a_seek(
    console, data, monkeypatch
):
    monkeypatch.setattr("console.widgets.plan.flash_phase", lambda: True)
    console.open(data / "plots" / "harbour-02.csv", at=20)
    bare = picture(console)
    early = picture(pick(console, TRAILS, "1 min"))
    assert (early != bare).any()
    console.qtbot.wait(50)
    np.testing.assert_array_equal(picture(console), early)
    then = console.snapshot.time
    assert (picture(console.skip(30)) != early).any()
    assert console.skip(then - console.snapshot.time).snapshot.time == pytest.approx(then)
    np.testing.assert_array_equal(picture(console), early)


def test_doppler_echoes_have_their_own_colour(console, data):
    console.open(data / "captures" / "halo-velocitytrack-away.pcap.gz", at=4)
    receding = theme.palette.colour("receding").getRgb()[:3]
    middle = picture(console)[200:-200, 200:-200]
    assert (np.abs(middle - receding).max(axis=2) < 60).sum() > 30


def test_a_doubtful_plot_is_settled_in_the_tree(console, data):
    tree = console.open(data / "plots" / "harbour-13.csv", at=66).workspace.tree
    console.workspace.raise_panel(tree)
    before = console.settle().snapshot.trees[0]
    other = next(node.key for node in before.nodes if node.parent and node.key != before.best)
    tree.view.select(other)
    after = console.settle().click(tree.confirm).snapshot.trees[0].branch(other)[-1]
    assert (after.verdict, after.probability) == ("confirmed", pytest.approx(1))


def test_a_real_halos_blank_sector_is_shaded_where_it_has_no_echo(console, data):
    console.open(data / "captures" / "halo_and_0183.pcap", at=5.5)
    snapshot, pixels = console.snapshot, picture(console)

    def colour(bearing):
        place = console.pixel(near(console, bearing, 0.92 * snapshot.reach))
        return pixels[place.y(), place.x()].tolist()

    assert colour(260) == colour(280) != colour(256) == colour(284) == colour(90)
    frames = snapshot.video.frames
    off_middle = np.concatenate([np.abs(-np.degrees(one.angles) % 360 - 270) for one in frames])
    echoes = np.concatenate([np.count_nonzero(one.cells, axis=1) for one in frames])
    inside, beside = echoes[off_middle < 12], echoes[(off_middle > 12) & (off_middle < 20)]
    assert inside.mean() < 0.01 * beside.mean()  # the receiver's noise alone
