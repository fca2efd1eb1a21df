import numpy as np
import pytest
from scipy.sparse import csgraph, lil_matrix

from core.planning.search import Costs, Grid, Moves, flood, search

STEPS = [(1, 0), (-1, 0), (0, 1), (0, -1)]
ROOK = Moves.table([(0, 0, np.array([step], float), 1.0, 1.0) for step in STEPS])


@pytest.mark.parametrize("seed", range(5))
def test_costs_equal_those_of_scipys_dijkstra(seed):
    random = np.random.default_rng(seed)
    static = np.where(random.random((9, 12)) < 0.2, np.inf, random.random((9, 12)) * 3)
    graph = lil_matrix((static.size, static.size))
    for y, x in np.ndindex(static.shape):
        for dx, dy in STEPS:
            if 0 <= x + dx < 12 and 0 <= y + dy < 9 and np.isfinite(static[y + dy, x + dx]):
                graph[y * 12 + x, (y + dy) * 12 + x + dx] = 1 + static[y + dy, x + dx]
    expected = csgraph.dijkstra(graph.tocsr(), indices=4 * 12 + 5).reshape(static.shape)
    costs = Costs(Grid((0, 0), 1.0, (9, 12)), static)
    assert flood(costs, ROOK, (5.5, 4.5)) == pytest.approx(expected, rel=1e-5)

    remaining = np.abs(costs.grid.centres() - (11.5, 8.5)).sum(axis=-1)
    trail = search(costs, ROOK, (5.5, 4.5), remaining)
    assert trail.arrived == np.isfinite(expected[8, 11])
    assert trail.cost == pytest.approx(expected[costs.grid.locate(trail.points[-1])], rel=1e-5)


def test_a_mode_limits_the_next_move():
    east, north = np.array([[1.0, 0.0]]), np.array([[0.0, 1.0]])
    by_turns = Moves.table([(0, 1, east, 1, 1), (1, 0, north, 1, 1)])
    costs = Costs(Grid((0, 0), 1.0, (4, 4)), np.zeros((4, 4)))
    remaining = np.abs(costs.grid.centres() - 3.5).sum(axis=-1)
    assert search(costs, by_turns, (0.5, 0.5), remaining).moves.tolist() == [0, 1] * 3


def test_a_start_off_the_grid_is_refused():
    with pytest.raises(ValueError, match="off the grid"):
        flood(Costs(Grid((0, 0), 1.0, (4, 4)), np.zeros((4, 4))), ROOK, (np.nan, 1))
