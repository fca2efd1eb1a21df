import itertools

import numpy as np
import pytest

from core.tracking.association import METHODS, by_permanents, by_propagation, choose


def permanent(matrix):
    """By Ryser's formula."""
    size = len(matrix)
    subsets = np.array(list(itertools.product((0, 1), repeat=size)))
    return ((-1) ** (size - subsets.sum(axis=1))) @ (subsets @ matrix.T).prod(axis=1)


def exact(odds):
    """Equation 7 of the paper."""
    tracks, plots = odds.shape
    square = np.block([[odds, np.eye(tracks)], [np.ones((plots, plots + tracks))]])
    minors = [permanent(np.delete(np.delete(square, i, 0), j, 1)) for i, j in np.argwhere(odds)]
    return odds[odds > 0] * minors / permanent(square)


def random_odds(rng):
    return rng.lognormal(1.5, 1.5, (3, 4)) * (rng.random((3, 4)) < 0.6)


def test_propagation_is_exact_on_a_chain():
    odds = np.array([[9.0, 4.0, 0.0], [0.0, 7.0, 2.0], [0.0, 0.0, 0.5]])
    found = by_propagation(*np.nonzero(odds), odds[odds > 0])
    np.testing.assert_allclose(found, exact(odds), atol=1e-3)


@pytest.mark.parametrize(("method", "tolerance"), [(by_propagation, 0.02), (by_permanents, 0.1)])
def test_the_approximations_are_near_the_exact_permanents(method, tolerance):
    rng = np.random.default_rng(0)
    errors = []
    for odds in (random_odds(rng) for _ in range(40)):
        errors += list(method(*np.nonzero(odds), odds[odds > 0]) - exact(odds))
    assert np.abs(errors).mean() < tolerance


@pytest.mark.parametrize("method", METHODS.values())
def test_no_pairs_give_no_chances(method):
    none = np.empty(0, int)
    assert len(method(none, none, np.empty(0))) == 0


def test_the_assignment_is_the_best_of_all():
    rng = np.random.default_rng(1)
    for gains in (random_odds(rng) for _ in range(30)):
        best = max(gains[range(3), order].sum() for order in itertools.permutations(range(4), 3))
        listed = gains[gains > 0]
        assert listed[choose(*np.nonzero(gains), listed)].sum() == pytest.approx(best)
