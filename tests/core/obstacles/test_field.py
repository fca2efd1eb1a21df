import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from core.geometry import Pose, unit
from core.obstacles.field import MOST_CELLS, Field

ROOM = shapely.box(0, 0, 10, 8).difference(shapely.box(4, 3, 5, 5))
FIELD = Field(ROOM, 0.5, 16)


def test_runs_end_at_the_first_wall():
    runs = FIELD.walls.runs((1, 4), np.array([0, math.pi / 2, math.pi, math.pi / 4]))
    assert runs == pytest.approx([3, 4, 1, 4 * math.sqrt(2)])


def test_a_cone_does_not_see_behind_an_obstacle():
    cone = shapely.Polygon(FIELD.cone(Pose(1, 4, 0), 8, math.radians(90)))
    assert shapely.contains_xy(cone, [3, 7, 7, 0.5], [4, 4, 7.5, 4]).tolist() == [1, 0, 1, 0]


@given(st.lists(st.floats(0.5, 9), min_size=5, max_size=12), st.booleans())
def test_cover_agrees_with_exact_areas(radii, clockwise):
    field = Field(shapely.box(0, 0, 10, 8), 0.5, 8)
    angles = np.linspace(0, math.tau, len(radii), endpoint=False)
    outline = ((4.1, 3.2) + np.array(radii)[:, None] * unit(angles))[:: -1 if clockwise else 1]
    corners = field.grid.centres()
    cells = shapely.box(*np.moveaxis(np.dstack([corners - 0.25, corners + 0.25]), -1, 0))
    exact = shapely.area(shapely.intersection(cells, shapely.Polygon(outline))) / 0.25
    assert field.cover(outline) == pytest.approx(exact, abs=0.2)
    assert field.cover(outline).sum() == pytest.approx(exact.sum(), abs=1.5)


@pytest.mark.parametrize("outline", [[], [(1, 1)], [(1, 1), (3, 3)], [(50, 0), (60, 0), (60, 5)]])
def test_an_empty_view_covers_nothing(outline):
    assert FIELD.cover(np.reshape(outline, (-1, 2))).max() < 1e-9


def test_a_likelihood_is_a_density_round_the_detection():
    [likelihood] = FIELD.likelihoods(np.array([[7.1, 2.2]]), np.array([0.4]))
    assert likelihood.sum() * 0.25 == pytest.approx(1, abs=1e-5)
    mean = np.tensordot(likelihood, FIELD.grid.centres()) * 0.25
    assert mean == pytest.approx([7.1, 2.2], abs=1e-3)


def test_a_vast_field_gets_larger_cells():
    assert Field(shapely.box(0, 0, 1e5, 1e5), 0.02, 8).free.size <= MOST_CELLS
