"""One step of the unscented filter, against FilterPy's on the same problem.

A vehicle (x, y, heading, speed, turn rate) is seen in range and bearing. Each filter gets the
models in the form that suits it: whole arrays for ours, plain `math` for FilterPy.
"""

import math
from collections.abc import Iterator

import numpy as np
from filterpy.kalman import MerweScaledSigmaPoints, UnscentedKalmanFilter

from benchmarks.harness import Figure, milliseconds
from core.filters import Gaussian, correct, unscented
from core.geometry import wrap

STEP = 0.1  # s
START = Gaussian(np.array([30.0, 10.0, 2.9, 1.0, 0.3]), np.diag([0.5, 0.5, 0.05, 0.1, 0.01]))
PROCESS_NOISE = np.diag([1e-3, 1e-3, 1e-4, 1e-3, 1e-4])
SENSOR_NOISE = np.diag([0.04, 1e-4])


def move(points):
    moved = points.copy()
    run = STEP * points[..., 3]
    moved[..., 0] += run * np.cos(points[..., 2])
    moved[..., 1] += run * np.sin(points[..., 2])
    moved[..., 2] += STEP * points[..., 4]
    return moved


def sense(points):
    seen = np.empty((*points.shape[:-1], 2))
    np.hypot(points[..., 0], points[..., 1], out=seen[..., 0])
    np.arctan2(points[..., 1], points[..., 0], out=seen[..., 1])
    return seen


def sightings(count: int) -> np.ndarray:
    truth = [START.mean]
    for _ in range(count):
        truth.append(move(truth[-1]))
    noise = np.random.default_rng(0).multivariate_normal([0, 0], SENSOR_NOISE, count)
    return sense(np.array(truth[1:])) + noise


def ours(measurements: np.ndarray, state: Gaussian = START) -> Gaussian:
    for measured in measurements:
        state = unscented.predict(state, move, PROCESS_NOISE, angles=(2,))
        expected = unscented.expect(state, sense, SENSOR_NOISE, angles=(1,))
        state = correct(state, expected, measured, angles=(2,))
    return state


def peers(measurements: np.ndarray, redraw: bool = False) -> Gaussian:
    """FilterPy's answer. With `redraw` it draws fresh points before an update, as we do."""

    def move_one(state, step):
        x, y, heading, speed, turn = state
        x, y = x + step * speed * math.cos(heading), y + step * speed * math.sin(heading)
        return np.array([x, y, heading + step * turn, speed, turn])

    def difference(angle):
        def subtract(first, second):
            offset = first - second
            offset[angle] = wrap(offset[angle])
            return offset

        return subtract

    def average(angle):
        def mean(points, weights):
            centre = weights @ points
            turns = points[:, angle]
            centre[angle] = math.atan2(weights @ np.sin(turns), weights @ np.cos(turns))
            return centre

        return mean

    points = MerweScaledSigmaPoints(5, *unscented.STANDARD)
    peer = UnscentedKalmanFilter(
        dim_x=5,
        dim_z=2,
        dt=STEP,
        hx=lambda state: np.array([math.hypot(state[0], state[1]), math.atan2(state[1], state[0])]),
        fx=move_one,
        points=points,
        x_mean_fn=average(2),
        z_mean_fn=average(1),
        residual_x=difference(2),
        residual_z=difference(1),
    )
    peer.x, peer.P = START.mean.copy(), START.covariance.copy()
    peer.Q, peer.R = PROCESS_NOISE, SENSOR_NOISE
    for measured in measurements:
        peer.predict()
        if redraw:
            peer.sigmas_f = points.sigma_points(peer.x, peer.P)
        peer.update(measured)
    return Gaussian(peer.x, peer.P)


def measure() -> Iterator[Figure]:
    steps, filters = 200, 100
    measurements = sightings(steps)
    batch = Gaussian(*(np.repeat(part[None], filters, axis=0) for part in START))
    own = np.median(milliseconds(lambda: ours(measurements), 9)) / steps
    peer = np.median(milliseconds(lambda: peers(measurements), 9)) / steps
    batched = np.median(milliseconds(lambda: ours(measurements, batch), 3)) / steps / filters
    yield Figure("UKF step, 5 states", 1000 * own, "µs")
    yield Figure("FilterPy's UKF step", 1000 * peer, "µs")
    yield Figure("UKF step, times as fast as FilterPy's", peer / own, "×", at_least=5)
    yield Figure("UKF step, each of a batch of 100", 1000 * batched, "µs")
