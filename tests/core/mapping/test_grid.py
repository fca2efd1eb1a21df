import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from core.mapping import OccupancyGrid
from core.mapping.grid import CERTAIN, GridBuilder, log_odds

HIT, MISS = 0.8, 0.3
places = st.tuples(*[st.integers(-300, 300).map(lambda n: n / 101 + 0.0013)] * 2)


def beam(builder, start, end, hit=True):
    return builder.add(start, np.array([end], float), np.array([hit]), HIT, MISS)


@given(places, places)
def test_a_beam_clears_exactly_the_cells_that_it_crosses(start, end):
    builder = GridBuilder(0.25)
    beam(builder, start, end)
    grid = builder.grid()
    x, y = grid.centres(np.ones(grid.cells.shape, bool)).T
    boxes = shapely.box(x - 0.125, y - 0.125, x + 0.125, y + 0.125)
    crossed = shapely.length(shapely.intersection(boxes, shapely.LineString([start, end])))
    last = shapely.contains_xy(boxes, *end)
    wanted = np.select([last, crossed > 0], [log_odds(HIT), log_odds(MISS)])
    grazed = shapely.intersects(boxes, shapely.LineString([start, end])) & (crossed < 1e-9)
    np.testing.assert_allclose(grid.cells.ravel()[~grazed], wanted[~grazed], rtol=1e-6)


def test_growing_keeps_what_was_mapped_and_a_map_handed_out_never_changes():
    builder = GridBuilder(0.1)
    beam(builder, (0.05, 0.05), (1.05, 0.05))
    first = builder.grid()
    cells = first.cells.copy()
    assert builder.grid() is first
    for far in [(-30.05, 9.05), (40.05, -20.05), (1.05, 0.05)]:
        beam(builder, (0.05, 0.05), far)
    hit = log_odds(HIT)
    assert builder.grid().at([(1.05, 0.05), (-30.05, 9.05), (99, 99)]) == pytest.approx(
        [2 * hit, hit, 0]
    )
    assert np.array_equal(first.cells, cells)


def test_a_thing_that_has_gone_is_forgotten():
    builder = GridBuilder(0.1)
    for _ in range(100):
        beam(builder, (0.05, 0.05), (1.05, 0.05))
    assert builder.grid().at([(1.05, 0.05)]) == CERTAIN
    for _ in range(10):
        beam(builder, (0.05, 0.05), (2.05, 0.05), hit=False)
    assert not builder.grid().occupied.any()


def test_a_scan_from_far_away_is_refused():
    builder = GridBuilder(0.05)
    beam(builder, (0, 0), (1, 1))
    before = builder.grid()
    assert not beam(builder, (1e7, 1e7), (1e7 + 1, 1e7))
    assert builder.grid() is before


@pytest.mark.parametrize("resolution", [0.03, 0.1, 0.25])
def test_a_thin_wall_survives_another_resolution(resolution):
    cells = np.full((10, 10), -3.0)
    cells[:, 6] = 3.0
    grid = GridBuilder(resolution, OccupancyGrid((-1.0, 2.0), 0.1, cells)).grid()
    assert grid.at([(-0.35, 2.5), (-0.9, 2.5)]).tolist() == [3, -3]


def test_floor_that_one_beam_has_crossed_is_free_and_the_rest_is_unknown():
    builder = GridBuilder(0.1)
    beam(builder, (0.05, 0.05), (1.05, 0.05))
    grid = builder.grid()
    assert grid.at([(0.55, 0.05), (1.05, 0.05), (0.55, 0.15)], grid.free).tolist() == [1, 0, 0]
