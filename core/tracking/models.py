"""The motion models of a vessel, and how she passes from one to another.

Every state is (x, y, vx, vy, p, q). The last two belong to the kind of model: CTRV keeps its turn
rate in p, CA its acceleration in p and q, and the others use neither. Noise is given as the paper
gives it, per scan of `PAPER_PERIOD`, and scaled so that the scan rate does not matter.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from core.filters import Gaussian, unscented
from core.geometry import Floats, length
from core.vessels import MODELS

SIZE = 6
PAPER_PERIOD = 2.5  # s
SHIP_RANGE = 1000.0  # m; beyond it an echo is ever more likely a ship, which seldom manoeuvres
SHIP_GLINT = 8.0  # m; likewise an echo that jumps about by more than this
STOPPED = 0.5  # m/s; only a target about this slow can come to rest
_IDLE = 1e-6  # variance of a component that a model does not use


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
        self.along, self.across, self.extra, self.memory, self.sway, self.jumpy = np.array(
            [model[1:] for model in models]
        ).T
        self.start, self.rates = np.array(start), np.array(rates)
        self.still, self.turning, self.surging = kinds == "Still", kinds == "CTRV", kinds == "CA"
        self.steady = self.still | (kinds == "CV")
        self.alike = kinds[:, None] == kinds
        self.by_kind = (kinds[:, None] == np.array(MODELS)).astype(float)
        self._extras = np.column_stack([self.turning | self.surging, self.surging])

    def __len__(self) -> int:
        return len(self.start)

    def born(self, motion: Gaussian, agility: Floats) -> tuple[Gaussian, Floats]:
        """States (n, models, 6) and their probabilities, from (x, y, vx, vy) of shape (n, 4)."""
        mean = np.zeros((len(agility), len(self), SIZE))
        covariance = np.zeros((*mean.shape, SIZE))
        mean[..., :4], covariance[..., :4, :4] = motion.mean[:, None], motion.covariance[:, None]
        covariance[..., [4, 5], [4, 5]] = self._extras * self.extra[:, None] ** 2 + _IDLE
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
        """Each model's state (n, models, 6) after its track's step (n,), in seconds."""
        scans = steps[:, None, None] / PAPER_PERIOD
        shaken = states.covariance.copy()
        shaken[..., [4, 5], [4, 5]] += scans * self._extras * self.extra[:, None] ** 2
        motion = functools.partial(self._move, steps[:, None, None])
        noise = self._noise(states.mean[..., 2:4], steps)
        return unscented.predict(Gaussian(states.mean, shaken), motion, noise)

    def _move(self, step: Floats, points: Floats) -> Floats:
        """With positions as complex numbers: z += v t sinc(wt / 2) exp(iwt / 2) + a t² / 2."""
        moved = points.copy()
        place, velocity, extra = np.moveaxis(moved.view(np.complex128), -1, 0)
        velocity[:, self.still] = 0.0
        run = velocity * step
        half = extra.real[:, self.turning] * (step / 2) + 1e-12
        swing = np.exp(1j * half)
        run[:, self.turning] *= swing * (swing.imag / half)
        velocity[:, self.turning] *= swing * swing
        gained = extra[:, self.surging] * step
        velocity[:, self.surging] += gained
        run[:, self.surging] += gained * (step / 2)
        place += run
        extra *= np.exp(-step / self.memory[:, None])
        return moved

    def _noise(self, velocity: Floats, steps: Floats) -> Floats:
        """White acceleration of density A gives Q = [[A t³/3, A t²/2], [A t²/2, A t]]."""
        course = velocity / (length(velocity)[..., None] + 1e-6)
        density = course[..., :, None] * course[..., None, :]
        density *= (PAPER_PERIOD * (self.along**2 - self.across**2))[:, None, None]
        density += PAPER_PERIOD * self.across[:, None, None] ** 2 * np.eye(2)
        t = steps[:, None, None, None]
        noise = np.zeros((*velocity.shape[:2], SIZE, SIZE))
        sway = self.sway[:, None, None] ** 2 / PAPER_PERIOD * np.eye(2)
        noise[..., :2, :2] = density * (t**3 / 3) + sway * t
        noise[..., :2, 2:4] = noise[..., 2:4, :2] = density * (t**2 / 2)
        noise[..., 2:4, 2:4] = density * t
        return noise + _IDLE * 1e-3 * np.eye(SIZE)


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
