"""The motion models of a vessel, and how she passes from one to another.

Every state is (x, y, vx, vy, p, q). The last two belong to the kind of model: CTRV keeps its turn
rate in p, CA its acceleration in p and q, and the others use neither. Noise is given as the paper
gives it, per scan of `PAPER_PERIOD`, and scaled so that the scan rate does not matter.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from core.filters import Gaussian, kalman, unscented
from core.geometry import Bools, Floats, length
from core.kernels import kernel
from core.vessels import MODELS

SIZE = 6
PAPER_PERIOD = 2.5  # s
SHIP_RANGE = 1000.0  # m; beyond it an echo is ever more likely a ship, which seldom manoeuvres
SHIP_GLINT = 8.0  # m; likewise an echo that jumps about by more than this
STOPPED = 0.5  # m/s; only a target about this slow can come to rest
_EXTRAS = np.diag([0.0, 0, 0, 0, 1, 1])
_FLOOR = 1e-9 * np.eye(SIZE)  # keeps a component that a model does not use from being singular


class Model(NamedTuple):
    kind: str
    along: float = 0.0  # m/s² of noise along the course
    across: float = 0.0  # m/s² across it
    extra: float = 0.0  # change of turn rate (rad/s) or of acceleration (m/s²) in a scan
    memory: float = 1e-3  # s in which that turn or acceleration dies away
    sway: float = 0.0  # m that the position drifts in a scan
    jumpy: float = 0.0  # share of plots that come from some other part of the object


CV = Model("CV", 0.003, 0.003)
CTRV = Model("CTRV", 0.07, 0.003, math.radians(0.5) * PAPER_PERIOD, 60.0)
CA = Model("CA", extra=0.06, memory=60.0)
STILL = Model("Still", sway=0.3, jumpy=0.1)
EASY_TURN = Model("CTRV", 0.05, 0.03, math.radians(0.7), 90.0, sway=0.5)
HARD_TURN = Model("CTRV", 0.4, 0.3, math.radians(5.0), 15.0)
SURGE = Model("CA", 0.1, 0.1, 0.15, 10.0)


class Bank:
    """Models side by side, as arrays over the model axis.

    `rates[i][j]` is how often, per second, a target passes from model i to model j.
    """

    def __init__(self, models: list[Model], start: list[float], rates: list[list[float]]) -> None:
        kinds = np.array([model.kind for model in models])
        along, across, extra, self.memory, sway, self.jumpy = np.array(
            [model[1:] for model in models]
        ).T
        self.start, self.rates = np.array(start), np.array(rates)
        self.still, self.turning, self.surging = kinds == "Still", kinds == "CTRV", kinds == "CA"
        self.steady = self.still | (kinds == "CV")
        self.alike = kinds[:, None] == kinds
        self.by_kind = (kinds[:, None] == np.array(MODELS)).astype(float)

        def each(values: Floats | Bools) -> Floats:
            return np.asarray(values, float)[:, None, None]

        used = each(self.turning) * np.diag([0, 0, 0, 0, 1, 0]) + each(self.surging) * _EXTRAS
        self._shaking = used * each(extra**2 / PAPER_PERIOD)
        self._kept = np.diag([1, 1, 0, 0, 0, 0]) + each(~self.still) * np.diag([0, 0, 1, 1, 0, 0])
        self._flow = each(~self.still) * np.diag([1, 1, 0, 0], 2)  # dx/dt = flow x
        self._flow += each(self.surging) * np.diag([0, 0, 1, 1], 2)
        self._flow_squared = self._flow @ self._flow
        self._densities = np.column_stack([along, across, sway / PAPER_PERIOD]) ** 2 * PAPER_PERIOD

    def __len__(self) -> int:
        return len(self.start)

    def born(self, motion: Gaussian, agility: Floats) -> tuple[Gaussian, Floats]:
        """States (n, models, 6) and their probabilities, from (x, y, vx, vy) of shape (n, 4)."""
        mean = np.zeros((len(agility), len(self), SIZE))
        covariance = (PAPER_PERIOD * self._shaking + _FLOOR)[None].repeat(len(agility), axis=0)
        mean[..., :4], covariance[..., :4, :4] = motion.mean[:, None], motion.covariance[:, None]
        weights = self.start * np.where(self.steady, 1.0, agility[:, None])
        return Gaussian(mean, covariance), weights / weights.sum(axis=1, keepdims=True)

    def transitions(self, states: Gaussian, steps: Floats, agility: Floats) -> Floats:
        """The chance (n, from, to) of each change of model within a step."""
        chances = self.rates * steps[:, None, None]
        chances[:, self.steady] *= agility[:, None, None]
        if self.still.any():
            spread = STOPPED**2 + states.covariance[..., 2, 2] + states.covariance[..., 3, 3]
            slow = STOPPED**2 / spread * np.exp(-(length(states.mean[..., 2:4]) ** 2) / spread)
            chances[..., self.still] *= slow[..., None]
        leaving = chances.sum(axis=2, keepdims=True) + 1e-12
        return np.asarray(
            chances * (-np.expm1(-leaving) / leaving) + np.exp(-leaving) * np.eye(len(self))
        )

    def predict(self, states: Gaussian, steps: Floats) -> Gaussian:
        """Each model's state (n, models, 6) after its track's step (n,), in seconds.

        Only a turn needs sigma points: for the linear models they give just the Kalman step.
        """
        t = steps[:, None, None, None]
        shaken = Gaussian(states.mean, states.covariance + t * self._shaking)
        fading = np.exp(-t / self.memory[:, None, None])
        transition = self._kept + fading * _EXTRAS + t * (self._flow + t / 2 * self._flow_squared)
        mean, covariance = kalman.predict(shaken, transition, _FLOOR)
        if self.turning.any():
            five, block = np.s_[:, self.turning, :5], np.s_[:, self.turning, :5, :5]
            turning = Gaussian(shaken.mean[five], shaken.covariance[block])
            turn = functools.partial(_turn, t[..., 0], fading[:, self.turning, 0])
            mean[five], covariance[block] = unscented.predict(turning, turn, _FLOOR[:5, :5])
        _add_noise(states.mean, steps, self._densities, covariance)
        return Gaussian(mean, covariance)


@kernel
def _add_noise(means: Floats, steps: Floats, densities: Floats, covariances: Floats) -> None:
    """White acceleration of density A gives Q = [[A t³/3, A t²/2], [A t²/2, A t]].

    Each model has a row of `densities`: along the course, across it, and of the position's sway.
    """
    for track in range(len(steps)):
        t = steps[track]
        for model in range(len(densities)):
            along, across, sway = densities[model, 0], densities[model, 1], densities[model, 2]
            velocity, covariance = means[track, model, 2:4], covariances[track, model]
            speed = math.hypot(velocity[0], velocity[1]) + 1e-6
            for i in range(2):
                covariance[i, i] += sway * t
                for j in range(2):
                    lengthwise = velocity[i] * velocity[j] / speed**2
                    gained = t * ((along - across) * lengthwise + across * (i == j))
                    covariance[i, j] += gained * t * t / 3
                    covariance[i, j + 2] += gained * t / 2
                    covariance[i + 2, j] += gained * t / 2
                    covariance[i + 2, j + 2] += gained


def _turn(step: Floats, fading: Floats, points: Floats) -> Floats:
    """With positions as complex numbers: z += v t sinc(wt / 2) exp(iwt / 2), and v *= exp(iwt)."""
    moved = points.copy()
    place, velocity = (moved[..., at : at + 2].view(np.complex128)[..., 0] for at in (0, 2))
    half = points[..., 4] * (step / 2) + 1e-12
    swing = np.exp(1j * half)
    place += velocity * swing * (step * swing.imag / half)
    velocity *= swing * swing
    moved[..., 4] *= fading
    return moved


def agility_of(ranges: Floats, glints: Floats) -> Floats:
    """From 1 for a small boat nearby towards 0 for a ship. `glints` are variances."""
    return np.asarray(1 / (1 + (ranges / SHIP_RANGE) ** 2 + (glints / SHIP_GLINT**2) ** 2))


BANKS = {
    "all": Bank(
        [STILL, CV, EASY_TURN, HARD_TURN, SURGE],
        start=[0.3, 0.3, 0.25, 0.1, 0.05],
        rates=[
            [0, 0, 1 / 1000, 0, 1 / 1000],
            [1 / 20, 0, 1 / 300, 1 / 1000, 1 / 1000],
            [1 / 20, 1 / 50, 0, 1 / 60, 1 / 200],
            [1 / 20, 1 / 200, 1 / 25, 0, 1 / 200],
            [1 / 20, 1 / 50, 1 / 25, 1 / 50, 0],
        ],
    ),
    "paper": Bank(
        [CV, CTRV, CA],
        start=[0.5, 0.25, 0.25],
        rates=[[0, 1 / 100, 1 / 100], [1 / 50, 0, 1 / 50], [1 / 50, 1 / 25, 0]],
    ),
} | {model.kind: Bank([model], start=[1.0], rates=[[0.0]]) for model in (CV, CTRV, CA)}
