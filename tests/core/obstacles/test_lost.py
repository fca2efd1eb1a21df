import pickle

import numpy as np
import pytest
import shapely
from msgspec.structs import replace

from core.obstacles.lost import LostTargets
from core.radar.scan import Plots, Scan
from core.settings.tracking import TrackingSettings
from core.vessels import Target

SETTINGS = TrackingSettings()
ISLAND = shapely.box(-600, 200, 600, 300)
BOAT = Target(
    4, 0.0, np.array([-200.0, 500]), np.array([4.0, 0]), np.diag([100, 100, 0.1, 0.1]), "lost"
)


def run(seconds, land=None, targets=(), plots=(), boat=BOAT, settings=SETTINGS, **video):
    """The tracker publishes the lost boat once, and `targets` from then on."""
    lost = LostTargets()
    for time in np.arange(0, seconds + 1, 2.5):
        scan = Scan(time, np.zeros(2), Plots.at(time, plots, (0, 0)), 2000.0, **video)
        lost.update(time, scan, targets if time else [boat], land, settings)
    return lost


def test_a_shadowed_boat_carries_on_and_spreads():
    early, late = run(10, ISLAND).heat(), run(60, ISLAND).heat()
    assert late.chances.sum() == pytest.approx(0.8, abs=0.03)
    centre = np.tensordot(late.chances, late.grid.centres()) / late.chances.sum()
    assert centre == pytest.approx([30, 500], abs=25)
    assert late.chances.max() / late.grid.cell**2 < early.chances.max() / early.grid.cell**2 / 3


def test_it_does_not_sail_over_land():
    heat = run(120, ISLAND, boat=replace(BOAT, velocity=np.array([1.0, -4]))).heat()
    assert heat.chances[heat.grid.centres()[..., 1] < 250].sum() < 0.02


def test_seeing_nothing_in_clear_view_fades_it():
    assert run(15).chances()[4] < 0.45
    assert run(15, boat=replace(BOAT, by_radar=False)).chances()[4] > 0.7
    assert run(120).heat() is None


def test_echoes_and_blank_sectors_cast_shadows_too():
    bank, swept = np.zeros((360, 200), bool), np.arange(360) > 180
    bank[:180, 20] = True
    assert run(15, plots=[(-40, 100)]).chances()[4] > 0.75
    assert run(15, occupied=bank).chances()[4] > 0.75
    assert run(15, occupied=bank & False, swept=swept).chances()[4] > 0.75
    assert run(15, occupied=bank & False).chances()[4] < 0.45


def test_the_pieces_stand_for_the_whole():
    pieces = run(60, ISLAND).pieces()
    assert [(piece.id, piece.status, piece.time) for piece in pieces] == [(4, "lost", 60)] * 3
    assert np.mean([piece.position for piece in pieces], 0) == pytest.approx([30, 500], abs=25)
    assert np.ptp([piece.position for piece in pieces], axis=0).max() > 60


@pytest.mark.parametrize(
    ("number", "velocity", "found"), [(4, (0, 9), True), (9, (4, 0), True), (9, (-4, 0), False)]
)
def test_a_boat_that_is_found_again_leaves_the_map(number, velocity, found):
    track = replace(BOAT, id=number, status="tracked", velocity=np.array(velocity, float))
    assert (run(5, ISLAND, [track]).heat() is None) == found


def test_a_companion_is_not_taken_for_the_lost_boat():
    lost, companion = LostTargets(), replace(BOAT, id=9, status="tracked")
    lost.update(0.0, None, [BOAT, companion], None, SETTINGS)
    lost.update(3.0, None, [companion], None, SETTINGS)
    assert list(lost.chances()) == [4]


@pytest.mark.parametrize(
    "change",
    [
        {"stationary": True},
        {"status": "acquiring", "unseen": 20.0},
        {"status": "tracked", "unseen": 5.0},
        {"status": "tracked", "unseen": 60.0, "by_radar": False},
        {"position": np.array([np.nan, 0])},
    ],
)
def test_what_is_not_a_missing_boat_stays_off_the_map(change):
    assert run(5, ISLAND, boat=replace(BOAT, **change)).heat() is None


def test_it_is_forgotten_in_the_end_and_can_be_turned_off():
    assert run(185, ISLAND).heat() is None
    assert run(0, ISLAND, settings=replace(SETTINGS, lost_map_time=0.0)).heat() is None


def test_it_goes_on_without_radar_and_from_a_pickle():
    lost = run(10, ISLAND)
    copy = pickle.loads(pickle.dumps(lost))
    for each in lost, copy:
        each.update(5.0, None, [], ISLAND, SETTINGS)
        each.update(40.0, None, [], ISLAND, SETTINGS)
    assert lost.pieces()[0].time == 40
    assert np.array_equal(lost.heat().chances, copy.heat().chances)
