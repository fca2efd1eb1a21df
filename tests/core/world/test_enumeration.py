"""Equations 4 to 11, written out world by world with FilterPy's Kalman steps, as the oracle."""

import functools
import itertools
import math
from typing import NamedTuple

import numpy as np
import pytest
from filterpy import kalman
from filterpy.common import Q_continuous_white_noise
from scipy.stats import multivariate_normal, poisson

from core.geometry import Pose
from core.messages.robot import Detection, Objects
from core.settings.world import WorldSettings
from core.world.knowledge import ConstantVelocity, Kind, Knowledge, KnowledgeBase, Uniform
from core.world.model import WorldModel

STEP, SIGMA, AREA = 0.5, 0.1, 8.0
NEW, CLUTTER, DETECTION, SPEED, NOISE, MOVED = 0.3, 0.7, 0.8, 0.1, 0.1, 0.2
SCENE, LEFT_HALF = ((0, 0), (4, 0), (4, 2), (0, 2)), ((0, -9), (2, -9), (2, 9), (0, 9))
F = np.kron(np.eye(2), [[1, STEP], [0, 1]])
Q = Q_continuous_white_noise(2, STEP, NOISE**2, block_size=2)
H, R = np.kron(np.eye(2), [[1, 0]]), SIGMA**2 * np.eye(2)


class Anchor(NamedTuple):
    mean: np.ndarray
    covariance: np.ndarray
    uniform: float


def born(z):
    return Anchor(H.T @ z, np.diag([SIGMA**2, SPEED**2] * 2), 0.0)


def children(anchors, points, half_view):
    """Each explanation's anchors, and its likelihood times its prior."""
    anchors = [
        Anchor(*kalman.predict(x, p, F, Q), 1 - (1 - u) * math.exp(-MOVED * STEP))
        for x, p, u in anchors
    ]
    for causes in itertools.product(["new", "clutter", *range(len(anchors))], repeat=len(points)):
        new, false = causes.count("new"), causes.count("clutter")
        if len(set(causes) - {"new", "clutter"}) < len(points) - new - false:
            continue
        weight = math.factorial(new) * math.factorial(false) / math.factorial(len(points))
        weight *= poisson.pmf(new, NEW) * poisson.pmf(false, CLUTTER) / AREA ** (new + false)
        world = [born(z) for z, cause in zip(points, causes, strict=True) if cause == "new"]
        for index, (x, p, u) in enumerate(anchors):
            if index in causes:
                z = points[causes.index(index)]
                near = (1 - u) * multivariate_normal.pdf(z, H @ x, H @ p @ H.T + R)
                weight *= DETECTION * (near + u / AREA)
                jumped = u / AREA > near
                world.append(born(z) if jumped else Anchor(*kalman.update(x, p, z, R, H), 0.0))
            else:
                seen_there, seen_anywhere = (float(x[0] < 2), 0.5) if half_view else (1.0, 1.0)
                missed = 1 - DETECTION * ((1 - u) * seen_there + u * seen_anywhere)
                weight *= missed
                world.append(Anchor(x, p, u * (1 - DETECTION * seen_anywhere) / missed))
        yield world, weight


@functools.cache
def case(seed):
    """Three looks, the last at the left half only, and the worlds that they allow."""
    random = np.random.default_rng(seed)
    places = [[(1, 1), (3, 1)], [(1, 1), (1.2, 1) if seed % 2 else (3, 1)], [(1, 1), (1.1, 0.8)]]
    looks, worlds = [Objects(0.0, ())], [([], 1.0)]
    for number, points in enumerate(random.normal(places, 0.05), 1):
        seen = tuple(Detection(tuple(point), SIGMA) for point in points)
        looks.append(Objects(number * STEP, seen, "map", LEFT_HALF if number == 3 else None))
        worlds = [
            (world, prior * weight)
            for anchors, prior in worlds
            for world, weight in children(anchors, points, number == 3)
        ]
    weights = np.array([weight for _, weight in worlds])
    return looks, weights / weights.sum(), np.array([len(world) for world, _ in worlds])


def run(looks, **settings):
    behaviours = ConstantVelocity(NOISE), Uniform(rate=MOVED)
    kind = Kind(behaviours, NEW, CLUTTER, 0.0, DETECTION, SPEED, hiding=0.0, leaving=0.0)
    model = WorldModel()
    model.adopt(KnowledgeBase(0.0, "test", Knowledge({"scene": SCENE}, default=kind)))
    for look in looks:
        model.observe(look, Pose(0, 0, 0), WorldSettings(**settings))
    return model


@pytest.mark.parametrize("seed", range(2))
def test_hypothesis_probabilities_equal_brute_force(seed):
    looks, expected, _ = case(seed)
    kept = run(looks, method="paper", prune=0, gate=100, hypotheses=2000).beliefs.hypotheses
    product = functools.reduce(np.outer, [kept.probability[span] for span in kept.spans()])
    assert len(expected) > 400
    assert np.sort(product.ravel()) == pytest.approx(np.sort(expected), rel=1e-6, abs=0)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(("prune", "tolerance"), [(0, 1e-9), (1e-4, 0.02)])
def test_folding_new_and_clutter_keeps_the_expected_number(seed, prune, tolerance):
    looks, weights, numbers = case(seed)
    expected = run(looks, prune=prune, gate=100).view().counts[-1, 1]
    assert expected == pytest.approx(weights @ numbers, rel=tolerance)
