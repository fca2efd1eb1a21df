"""Joining and parting clusters, against plain enumeration."""

import itertools
import math

import numpy as np
import pytest

from core.world.hypotheses import Hypotheses

LEAVES = 13  # three clusters of four, and the blank


def clusters(seed):
    """In each, rival versions of two anchors, which are correlated."""
    pairs = np.array([(2, 0), (3, 0), (2, 1), (3, 1)])
    members = np.vstack([pairs + 4 * cluster for cluster in range(3)])
    weights = np.tile([9, 1, 1, 9], 3) * np.random.default_rng(seed).uniform(0.5, 1, 12)
    return Hypotheses.of(members, weights, np.arange(3).repeat(4))


def worlds(members, values):
    return dict(zip((frozenset(row[row >= 0].tolist()) for row in members), values, strict=True))


@pytest.mark.parametrize(("most", "margin"), [(100, 50.0), (7, 50.0), (100, 2.5)])
def test_joined_clusters_hold_the_likeliest_products(most, margin):
    own = clusters(most)
    odds, products = own.odds(), {}
    for rows in map(list, itertools.product(range(4), range(4, 8), range(8, 12))):
        if odds[rows].sum() > -margin:
            products[frozenset(own.members[rows].ravel().tolist())] = odds[rows].sum()
    members, totals, groups = own.joined(np.array([1, 1, 1]), 2, most, margin)
    best = dict(sorted(products.items(), key=lambda item: -item[1])[:most])
    assert worlds(members[1:], totals[1:]) == pytest.approx(best)
    assert (members[0].max(), totals[0], groups.tolist()) == (-1, 0, [0] + [1] * len(best))


def test_parting_undoes_joining():
    own, symbols = clusters(0), np.arange(LEAVES) // 2
    members, odds, groups = own.joined(np.zeros(3, int), 1, 100, math.inf)
    whole = Hypotheses.of(members, np.exp(odds), groups)
    parts = whole.parted(symbols, np.arange(LEAVES), split=True)
    assert len(parts.starts) == 3
    assert worlds(*parts[:2]) == pytest.approx(worlds(*own[:2]))
    assert len(whole.parted(symbols, np.arange(LEAVES), split=False).cluster) == 64


def test_hypotheses_of_twins_add_up_under_the_likeliest():
    own, twins = clusters(1), np.arange(LEAVES)
    twins[:4] = 0, 0, 2, 2
    parts = own.parted(np.arange(LEAVES) // 2, twins, split=False)
    assert (parts.members[0].tolist(), parts.probability[0]) == (own.members[0].tolist(), 1)
    assert len(parts.cluster) == 9
