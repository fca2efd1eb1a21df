"""The linear Kalman filter."""

import numpy as np

from core.filters import extended
from core.filters.gaussian import Expectation, Gaussian
from core.geometry import Floats


def predict(state: Gaussian, transition: Floats, noise: Floats) -> Gaussian:
    """x = Fx and P = FPF' + Q, with F and Q of shape (..., n, n)."""
    return extended.predict(state, _times(transition, state.mean), transition, noise)


def expect(state: Gaussian, sensor: Floats, noise: Floats) -> Expectation:
    """z = Hx and S = HPH' + R, with H of shape (..., m, n)."""
    return extended.expect(state, _times(sensor, state.mean), sensor, noise)


def _times(matrix: Floats, vector: Floats) -> Floats:
    return np.asarray((matrix @ vector[..., None])[..., 0])
