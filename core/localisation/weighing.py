"""Bayes' rule over hypotheses: each branches on what a feature might have been."""

import math
from typing import NamedTuple

import numpy as np

from core.filters import Expectation, correct
from core.geometry import Floats, Ints
from core.localisation import state as at
from core.localisation.bank import MATCHED, MISSED, Bank
from core.localisation.features import Feature
from core.localisation.methods import Method
from core.localisation.state import take

SLIGHT = 0.02  # of a hypothesis, below which a branch of it is not followed
STRAY = -1  # the target of a feature that is of nothing on the map


class Fit(NamedTuple):
    """How a feature fitted the likeliest hypothesis: its best target, within the gate or not."""

    target: int
    innovation: Floats  # (m,)
    deviation: Floats  # (m,) that the filter expected of it
    used: bool


class Branches(NamedTuple):
    bank: Bank
    parents: Ints
    targets: Ints
    fit: Fit | None


def branch(
    bank: Bank,
    feature: Feature,
    taken: Ints,
    method: Method,
    gate: float,
    novelty: float,
    single: bool,
) -> Branches:
    """The children of each hypothesis: one for each target in its gate, and one for a stray.

    Against a robot that could be anywhere, a hypothesis gains the likelihood ratio
    L = c + (1 - c) V sum_j N(z; z_j, S_j), with c the chance of a stray and V the feature's volume.
    Its weight grows by L ** `novelty`, and is shared among its children by their terms. `taken`
    (h, k) lists the targets that each has used in this look. With `single`, only the likeliest
    child is kept, which is maximum-likelihood correspondence.
    """
    rows, targets = feature.pairs(bank.state)
    if taken.shape[1] and feature.label is None:
        free = (taken[rows] != targets[:, None]).all(axis=1)
        rows, targets = rows[free], targets[free]
    if not len(rows):
        return _all_stray(bank, feature.stray**novelty)
    paired = take(bank.state, rows)
    expected = method.expect(
        paired, lambda points: feature.expected(points, targets), feature.noise, feature.angles
    )
    innovations = expected.innovation(feature.measured)
    distances = np.abs(expected.distance(feature.measured))
    densities = np.exp(-0.5 * distances) / np.sqrt(
        np.abs(np.linalg.det(math.tau * expected.covariance))
    )
    terms = (distances < gate**2) * (1 - feature.stray) * feature.volume * densities
    fit = None
    if len(own := np.flatnonzero(rows == bank.weights.argmax())):
        best = own[distances[own].argmin()]
        deviation = np.sqrt(np.abs(expected.covariance[best].diagonal()))
        fit = Fit(
            int(targets[best]), innovations[best], deviation, bool(terms[best] > feature.stray)
        )
    parents = np.concatenate([rows, np.arange(bank.size)])
    terms = np.concatenate([terms, np.full(bank.size, feature.stray)])
    ratios = np.bincount(parents, terms).astype(float)
    kept = _followed(parents, terms, ratios, single)
    parents, terms, matches = parents[kept], terms[kept], kept[kept < len(rows)]
    children, count = bank.take(parents), len(matches)
    if count:
        corrected = correct(
            take(paired, matches), _take(expected, matches), feature.measured, at.ANGLES
        )
        children.state.mean[:count], children.state.covariance[:count] = corrected
    children.weights[:] *= ratios[parents] ** novelty * terms / np.bincount(parents, terms)[parents]
    children.tags[:count, MATCHED] += 1
    children.tags[count:, MISSED] += 1
    chosen = np.concatenate([targets[matches], np.full(len(kept) - count, STRAY)])
    return Branches(children, parents, chosen, fit)


def _all_stray(bank: Bank, factor: float) -> Branches:
    parents = np.arange(bank.size)
    children = bank.take(parents)
    children.weights[:] *= factor
    children.tags[:, MISSED] += 1
    return Branches(children, parents, np.full(bank.size, STRAY), None)


def _take(batch: Expectation, chosen: Ints) -> Expectation:
    """Some of a batch. A matrix that the whole batch shares has no leading axis."""
    covariance, state_spread, spread, weights, noise = (
        matrix[chosen] if matrix.ndim == 3 else matrix for matrix in batch[1:6]
    )
    mean = batch.mean[chosen]
    return Expectation(mean, covariance, state_spread, spread, weights, noise, batch.angles)


def _followed(parents: Ints, terms: Floats, ratios: Floats, single: bool) -> Ints:
    """The children that are kept, of which each parent has at least one."""
    if single:
        return np.array([terms.argmax()])
    greatest = np.zeros(len(ratios))
    np.maximum.at(greatest, parents, terms)
    return np.flatnonzero(terms >= SLIGHT * greatest[parents])
