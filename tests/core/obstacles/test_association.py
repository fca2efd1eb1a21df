import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.obstacles import association
from core.obstacles.association import choose, marginals, relabel

problems = st.tuples(st.integers(1, 4), st.integers(0, 4), st.integers(0, 999))


def draw(obstacles, detections, seed):
    random = np.random.default_rng(seed)
    return np.exp(random.normal(0, 3, (obstacles, detections))), random.random(detections) + 0.01


@given(problems)
def test_marginals_agree_with_listing_every_assignment(problem):
    weights, false = draw(*problem)
    table, totals = np.vstack([weights, false]), np.zeros((len(weights) + 1, len(false)))
    whole, columns = 0.0, np.arange(len(false))
    for sources in map(list, itertools.product(range(len(table)), repeat=len(false))):
        real = [source for source in sources if source < len(weights)]
        if len(set(real)) == len(real):
            weight = table[sources, columns].prod()
            totals[sources, columns] += weight
            whole += weight
    assert marginals(weights, false) == pytest.approx(totals[:-1] / whole)


def test_a_crowd_is_approximated_well(monkeypatch):
    weights, false = draw(14, 12, 0)
    weights[:12] += 3000 * np.eye(12)
    rough = marginals(weights, false)
    monkeypatch.setattr(association, "MOST_EXACT", 12)
    assert rough == pytest.approx(marginals(weights, false), abs=0.05)


@given(problems)
def test_relabelling_keeps_every_total_and_gathers_each_detection(problem):
    shares = marginals(*draw(*problem))
    chosen = choose(shares)
    mixture = relabel(shares, chosen)
    assert mixture.min() >= 0
    assert mixture.sum(axis=1) == pytest.approx(1)
    assert mixture.sum(axis=0) == pytest.approx([*1 - shares.sum(axis=1), *shares.sum(axis=0)])
    for j in np.flatnonzero(chosen >= 0):
        assert mixture[chosen[j], len(shares) + j] == pytest.approx(shares[:, j].sum())
