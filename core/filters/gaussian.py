"""Gaussian beliefs, and the measurement update that every filter shares."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf

from core.geometry import Floats, wrap

Angles = tuple[int, ...]  # the components of a vector that are directions
Function = Callable[[Floats], Floats]
_SIGNS = np.array([[1.0, -1.0], [-1.0, 1.0]])
_FEW = 40  # values that plain Python scans faster than numpy wraps them


class Gaussian(NamedTuple):
    mean: Floats  # (..., n)
    covariance: Floats  # (..., n, n)


class Expectation(NamedTuple):
    """What a sensor should see of a state, and how the two vary together.

    With X = `state_spread`, Z = `spread` and W = `weights`, the state's covariance is X'WX, the
    cross covariance X'WZ and S = Z'WZ + R. A linearised filter has X = I, Z = H' and W = P; the
    unscented one has the deviations of its sigma points, and their weights on the diagonal.
    """

    mean: Floats  # (..., m)
    covariance: Floats  # (..., m, m) S, of the innovation
    state_spread: Floats  # (..., k, n)
    spread: Floats  # (..., k, m)
    weights: Floats  # (..., k, k)
    noise: Floats  # (..., m, m) R
    angles: Angles = ()

    def innovation(self, measured: Floats) -> Floats:
        return wrapped(measured - self.mean, self.angles)

    def distance(self, measured: Floats) -> Floats:
        """The squared Mahalanobis distance v' inv(S) v; `measured` broadcasts against `mean`."""
        innovation = self.innovation(measured)[..., None]
        return np.asarray((innovation.mT @ inverse(self.covariance) @ innovation)[..., 0, 0])

    def log_likelihood(self, measured: Floats) -> Floats:
        volume = np.linalg.slogdet(self.covariance)[1] + self.mean.shape[-1] * math.log(math.tau)
        return np.asarray(-0.5 * (self.distance(measured) + volume))


def correct(
    state: Gaussian, expected: Expectation, measured: Floats, angles: Angles = ()
) -> Gaussian:
    """The state after a measurement; `angles` are the state's.

    K = X'WZ inv(S), and in Joseph's form P = (X - ZK')' W (X - ZK') + KRK', which rounding cannot
    make indefinite.
    """
    cross = expected.state_spread.mT @ (expected.weights @ expected.spread)
    gain = cross @ inverse(expected.covariance)
    mean = state.mean + (gain @ expected.innovation(measured)[..., None])[..., 0]
    left = expected.state_spread - expected.spread @ gain.mT
    covariance = left.mT @ (expected.weights @ left) + gain @ expected.noise @ gain.mT
    return Gaussian(wrapped(mean, angles), covariance)


def augment(state: Gaussian, *noises: Floats) -> Gaussian:
    """The state with zero-mean, independent noises of those covariances appended to it."""
    start = state.mean.shape[-1]
    size = start + sum(noise.shape[-1] for noise in noises)
    batch = state.mean.shape[:-1]
    mean, covariance = np.zeros((*batch, size)), np.zeros((*batch, size, size))
    mean[..., :start], covariance[..., :start, :start] = state
    for noise in noises:
        end = start + noise.shape[-1]
        covariance[..., start:end, start:end] = noise
        start = end
    return Gaussian(mean, covariance)


def merge(parts: Gaussian, weights: Floats, angles: Angles = ()) -> Gaussian:
    """The moments of a mixture: means (..., k, n), with weights (..., k) that sum to one."""
    first = parts.mean[..., :1, :]
    offsets = wrapped(parts.mean - first, angles)
    row = weights[..., None, :]
    shift = row @ offsets
    offsets = offsets - shift
    within = row @ parts.covariance.reshape(*parts.mean.shape[:-1], parts.mean.shape[-1] ** 2)
    between = (offsets.mT * row) @ offsets
    mean = wrapped((first + shift)[..., 0, :], angles)
    return Gaussian(mean, within.reshape(between.shape) + between)


def square_root(covariance: Floats) -> Floats:
    """L with LL' = P. Where P is not positive definite, that of the nearest valid covariance."""
    if covariance.ndim == 2:  # numpy's own checks take longer than a small factorisation
        root, failed = dpotrf(covariance, lower=True)
        if not failed:
            return np.asarray(root)
    try:
        return np.linalg.cholesky(covariance)
    except np.linalg.LinAlgError:
        values, vectors = np.linalg.eigh(covariance)
        return np.asarray(vectors * np.sqrt(np.maximum(values, 0.0))[..., None, :])


def inverse(covariance: Floats) -> Floats:
    """The inverse, or the pseudo-inverse where a perfect sensor meets a certain state."""
    if covariance.shape == (2, 2):
        a, b, c, d = covariance.ravel().tolist()
        if volume := a * d - b * c:
            return np.array([[d / volume, -b / volume], [-c / volume, a / volume]])
    elif covariance.shape[-2:] == (2, 2):
        volumes = covariance[..., 0, 0] * covariance[..., 1, 1]
        volumes -= covariance[..., 0, 1] * covariance[..., 1, 0]
        if volumes.all():
            return np.asarray(covariance[..., ::-1, ::-1].mT * _SIGNS / volumes[..., None, None])
    try:
        return np.linalg.inv(covariance)
    except np.linalg.LinAlgError:
        return np.linalg.pinv(covariance, hermitian=True)


def wrapped(vectors: Floats, angles: Angles) -> Floats:
    """Bring those components within [-pi, pi), in place."""
    for component in angles:
        if vectors.ndim == 1:
            vectors[component] = wrap(float(vectors[component]))
        elif vectors.ndim == 2 and len(vectors) <= _FEW:
            column = vectors[:, component]
            if max(map(abs, column.tolist()), default=0.0) >= math.pi:
                column[:] = wrap(column)
        else:
            vectors[..., component] = wrap(vectors[..., component])
    return vectors
