import itertools

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from core.assignment import assign, clusters, k_best
from core.assignment.murty import Problems, rank


def every_total(gains):
    """The totals of all partial assignments, best first."""
    totals = []
    for choice in itertools.product(range(-1, gains.shape[1]), repeat=len(gains)):
        pairs = [(row, column) for row, column in enumerate(choice) if column >= 0]
        if len({column for _, column in pairs}) == len(pairs):
            totals.append(sum(gains[pair] for pair in pairs))
    return sorted((total for total in totals if total > -np.inf), reverse=True)


@pytest.mark.parametrize("size", range(1, 7))
def test_k_best_equals_sorted_permutations(size):
    gains = 1000 + np.random.default_rng(size).normal(size=(size, size))
    orders = sorted(
        itertools.permutations(range(size)), key=lambda order: -gains[range(size), order].sum()
    )
    assert k_best(gains, len(orders))[1].tolist() == [list(order) for order in orders]


@pytest.mark.parametrize("seed", range(40))
def test_k_best_with_ties_forbidden_pairs_and_unpaired_rows(seed):
    random = np.random.default_rng(seed)
    gains = random.normal(0, 2, random.integers(0, 5, 2)).round(seed % 3)
    gains[random.random(gains.shape) < 0.3] = -np.inf
    totals, choices = k_best(gains, 500)
    assert totals == pytest.approx(every_total(gains))
    assert len({tuple(choice) for choice in choices}) == len(choices)
    assert totals[0] == pytest.approx(gains[assign(gains)].sum())


def test_problems_of_a_group_compete_within_the_margin():
    gains = np.random.default_rng(0).normal(0, 2, (4, 5))
    rows = np.array([[0, 1, 2], [0, -1, 2], [3, -1, -1]])
    columns = np.array([[0, 1, -1], [-1, 1, 2], [3, 4, -1]])
    ranking = rank(gains, Problems(rows, columns, np.array([0, 1, 5]), np.array([0, 0, 1])), 6, 3)
    first = every_total(gains[:3, :2]) + [1 + total for total in every_total(gains[::2, 1:3])]
    second = [5 + total for total in every_total(gains[3:, 3:])]
    expected = [
        total
        for totals in (first, second)
        for total in sorted(totals, reverse=True)[:6]
        if total > max(totals) - 3
    ]
    assert ranking.totals == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(20))
def test_clusters_equal_scipy(seed):
    rows, columns = np.random.default_rng(seed).integers(0, 15, (2, 2 * seed))
    links = coo_array((np.ones(len(rows)), (rows, columns + 15)), shape=(30, 30))
    expected = connected_components(links, directed=False)[1]
    assert np.concatenate(clusters(rows, columns, (15, 15))).tolist() == expected.tolist()
