import math

import numpy as np
import pytest
from filterpy.kalman import ExtendedKalmanFilter
from scipy.stats import multivariate_normal

from benchmarks import filters as problem
from core.filters import Gaussian, augment, correct, extended, kalman, merge, square_root, unscented
from core.geometry import wrap


def covariances(rng, *shape):
    roots = rng.normal(size=(*shape, shape[-1] + 2))
    return roots @ roots.mT


def step_kalman(state, motion, process, sensor, noise, measured):
    state = kalman.predict(state, motion, process)
    return correct(state, kalman.expect(state, sensor, noise), measured)


def step_extended(state, motion, process, sensor, noise, measured):
    state = extended.predict(state, state.mean @ motion.T, motion, process)
    return correct(state, extended.expect(state, state.mean @ sensor.T, sensor, noise), measured)


def step_unscented(state, motion, process, sensor, noise, measured):
    state = unscented.predict(state, lambda points: points @ motion.T, process)
    expected = unscented.expect(state, lambda points: points @ sensor.T, noise)
    return correct(state, expected, measured)


def step_augmented(state, motion, process, sensor, noise, measured):
    points = unscented.sigma_points(augment(state, process, noise))
    moved = points[..., :4] @ motion.T + points[..., 4:8]
    expected = unscented.expect_from(moved, moved @ sensor.T + points[..., 8:], 0 * noise)
    return correct(unscented.moments(moved), expected, measured)


@pytest.mark.parametrize("batch", [(), (3,), (2, 3)])
@pytest.mark.parametrize("step", [step_kalman, step_extended, step_unscented, step_augmented])
def test_every_filter_gives_the_information_form_on_a_linear_problem(step, batch):
    rng = np.random.default_rng(1)
    state = Gaussian(rng.normal(size=(*batch, 4)), covariances(rng, *batch, 4))
    motion, sensor = rng.normal(size=(4, 4)), rng.normal(size=(2, 4))
    process, noise, measured = covariances(rng, 4), covariances(rng, 2), rng.normal(size=2)

    prior = np.linalg.inv(motion @ state.covariance @ motion.T + process)
    covariance = np.linalg.inv(prior + sensor.T @ np.linalg.inv(noise) @ sensor)
    information = prior @ (state.mean @ motion.T)[..., None]
    information += (sensor.T @ np.linalg.solve(noise, measured))[:, None]

    found = step(state, motion, process, sensor, noise, measured)
    np.testing.assert_allclose(found.mean, (covariance @ information)[..., 0], atol=1e-9)
    np.testing.assert_allclose(found.covariance, covariance, atol=1e-9)


def test_the_unscented_filter_agrees_with_filterpy_through_the_wrap():
    measurements = problem.sightings(40)
    ours, peers = problem.ours(measurements), problem.peers(measurements, redraw=True)
    assert ours.mean[2] < 0 < problem.START.mean[2]
    np.testing.assert_allclose(wrap(ours.mean - peers.mean), 0, atol=1e-6)
    np.testing.assert_allclose(ours.covariance, peers.covariance, atol=1e-7)


def test_the_extended_filter_agrees_with_filterpy():
    def jacobian(mean):
        x, y, squared = *mean[:2], mean[:2] @ mean[:2]
        return np.pad(
            [np.array([x, y]) / squared**0.5, np.array([-y, x]) / squared], ((0, 0), (0, 3))
        )

    state, peer = problem.START, ExtendedKalmanFilter(5, 2)
    peer.x, peer.P, peer.R = state.mean.copy(), state.covariance.copy(), problem.SENSOR_NOISE
    for measured in problem.sightings(10):
        expected = extended.expect(state, problem.sense(state.mean), jacobian(state.mean), peer.R)
        state = correct(state, expected, measured)
        peer.update(measured, jacobian, problem.sense)
    np.testing.assert_allclose(state.mean, peer.x)
    np.testing.assert_allclose(state.covariance, peer.P, atol=1e-12)


def test_the_likelihood_of_many_measurements_is_the_normal_density():
    rng = np.random.default_rng(2)
    state, noise = Gaussian(rng.normal(size=2), covariances(rng, 2)), covariances(rng, 2)
    measured = rng.normal(size=(7, 2))
    density = multivariate_normal(state.mean, state.covariance + noise)
    found = kalman.expect(state, np.eye(2), noise).log_likelihood(measured)
    np.testing.assert_allclose(found, density.logpdf(measured))


def test_several_sightings_at_once_never_use_stale_sigma_points():
    state = Gaussian(np.zeros(1), np.eye(1))
    for measured in (1.0, 2.0, 3.0):
        expected = unscented.expect(state, lambda points: points, np.eye(1))
        state = correct(state, expected, np.array([measured]))
    assert (state.mean[0], state.covariance[0, 0]) == pytest.approx((1.5, 0.25))


@pytest.mark.parametrize("least", [0.0, -1e-9])
def test_a_covariance_that_cholesky_refuses_still_filters(least):
    covariance = np.array([[1.0, 1.0], [1.0, 1.0 + least]])
    root = square_root(np.stack([covariance, np.eye(2)]))
    np.testing.assert_allclose(root @ root.mT, [covariance, np.eye(2)], atol=1e-8)
    moved = unscented.predict(Gaussian(np.ones(2), covariance), lambda points: 2 * points)
    np.testing.assert_allclose(moved.covariance, 4 * covariance, atol=1e-7)


def test_a_perfect_sensor_on_a_certain_state_changes_nothing():
    state = Gaussian(np.ones(2), np.zeros((2, 2)))
    after = correct(state, kalman.expect(state, np.eye(2), np.zeros((2, 2))), np.zeros(2))
    np.testing.assert_array_equal(after.mean, state.mean)


def test_angles_are_averaged_and_corrected_across_the_wrap():
    state = Gaussian(np.array([math.pi - 0.01]), np.array([[0.04]]))
    state = unscented.predict(state, wrap, angles=(0,))
    assert (state.mean[0], state.covariance[0, 0]) == pytest.approx((math.pi - 0.01, 0.04))
    expected = unscented.expect(state, wrap, np.array([[0.04]]), angles=(0,))
    state = correct(state, expected, np.array([0.05 - math.pi]), angles=(0,))
    assert state.mean[0] == pytest.approx(0.02 - math.pi)


def test_a_sharp_measurement_after_a_long_gap_leaves_a_valid_covariance():
    state = Gaussian(np.zeros(2), np.eye(2))
    state = kalman.predict(state, np.array([[1.0, 1e7], [0.0, 1.0]]), np.eye(2))
    state = correct(state, kalman.expect(state, np.eye(1, 2), np.array([[1e-6]])), np.ones(1))
    assert state.covariance[0, 0] == pytest.approx(1e-6, rel=1e-3)
    assert np.linalg.eigvalsh(state.covariance).min() > 0


def test_a_mixture_has_the_moments_of_its_parts_even_across_the_wrap():
    parts = Gaussian(np.array([[0.0, 3.1], [4.0, -3.1]]), np.stack([np.eye(2), 3 * np.eye(2)]))
    merged = merge(parts, np.array([0.75, 0.25]), angles=(1,))
    gap = np.array([4.0, math.tau - 6.2])
    np.testing.assert_allclose(merged.mean, parts.mean[0] + gap / 4)
    np.testing.assert_allclose(merged.covariance, 1.5 * np.eye(2) + 3 / 16 * np.outer(gap, gap))
