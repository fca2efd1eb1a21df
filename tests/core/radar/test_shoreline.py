import dataclasses
import math

import numpy as np
import pytest
import shapely

from core.geometry import unit
from core.radar.scan import Plots, Scan
from core.radar.shoreline import Shoreline, outlines
from core.settings.tracking import TrackingSettings
from core.tracking.lookout import Lookout
from core.vessels import OwnShip, Target

ROWS, CELLS = 512, 256
QUAY, BOAT, SHIP = (-300, 200, 300, 220), (100, -104, 108, -96), (-250, -220, -50, -190)
POLAR = unit(np.arange(ROWS) * math.tau / ROWS)[:, None] * (np.arange(CELLS)[:, None] + 0.5) / CELLS


def scan_of(boxes, origin=(0, 0), reach=500.0, swept=None, time=0.0):
    """Each box (west, south, east, north) gives one plot."""
    places, corners = POLAR * reach + origin, np.reshape(boxes, (-1, 2, 2))
    occupied = np.zeros((ROWS, CELLS), bool)
    for (west, south), (east, north) in corners:
        x, y = places[..., 0], places[..., 1]
        occupied |= (west <= x) & (x <= east) & (south <= y) & (y <= north)
    plots = Plots.at(time, corners.mean(axis=1), origin)
    return Scan(time, np.array(origin, float), plots, reach, 0.05, occupied, swept)


def look(shore, scans, boxes, origin=(0, 0), reach=500.0, swept=None, moving=(), **settings):
    """The plots that are left of the last scan."""
    scan = scan_of(boxes, origin, reach, swept)
    for _ in range(scans):
        left = shore.sift(scan, moving, TrackingSettings(**settings))
    return left.plots


@pytest.fixture
def shore():
    shore = Shoreline()
    look(shore, 8, [QUAY, BOAT, SHIP])
    return shore


def test_a_quay_becomes_land_and_a_waiting_boat_does_not(shore):
    left = look(shore, 30, [QUAY, BOAT])
    quay = shapely.box(*QUAY)
    assert shore.land.symmetric_difference(quay).area < 0.15 * quay.area
    np.testing.assert_array_equal(left.positions, [(104, -100)])


def test_a_ship_that_waited_is_water_again_soon_after_she_leaves(shore):
    assert shapely.contains_xy(shore.land, -150, -205)
    look(shore, 16, [QUAY])
    assert not shapely.contains_xy(shore.land, -150, -205)


def test_a_long_ship_under_way_never_becomes_land():
    shore, ship = (
        Shoreline(),
        Target(1, 0.0, np.array([-150.0, -205]), np.ones(2), np.eye(4), length=200),
    )
    assert len(look(shore, 16, [SHIP], moving=[ship])) == 1
    assert shore.land is None


def test_land_is_kept_out_of_range_behind_lost_spokes_and_over_a_change_of_range(shore):
    look(shore, 16, [], origin=(3000, 0))
    look(shore, 16, [], swept=np.zeros(ROWS, bool))
    assert not len(look(shore, 1, [QUAY], origin=(40, -30), reach=900.0))
    assert shore.land.is_valid and shapely.contains_xy(shore.land, 0, 210)


def test_the_shore_stays_put_while_own_ship_moves():
    shore, coast = Shoreline(), (-2000, 200, 2000, 230)
    for east in range(0, 800, 40):
        look(shore, 1, [coast], origin=(east, 0))
    assert shore.land.is_valid
    assert shore.land.contains(shapely.LineString([(-200, 215), (800, 215)]))
    assert shapely.box(*coast).buffer(8).contains(shore.land)


def test_a_loaded_shore_serves_at_once_unless_learning_is_off(shore):
    other = Shoreline()
    other.load(shore.land)
    assert len(look(other, 1, [QUAY, BOAT])) == 1
    assert len(look(other, 1, [QUAY, BOAT], learn_shore=False)) == 2


@pytest.mark.parametrize("share", [0.0, 0.3, 0.5, 0.7, 1.0])
def test_outlines_cover_exactly_the_true_cells(share):
    mask = np.random.default_rng(0).random((20, 30)) < share
    land = shapely.union_all(outlines(mask))
    east, north = np.indices(mask.shape) + 0.5
    np.testing.assert_array_equal(shapely.contains_xy(land, east, north), mask)


def test_a_ship_that_lay_long_enough_to_be_land_is_tracked_when_she_creeps_away():
    lookout, here, seen = Lookout(TrackingSettings()), np.zeros(2), []
    for time in 2.5 * np.arange(64):
        north = 120 + 2.0 * max(time - 40, 0)
        scan = scan_of([(-10, north - 70, 10, north + 70)], time=time)
        plots = dataclasses.replace(scan.plots, down_ranges=np.array([140.0]))
        lookout.update(dataclasses.replace(scan, plots=plots), OwnShip(time, here, here, 0.0))
        seen.append((lookout.shore.land, lookout.targets(time)))
    assert seen[15][0] is not None and not seen[15][1]
    assert all(targets and targets[0].speed > 1 for _, targets in seen[32:])
    assert seen[-1][0] is None or not shapely.contains_xy(seen[-1][0], 0, [120, north]).any()


def test_complaint_1_the_fringe_of_a_coast_and_its_cut_off_end_give_no_plots():
    crumb, boat, cut_off = (0, 224, 3, 226), (100, 172, 110, 180), (-30, -520, 30, -470)
    scan = scan_of([QUAY, crumb, boat, cut_off])
    sizes = {"areas": np.array([12000, 6, 200, 1500]), "down_ranges": np.array([600, 2, 8, 30])}
    scan = dataclasses.replace(scan, plots=dataclasses.replace(scan.plots, **sizes))
    left = Shoreline().sift(scan, [], TrackingSettings()).plots
    np.testing.assert_array_equal(left.positions, [(105, 176)])
