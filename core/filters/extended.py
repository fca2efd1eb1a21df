"""The extended Kalman filter. The caller evaluates the model and its Jacobian at the mean."""

import numpy as np

from core.filters.gaussian import Angles, Expectation, Gaussian, wrapped
from core.geometry import Floats


def predict(
    state: Gaussian, moved: Floats, jacobian: Floats, noise: Floats, angles: Angles = ()
) -> Gaussian:
    """x = g(x), given as `moved`, and P = GPG' + Q. For noise M on a control, Q = VMV'."""
    covariance = jacobian @ state.covariance @ jacobian.mT + noise
    return Gaussian(wrapped(moved.copy(), angles), covariance)


def expect(
    state: Gaussian, seen: Floats, jacobian: Floats, noise: Floats, angles: Angles = ()
) -> Expectation:
    """z = h(x), given as `seen` (..., m), and S = HPH' + R, with H of shape (..., m, n)."""
    covariance = jacobian @ state.covariance @ jacobian.mT + noise
    identity = np.eye(state.mean.shape[-1])
    return Expectation(seen, covariance, identity, jacobian.mT, state.covariance, noise, angles)
