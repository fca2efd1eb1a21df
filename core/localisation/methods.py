"""The two ways of passing a Gaussian through a model. Both use the same model functions."""

import functools
from typing import Protocol

import numpy as np

from core.filters import Expectation, Gaussian, augment, extended, unscented
from core.filters.gaussian import Angles, Function, wrapped
from core.geometry import Floats
from core.localisation.state import ANGLES, SIZE

NUDGE = 1e-6
# Sigma points about 1.7 deviations out, whatever the size of the state, so that none wraps round.
SCALING = unscented.Scaling(alpha=(3 / SIZE) ** 0.5)


class Method(Protocol):
    """States are batches (h, n). A model takes points (h, k, n) and returns (h, k, m)."""

    def predict(self, state: Gaussian, motion: Function, noise: Floats) -> Gaussian:
        """`motion` finds the control's noise, of covariance M = `noise`, after the state."""

    def expect(
        self, state: Gaussian, sensor: Function, noise: Floats, angles: Angles
    ) -> Expectation: ...


class Extended:
    def predict(self, state: Gaussian, motion: Function, noise: Floats) -> Gaussian:
        """P = GPG' + VMV', which is [G V] times the augmented covariance times its transpose."""
        whole = augment(state, noise)
        moved, jacobian = linearise(motion, whole.mean, ANGLES)
        return extended.predict(whole, moved, jacobian, np.zeros(()), ANGLES)

    def expect(
        self, state: Gaussian, sensor: Function, noise: Floats, angles: Angles
    ) -> Expectation:
        return extended.expect(state, *linearise(sensor, state.mean, angles), noise, angles)


class Unscented:
    def predict(self, state: Gaussian, motion: Function, noise: Floats) -> Gaussian:
        return unscented.predict(augment(state, noise), motion, None, ANGLES, SCALING)

    def expect(
        self, state: Gaussian, sensor: Function, noise: Floats, angles: Angles
    ) -> Expectation:
        return unscented.expect(state, sensor, noise, angles, SCALING)


def linearise(model: Function, mean: Floats, angles: Angles) -> tuple[Floats, Floats]:
    """A model's value (h, m) and Jacobian (h, m, n), by differences in one batched call."""
    values = model(mean[:, None, :] + _nudges(mean.shape[-1]))
    return values[:, 0], wrapped(values[:, 1:] - values[:, :1], angles).mT / NUDGE


@functools.cache
def _nudges(size: int) -> Floats:
    return np.eye(size + 1, size, -1) * NUDGE
