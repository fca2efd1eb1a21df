import math

import numpy as np
import pytest
from filterpy.kalman import IMMEstimator, KalmanFilter

from core.filters import Gaussian, correct, kalman
from core.tracking import imm
from core.tracking.models import BANKS, CV, Bank


def random_states(rng, models):
    roots = rng.normal(size=(1, models, 6, 8))
    return Gaussian(rng.normal(size=(1, models, 6)), roots @ roots.mT)


def test_mixing_models_of_one_kind_agrees_with_filterpy():
    rng = np.random.default_rng(0)
    states, weights = random_states(rng, 3), np.array([[0.5, 0.3, 0.2]])
    changes = rng.dirichlet(np.ones(3), 3)
    filters = [KalmanFilter(6, 2) for _ in range(3)]
    for peer, mean, covariance in zip(filters, *(part[0] for part in states), strict=True):
        peer.x, peer.P, peer.Q = mean, covariance, np.zeros((6, 6))
    estimator = IMMEstimator(filters, weights[0], changes)
    estimator.predict()

    bank = Bank([CV] * 3, [1 / 3] * 3, np.zeros((3, 3)).tolist())
    mixed, prior = imm.mix(bank, states, weights, changes[None])
    np.testing.assert_allclose(prior[0], estimator.cbar)
    np.testing.assert_allclose(mixed.mean[0], [peer.x for peer in filters])
    np.testing.assert_allclose(mixed.covariance[0], [peer.P for peer in filters])


def test_a_component_that_the_giver_lacks_stays_the_receivers():
    states = random_states(np.random.default_rng(1), 3)
    mixed, _ = imm.mix(BANKS["paper"], states, np.eye(1, 3), np.full((1, 3, 3), 1 / 3))
    np.testing.assert_allclose(mixed.mean[0, 1], [*states.mean[0, 0, :4], *states.mean[0, 1, 4:]])
    np.testing.assert_allclose(mixed.covariance[0, 1, 4:, 4:], states.covariance[0, 1, 4:, 4:])
    np.testing.assert_allclose(mixed.covariance[0, 1, :4, :4], states.covariance[0, 0, :4, :4])


@pytest.mark.parametrize(
    ("model", "extra", "after"),
    [
        ("CV", (0, 0), (10, 0, 10, 0)),
        ("CTRV", (0, 0), (10, 0, 10, 0)),
        ("CTRV", (math.pi / 2, 0), (20 / math.pi, 20 / math.pi, 0, 10)),
        ("CA", (2, -4), (11, -2, 12, -4)),
    ],
)
def test_each_model_moves_as_its_closed_form(model, extra, after):
    state = Gaussian(np.array([[[0.0, 0, 10, 0, *extra]]]), 1e-9 * np.eye(6)[None, None])
    moved = BANKS[model].predict(state, np.ones(1))
    np.testing.assert_allclose(moved.mean[0, 0, :4], after, atol=0.01)


@pytest.mark.parametrize("step", [0.0, 2.5, 1e4])
def test_the_chances_of_a_change_of_model_are_probabilities(step):
    states = random_states(np.random.default_rng(2), 5)
    changes = BANKS["all"].transitions(states, np.array([step]), np.ones(1))
    assert changes.min() >= 0
    np.testing.assert_allclose(changes.sum(axis=2), 1)


@pytest.mark.parametrize("east", [-5000.0, 5000.0])
def test_far_off_a_polar_plot_acts_as_a_linear_one(east):
    states = random_states(np.random.default_rng(3), 1)
    states.mean[..., 0] += east
    plot, noise, row = np.array([[east + 2, -1.0]]), np.array([[4.0, 9.0]]), np.zeros(1, int)
    forecast = imm.Forecast.of(states, np.array([[east, 0.0]]), np.zeros((1, 2)), noise)
    linear = kalman.expect(states, np.eye(2, 6), np.diag(noise[0]))

    found = forecast.corrected(states, row, plot, np.ones(1))
    for ours, theirs in zip(found, correct(states, linear, plot), strict=True):
        np.testing.assert_allclose(ours, theirs, atol=0.01)
    density = forecast.densities(row, plot, np.zeros(1))[0]
    np.testing.assert_allclose(density, np.exp(linear.log_likelihood(plot)), rtol=0.01)
