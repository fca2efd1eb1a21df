"""The models against the closed forms of Fox's slides, with their misprints mended."""

import math

import numpy as np
import pytest
from filterpy.kalman import ExtendedKalmanFilter
from hypothesis import given
from hypothesis import strategies as st

from core.filters import Gaussian, augment, correct
from core.geometry import Pose, wrap
from core.localisation import motion, state
from core.localisation.features import LandmarkFeature, LandmarkMap
from core.localisation.methods import Extended, Unscented, linearise
from core.localisation.odometer import Odometer, arc
from core.messages.robot import Sighting
from core.settings.localisation import LocalisationSettings

SETTINGS = LocalisationSettings()
METHODS = pytest.mark.parametrize("method", [Extended(), Unscented()])
angles = st.floats(-3.1, 3.1)


def at_pose(*pose, doubt=(0.1, 0.1, 0.05)):
    poses = Gaussian(np.array([pose], float), np.diag(np.square(doubt))[None])
    return state.states(poses, state.uncalibrated(learn=False))


def sighting_of(place, reach, bearing, settings=SETTINGS):
    landmarks = LandmarkMap({1: place})
    feature = LandmarkFeature(
        Sighting(reach, bearing, 1), landmarks, motion.Moment(), settings, np.ones(2)
    )
    return feature, lambda points: feature.expected(points, np.array([0]))


@given(angles, st.floats(0.1, 2), st.floats(0.2, 2) | st.floats(-2, -0.2))
def test_motion_and_its_jacobians(heading, v, w):
    dt = 0.4
    mean = augment(at_pose(1, 2, heading), np.eye(3)).mean
    moved, jacobian = linearise(motion.Arc(v * dt, w * dt, 0, 0, 0).move, mean, state.ANGLES)
    after = heading + w * dt
    sin, cos = math.sin(after) - math.sin(heading), math.cos(heading) - math.cos(after)
    by_pose = [[1, 0, -v / w * cos], [0, 1, v / w * sin], [0, 0, 1]]
    by_control = [
        [sin / w, -v * sin / w**2 + v * math.cos(after) * dt / w],
        [cos / w, -v * cos / w**2 + v * math.sin(after) * dt / w],
        [0, dt],
    ]
    assert moved[0, :3] == pytest.approx([1 + v / w * sin, 2 + v / w * cos, after])
    np.testing.assert_allclose(jacobian[0, :3, :3], by_pose, atol=1e-5)
    np.testing.assert_allclose(jacobian[0, :3, -3:-1] * dt, by_control, atol=1e-5)


@pytest.mark.parametrize("turn", [0.0, 1e-300, -1e-12, 1e-7])
def test_motion_has_the_straight_limit(turn):
    mean = augment(at_pose(0, 0, 0.5), np.eye(3)).mean
    straight = pytest.approx([2 * math.cos(0.5), 2 * math.sin(0.5), 0.5])
    assert motion.Arc(2.0, turn, 0, 0, 0).move(mean)[0, :3] == straight
    assert list(arc(Pose(0, 0, 0.5), 2.0, turn)) == straight


@given(angles, angles, st.floats(0.5, 9))
def test_sighting_and_its_jacobian(heading, toward, reach):
    dx, dy = reach * math.cos(toward), reach * math.sin(toward)
    _, sensor = sighting_of((dx, dy), reach, 0.0)
    seen, jacobian = linearise(sensor, at_pose(0, 0, heading).mean, (1,))
    assert [seen[0, 0], wrap(seen[0, 1] - toward + heading)] == pytest.approx([reach, 0], abs=1e-9)
    slides = [[-dx / reach, -dy / reach, 0], [dy / reach**2, -dx / reach**2, -1]]
    np.testing.assert_allclose(jacobian[0, :, :3], slides, atol=1e-5)


def test_a_sensor_off_the_centre():
    settings = LocalisationSettings(sensor_forward=0.5, sensor_left=0.2, sensor_turn=90)
    feature, sensor = sighting_of((-3.0, 0.5), 2.8, 0.0, settings)
    assert sensor(at_pose(0, 0, math.pi / 2).mean[:, None])[0, 0] == pytest.approx([2.8, 0])
    assert feature.place == pytest.approx((0.5, 3.0))


@METHODS
def test_a_correction_agrees_with_filterpy(method):
    feature, sensor = sighting_of((3.0, 4.0), 5.1, 0.7)
    ours = at_pose(0, 0, 0.2)
    peer = ExtendedKalmanFilter(3, 2)
    peer.x, peer.P = ours.mean[0, :3].copy(), ours.covariance[0, :3, :3].copy()
    slope = np.array([[-0.6, -0.8, 0], [4 / 25, -3 / 25, -1]])
    peer.update(
        feature.measured,
        lambda _: slope,
        lambda x: np.array([5, math.atan2(4, 3) - x[2]]),
        feature.noise,
    )
    ours = correct(ours, method.expect(ours, sensor, feature.noise, (1,)), feature.measured)
    tolerance = 1e-6 if isinstance(method, Extended) else 1e-3
    np.testing.assert_allclose(ours.mean[0, :3], peer.x, atol=tolerance)
    np.testing.assert_allclose(ours.covariance[0, :3, :3], peer.P, atol=tolerance / 10)


@METHODS
def test_a_prediction_across_the_wrap_matches_sampling(method):
    start, travel = at_pose(0, 0, 3.1), motion.Arc(1.0, 0.15, 0.15, 0.05**2, 0.1**2)
    whole = augment(start, travel.noise())
    drawn = np.random.default_rng(0).multivariate_normal(whole.mean[0], whole.covariance[0], 20_000)
    sampled = travel.move(drawn)[:, :3]
    mean, covariance = method.predict(start, travel.move, travel.noise())
    assert mean[0, :3] == pytest.approx(sampled.mean(axis=0) - (0, 0, math.tau), abs=0.005)
    np.testing.assert_allclose(covariance[0, :3, :3], np.cov(sampled.T), atol=5e-4)


@pytest.mark.parametrize("law", ["travel", "squares"])
def test_noise_does_not_depend_on_the_rate_of_the_odometry(law):
    settings, results = LocalisationSettings(motion_noise=law), []
    for rate in (2, 100):
        odometer, belief = Odometer(), at_pose(0, 0, 0, doubt=(1e-3,) * 3)
        for step in range(5 * rate):
            odometer.add(step / rate, 0.5 + 1e-9 * step, 0.2)
            travel = motion.arcs(odometer, step / rate, (step + 1) / rate, settings)
            belief = motion.predict(belief, travel, Extended(), learn=False)
        results.append(belief.covariance[0, :3, :3])
    np.testing.assert_allclose(*results, rtol=0.02)
    v, w = (0.5, 0.2) if law == "travel" else (0.25, 0.04)
    rate = settings.heading_noise_per_metre**2 * v + settings.heading_noise_per_rad**2 * w
    assert results[0][2, 2] == pytest.approx(5 * rate, rel=0.01)


def test_the_odometer_puts_late_readings_in_their_place_and_runs_backwards():
    odometer = Odometer()
    for reading in [(0, 1, 0), (2, 0, 0), (1, 0, math.pi / 2), (1.5, math.nan, 0)]:
        odometer.add(*reading)
    end = odometer.carry(Pose(0, 0, 0), 0, 3)
    assert list(end) == pytest.approx([1, 0, math.pi / 2])
    assert list(odometer.carry(end, 3, 0)) == pytest.approx([0, 0, 0])
