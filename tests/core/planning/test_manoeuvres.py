import math

import numpy as np
import pytest
from scipy import ndimage

from core.geometry import length
from core.planning.lattice import Lattice, sail, shape, turn_cost
from core.planning.manoeuvres import manoeuvres
from core.planning.scale import Scale
from core.planning.search import Costs, Grid
from core.settings import Settings

SCALE = Scale.of(Settings(), 4.0)
LATTICE = Lattice.of(SCALE, 4.0, 0.0, slowing=True)
GRID, GOAL = Grid((-125.0, -255.0), 10.0, (51, 70)), np.array([450.0, 0.0])


def found(static, timed=None, dearest=math.inf):
    timed = np.zeros((1, *GRID.shape)) if timed is None else timed
    costs = Costs(GRID, static, timed.astype(np.float32), 5.0)
    return [
        (cost, [LATTICE.orders[move] for move in moves])
        for cost, moves in manoeuvres(costs, LATTICE, 0.0, GOAL, SCALE, dearest)
    ]


def test_in_open_water_each_costs_its_moves_and_the_run_to_the_goal():
    every = found(np.zeros(GRID.shape))
    assert every[0][0] == pytest.approx(450)
    assert len({orders[0] for _, orders in every}) == len(LATTICE.openings)
    for cost, orders in every:
        _, end, _ = sail(orders, np.zeros(2), 0.0, SCALE)
        least = sum(shape(order, SCALE).cost for order in orders) + length(GOAL - end)
        assert least - 1e-6 <= cost <= least + (turn_cost(8) + 2) * SCALE.span
        assert orders[-1].after == SCALE.speed


def test_she_waits_for_a_barrier_that_lifts_and_goes_round_one_that_stays():
    x, y = np.moveaxis(GRID.centres(), -1, 0)
    barrier = 1000.0 * (abs(x - 200) < 30)
    lifting = barrier * (np.arange(40) < 16)[:, None, None]
    assert any(order.slows for order in found(np.zeros(GRID.shape), lifting)[0][1])
    cost, orders = found(barrier * (y > -60))[0]
    assert cost < 600
    assert next(order.turn for order in orders if order.turn) < 0


@pytest.mark.parametrize("seed", range(4))
def test_giving_up_on_dear_ones_loses_none_of_the_cheap(seed):
    noise = np.random.default_rng(seed).normal(size=(30, *GRID.shape))
    timed = np.maximum(600 * ndimage.gaussian_filter(noise, 3), 0)
    every = [cost for cost, _ in found(np.zeros(GRID.shape), timed)]
    cheap = [cost for cost, _ in found(np.zeros(GRID.shape), timed, dearest=150)]
    assert cheap == [cost for cost in every if cost < every[0] + 150]
