import math

import numpy as np
import pytest


@pytest.fixture
def bridge(console):
    return console.open("demo:bridge", at=30, settings={"sim.radar": "plots"})


def test_a_threat_and_a_path_appear_within_half_a_minute(bridge):
    assert bridge.snapshot.dangerous
    assert "starboard" in bridge.workspace.decision.advice.text()
    assert bridge.stage.buzzer.sounding is False  # paused


def test_accept_applies_the_path_on_screen_and_the_boat_follows(bridge):
    shown = bridge.workspace.decision.shown
    bridge.click(bridge.workspace.decision.accept)
    assert bridge.snapshot.decision.accepted.id == shown.id
    bridge.skip(15)
    assert np.hypot(*(shown.path.points - bridge.snapshot.own.position).T).min() < 10


def test_reject_withdraws_the_path_and_nothing_steers(bridge):
    heading = bridge.snapshot.own.heading
    bridge.click(bridge.workspace.decision.reject)
    assert not bridge.snapshot.decision.offered
    assert not bridge.workspace.decision.accept.isEnabled()
    assert bridge.skip(10).snapshot.own.heading == pytest.approx(heading, abs=0.03)


def test_a_click_on_a_target_selects_its_row_and_shows_its_models(bridge):
    target = next(one for one in bridge.snapshot.targets if one.id in bridge.snapshot.dangerous)
    panel = bridge.click_map(target.position).workspace.targets
    assert panel.table.selected == target.id
    assert sum(value for _, value in panel.models.values) == pytest.approx(1)


def test_keys_turn_and_zoom_the_picture_and_a_drag_pans_it(bridge):
    view = bridge.workspace.view
    assert view.up == bridge.snapshot.own.heading
    assert bridge.press("N").workspace.view.up == math.pi / 2
    assert bridge.press("+").workspace.view.radius == 600
    bridge.drag_map((0, 0), (200, 0))
    assert view.offset[0] > 50
    bridge.press("C")
    assert (view.offset, round(view.radius)) == ((0, 0), 800)
