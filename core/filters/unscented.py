"""The unscented Kalman filter (Julier and Uhlmann), with van der Merwe's scaled sigma points.

A model takes all the points at once, (..., 2n + 1, n), and returns (..., 2n + 1, m). For noise
that enters through the model, pass `augment(state, noise)`: the model then finds the noise in the
last columns, and returns the state without it.
"""

import functools
from typing import NamedTuple

import numpy as np

from core.filters.gaussian import Angles, Expectation, Function, Gaussian, square_root, wrapped
from core.geometry import Floats


class Scaling(NamedTuple):
    """Points lie alpha sqrt(n + kappa) deviations out. The defaults give no negative weight."""

    alpha: float = 1.0
    beta: float = 2.0
    kappa: float = 0.0


STANDARD = Scaling()


def predict(
    state: Gaussian,
    motion: Function,
    noise: Floats | None = None,
    angles: Angles = (),
    scaling: Scaling = STANDARD,
) -> Gaussian:
    """The moments of the moved points, plus any additive noise Q of shape (..., n, n)."""
    mean, covariance = moments(motion(sigma_points(state, scaling)), angles, scaling)
    return Gaussian(mean, covariance if noise is None else covariance + noise)


def expect(
    state: Gaussian,
    sensor: Function,
    noise: Floats,
    angles: Angles = (),
    scaling: Scaling = STANDARD,
) -> Expectation:
    """What the sensor should see, from points drawn afresh; `angles` are the measurement's."""
    offsets = _offsets(state, scaling)
    return _expectation(offsets, sensor(state.mean[..., None, :] + offsets), noise, angles, scaling)


def expect_from(
    points: Floats,
    seen: Floats,
    noise: Floats,
    state_angles: Angles = (),
    angles: Angles = (),
    scaling: Scaling = STANDARD,
) -> Expectation:
    """The same from points that were already moved, as the fully augmented filter has them.

    It corrects the state `moments(points)`. Where `seen` includes the noise, `noise` is zero.
    """
    return _expectation(_centre(points, state_angles, scaling)[1], seen, noise, angles, scaling)


def sigma_points(state: Gaussian, scaling: Scaling = STANDARD) -> Floats:
    """The mean, then the mean plus and minus each scaled column of sqrt(P): (..., 2n + 1, n)."""
    return state.mean[..., None, :] + _offsets(state, scaling)


def moments(points: Floats, angles: Angles = (), scaling: Scaling = STANDARD) -> Gaussian:
    """The Gaussian that transformed sigma points stand for."""
    mean, spread = _centre(points, angles, scaling)
    return Gaussian(mean, spread.mT @ (_rule(points.shape[-2], scaling).weights @ spread))


class _Rule(NamedTuple):
    pattern: Floats  # (2n + 1, n) the points of a unit Gaussian
    mean_weights: Floats  # (2n + 1,)
    weights: Floats  # (2n + 1, 2n + 1) of the covariance, on the diagonal


@functools.lru_cache(maxsize=64)
def _rule(count: int, scaling: Scaling) -> _Rule:
    size = count // 2
    reach = scaling.alpha**2 * (size + scaling.kappa)
    mean_weights = np.full(count, 0.5 / reach)
    mean_weights[0] = 1 - size / reach
    weights = np.diag(mean_weights)
    weights[0, 0] += 1 - scaling.alpha**2 + scaling.beta
    pattern = np.vstack([np.zeros(size), np.eye(size), -np.eye(size)]) * np.sqrt(reach)
    return _Rule(pattern, mean_weights, weights)


def _offsets(state: Gaussian, scaling: Scaling) -> Floats:
    return _rule(2 * state.mean.shape[-1] + 1, scaling).pattern @ square_root(state.covariance).mT


def _centre(points: Floats, angles: Angles, scaling: Scaling) -> tuple[Floats, Floats]:
    """The mean and the deviations. Angles are averaged as offsets from the central point."""
    offsets = wrapped(points - points[..., :1, :], angles)
    shift = _rule(points.shape[-2], scaling).mean_weights @ offsets
    return wrapped(points[..., 0, :] + shift, angles), offsets - shift[..., None, :]


def _expectation(
    offsets: Floats, seen: Floats, noise: Floats, angles: Angles, scaling: Scaling
) -> Expectation:
    weights = _rule(seen.shape[-2], scaling).weights
    mean, spread = _centre(seen, angles, scaling)
    covariance = spread.mT @ (weights @ spread) + noise
    return Expectation(mean, covariance, offsets, spread, weights, noise, angles)
