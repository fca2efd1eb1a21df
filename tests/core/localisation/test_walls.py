import math

import numpy as np
import pytest
import shapely

from core.geometry import Pose, unit
from core.localisation import lines
from core.localisation.localiser import Localiser
from core.localisation.odometer import Odometer
from core.mapping import OccupancyGrid
from core.messages.maps import Room
from core.messages.robot import LaserScan
from core.settings.localisation import LocalisationSettings

BOX = shapely.box(0, 0, 6, 4)
ELL = shapely.Polygon([(0, 0), (6, 0), (6, 2), (3.5, 2), (3.5, 4), (0, 4)])


def scan_of(area, pose, field=2 * math.pi, reach=10.0, sign=1):
    angles = sign * np.linspace(-field / 2, field / 2, 240, endpoint=False)
    rays = [shapely.LineString([pose[:2], end]) for end in pose.to_map(reach * unit(angles))]
    ranges = shapely.distance(shapely.Point(pose[:2]), shapely.intersection(rays, area.boundary))
    ranges += np.random.default_rng(0).normal(0, 0.01, len(ranges))
    return LaserScan(0.0, angles[0], angles[1] - angles[0], reach, ranges)


def search(area, scan):
    localiser = Localiser(LocalisationSettings(), Odometer())
    localiser.set_map(Room(0.0, area))
    localiser.observe(scan, 0.0)
    return localiser


@pytest.mark.parametrize("sign", [1, -1])
def test_corners_are_found_where_they_are(sign):
    pose = Pose(1.5, 1.2, 0.4)
    corners = lines.corners(lines.segments(scan_of(BOX, pose, sign=sign)))
    places = sorted(np.round(pose.to_map([one.place for one in corners]), 1).tolist())
    assert places == [[0, 0], [0, 4], [6, 0], [6, 4]]
    assert [one.bend for one in corners] == pytest.approx([math.pi / 2] * 4, abs=0.06)


@pytest.mark.parametrize("ranges", [[], [math.nan] * 9, [1.0], [1.0] * 50])
def test_a_scan_without_walls_has_none(ranges):
    assert lines.segments(LaserScan(0.0, 0.0, 0.0, 5.0, np.array(ranges))) == []


def test_one_scan_fixes_the_pose_in_a_room_without_symmetry():
    pose = Pose(1.5, 1.2, 0.4)
    estimate = search(ELL, scan_of(ELL, pose)).estimate(0.0)
    assert estimate.health == "ok"
    assert list(estimate.pose) == pytest.approx(pose, abs=0.03)


def test_one_scan_fixes_the_pose_on_an_occupancy_map():
    blank = OccupancyGrid((-0.525, -0.525), 0.05, np.zeros((100, 140)))
    centres = shapely.points(blank.centres(blank.cells == 0)).reshape(blank.cells.shape)
    cells = np.select(
        [shapely.dwithin(ELL.boundary, centres, 0.01), ELL.contains(centres)], [4, -4]
    )
    localiser, pose = Localiser(LocalisationSettings(), Odometer()), Pose(1.5, 1.2, 0.4)
    for unusable in (blank.cells, blank.cells + 4, blank.cells - 4):
        localiser.set_map(None, OccupancyGrid(blank.origin, 0.05, unusable))
        assert not localiser.has_map
    localiser.set_map(None, OccupancyGrid(blank.origin, 0.05, cells))
    localiser.observe(scan_of(ELL, pose), 0.0)
    assert list(localiser.estimate(0.0).pose) == pytest.approx(pose, abs=0.05)


def test_a_rectangle_leaves_two_poses():
    bank = search(BOX, scan_of(BOX, Pose(1.5, 1.2, 0.4))).belief.bank
    assert bank.weights[:2] == pytest.approx([0.5, 0.5], abs=0.02)
    assert sorted(bank.state.mean[:2, :2].round(1).tolist()) == [[1.5, 1.2], [4.5, 2.8]]


def test_a_wall_alone_gives_candidates_along_every_wall():
    scan = scan_of(BOX, Pose(3, 0.8, -math.pi / 2), field=1.5, reach=2)
    places = search(BOX, scan).belief.bank.state.mean[:, :2]
    assert shapely.distance(BOX.boundary, shapely.points(places)).max() == pytest.approx(
        0.8, abs=0.03
    )
    assert np.hypot(*(places - (3, 0.8)).T).min() < 0.35
    assert len(places) > 15
