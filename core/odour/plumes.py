"""A posterior over the candidates, from the gas that each would have put along the robot's track.

A prediction is wrong by a smooth, unknown factor, so the difference between the logarithms of
reading and prediction is taken as a Student-t process over the floor. The sensor's gain and the
source's strength are one unknown factor, which is summed out. Lengths are the paper's.
"""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import cholesky, lapack
from scipy.sparse import csr_array
from scipy.spatial.distance import cdist
from scipy.special import logsumexp, softmax

from core.airflow.field import Field
from core.airflow.transport import spread
from core.geometry import Floats, Ints
from core.odour.candidates import Candidates
from core.odour.gaslog import Smelt, lagged
from core.settings.odour import OdourSettings

ERRORS = ((0.6, 3.0), (0.1, 0.2))  # of a predicted log: standard deviations, and their reach in m
ROUGHNESS = 0.08  # the part of that error that no two cells share
FREEDOM = 10.0  # degrees of freedom of the process
TEMPER = 0.2  # the power to which the likelihood is raised, since the error model is crude too
SATURATION = 400  # cells of track at which that power has halved: the same errors keep recurring
MISLED = 0.2  # chance that the winds are wrong enough to mislead
VAGUE = 0.25  # the further power to which the likelihood is then raised
FAINT = 0.25  # differences among readings below this share of the mean one count for little
GAINS = np.arange(-5.0, 5.1, 1.0)  # natural logarithms of the unknown factor
GAIN_SPREAD = 2.5  # its standard deviation
SNIFFED = 0.09  # m, within which a reading is taken at a candidate
SHORTFALL = 0.2  # by which the log reading at a source may well lie below the highest
UNSNIFFED = 0.15  # the weight of a candidate without such a reading, beside one at the peak
MOST_CELLS = 256  # of the track, beyond which neighbouring cells are pooled
MOST_CONTENDERS = 48


class Plumes:
    """`probabilities` is over the candidates. A contender is a pair of a wind and a candidate."""

    def __init__(
        self,
        winds: Sequence[Field],
        weights: Floats,
        candidates: Candidates,
        smelt: Smelt,
        settings: OdourSettings,
    ) -> None:
        self._mesh, self._scale = winds[0].space.mesh, winds[0].space.scale
        releases = self._mesh.sampler(candidates.places).T.toarray() * settings.outlet_reading
        gas = np.hstack([spread(wind, releases) for wind in winds])  # (cells, contenders)
        along = self._mesh.sampler(smelt.places) @ gas
        pool = _pooling(smelt.places, float(self._mesh.spacing.mean()))
        predicted = pool @ lagged(smelt.times, along, settings.rise_time, settings.fall_time)
        self._places, readings = pool @ smelt.places, pool @ smelt.values
        count = len(readings)
        self._floor = settings.detection_limit + FAINT * readings.sum() / max(count, 1)
        root = cholesky(self._covariance(self._places) + ROUGHNESS**2 * np.eye(count), lower=True)
        self._whiten = lapack.dtrtri(root, lower=True)[0] if count else root

        scaled = np.exp(GAINS)[:, None, None] * predicted + self._floor
        errors = self._whiten @ np.log((readings + self._floor)[:, None] / scaled)
        power = TEMPER / (1 + count / SATURATION)
        fits = -power * (FREEDOM + count) / 2 * np.log1p((errors**2).sum(axis=1) / FREEDOM)
        fits -= (GAINS[:, None] / GAIN_SPREAD) ** 2 / 2  # (gains, contenders)
        logs = logsumexp(fits, axis=0).reshape(len(winds), -1) + np.log(weights)[:, None]
        chances = (1 - MISLED) * softmax(logs) + MISLED * softmax(VAGUE * logs)
        chances *= _peak_factors(candidates, smelt, self._floor, self._scale)
        self.probabilities: Floats = chances.sum(axis=0) / chances.sum()

        kept, self._chances = _thin(chances.ravel())
        gains = fits.argmax(axis=0)[kept]
        self._gas, self._errors = gas[:, kept] * np.exp(GAINS[gains]), errors[gains, :, kept]

    def information(self, places: Floats) -> Floats:
        """The nats that a reading at each place (n, 2) is expected to tell about the contenders:
        -sum_k p_k log sum_l p_l exp(-(m_k - m_l)^2 / 4 s^2), with means m and variance s^2."""
        shared = self._whiten @ self._covariance(places)
        gas = self._mesh.sampler(places) @ self._gas
        means = np.log(gas + self._floor) + (self._errors @ shared).T
        variance = sum(size**2 for size, _ in ERRORS) + ROUGHNESS**2 - (shared**2).sum(axis=0)
        apart = (means[:, :, None] - means[:, None]) ** 2 / (4 * variance[:, None, None] / TEMPER)
        return np.asarray(-np.log(np.exp(-apart) @ self._chances) @ self._chances)

    def _covariance(self, places: Floats) -> Floats:
        gaps = cdist(self._places, places) / self._scale
        return np.asarray(sum(size**2 * np.exp(-gaps / reach) for size, reach in ERRORS))


def _peak_factors(candidates: Candidates, smelt: Smelt, floor: float, scale: float) -> Floats:
    """A check that needs no airflow. A steady concentration is highest at its source, so a
    candidate is unlikely if the readings nearest to it fall short of the highest; the further off
    they are, the less that says."""
    gaps = cdist(candidates.places, smelt.places) / (SNIFFED * scale)
    nearest = gaps.min(axis=1, initial=1e3)
    there = ((gaps <= nearest[:, None] + 0.6) * smelt.values).max(axis=1, initial=0)
    shortfall = np.log((smelt.values.max(initial=0) + floor) / (there + floor))
    sniffed = UNSNIFFED + (1 - UNSNIFFED) / (1 + nearest**6)
    return np.asarray(sniffed / (1 + (shortfall / (SHORTFALL * nearest.clip(min=1))) ** 2) ** 3)


def _thin(chances: Floats) -> tuple[Ints, Floats]:
    """A few contenders, with weights that stand for all. They are drawn evenly by the square root
    of their chances, so that the long shots, which a stop could rule out, are among them."""
    roots = np.sqrt(chances)
    draws = (np.arange(MOST_CONTENDERS) + 0.5) / MOST_CONTENDERS * roots.sum()
    kept, counts = np.unique(np.searchsorted(roots.cumsum(), draws), return_counts=True)
    weights = counts * roots[kept]
    return kept, weights / weights.sum()


def _pooling(places: Floats, cell: float) -> csr_array:
    """The matrix that averages the entries of the log in each square of the floor."""
    while True:
        keys = np.floor(places / cell) @ [1, 1j]
        _, squares, counts = np.unique(keys, return_inverse=True, return_counts=True)
        if len(counts) <= MOST_CELLS:
            entries = 1 / counts[squares], (squares, np.arange(len(places)))
            return csr_array(entries, shape=(len(counts), len(places)))
        cell *= 1.25
