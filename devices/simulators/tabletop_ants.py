"""Ants in a nest under glass. They walk, turn and pause, on the floor or on the pane above it.

Ants on one level turn away when they meet; ants on different levels pass over each other.
"""

import math
from collections.abc import Iterator
from typing import Annotated

import msgspec
import numpy as np

from core.geometry import Bools, Floats, direction, length, unit, wrap

LENGTH, WIDTH = 0.01, 0.003  # m
PACE, PACE_SPREAD = 0.012, 0.35  # m/s and relative, drawn anew for each walk
WALK, PAUSE = 3.0, 1.5  # s on average
RESPONSE = 0.25  # s that a change of speed or of turn rate takes
WANDER = 1.5  # rad/s, the spread of the turn rate
STEERING = 5.0  # rad/s when turning from a wall or another ant, or for the entrance
ON_GLASS = 0.35  # share of the ants
OCCLUDED = 13  # looks in a row in which an ant is not detected
_Count = Annotated[int, msgspec.Meta(ge=0, le=1000)]


class Ants(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    count: _Count  # in the whole run
    entering: _Count = 0
    leaving: _Count = 0
    occlusions: Annotated[float, msgspec.Meta(ge=0, le=10)] = 0.01  # of each ant, a second
    variety: Annotated[float, msgspec.Meta(ge=0, le=0.3)] = 0.06  # relative spread of the lengths


class Colony:
    """The entrance is in the middle of the top wall."""

    def __init__(
        self, ants: Ants, nest: Floats, duration: float, random: np.random.Generator
    ) -> None:
        self._ants, self._nest, self._random = ants, nest, random
        count = ants.count
        self._entrance = np.array([nest[:, 0].mean(), nest[1, 1]])
        self.position = random.uniform(nest[0], nest[1], (count, 2)) * 0.8 + 0.2 * nest.mean(0)
        self.heading = random.uniform(-math.pi, math.pi, count)
        self._length = LENGTH * random.lognormal(0, ants.variety, count)
        self._on_glass = random.random(count) < ON_GLASS
        self._pace = PACE * random.lognormal(0, PACE_SPREAD, count)
        self._speed, self._turn = self._pace.copy(), np.zeros(count)
        self._occluded = np.zeros(count, int)
        self._enters, self._leaves = np.zeros(count), np.full(count, math.inf)
        late, early = slice(ants.entering), slice(count - ants.leaving, count)
        self._enters[late] = random.uniform(0.1, 0.8, ants.entering) * duration
        self._leaves[early] = random.uniform(0.2, 0.6, ants.leaving) * duration
        self.position[late], self.heading[late] = self._entrance, -math.pi / 2
        self._left, self._inside = np.zeros(count, bool), self._enters <= 0

    def step(self, time: float, step: float) -> None:
        random, count = self._random, self._ants.count
        self._inside = (self._enters <= time) & ~self._left
        walking = self._pace > 0
        change = self._inside & (random.random(count) < step / np.where(walking, WALK, PAUSE))
        fresh = PACE * random.lognormal(0, PACE_SPREAD, count)
        self._pace = np.where(change, fresh * ~walking, self._pace)
        kept = math.exp(-step / RESPONSE)
        self._turn = kept * self._turn + WANDER * math.sqrt(1 - kept**2) * random.normal(size=count)

        homing = time >= self._leaves
        away, blocked = self._avoidance()
        away = np.where((homing & ~blocked)[:, None], self._entrance - self.position, away)
        correction = np.clip(wrap(direction(away) - self.heading) / step, -STEERING, STEERING)
        turn = np.where(length(away) > 0, correction, self._turn) * (self._pace > 0)
        self._speed += (1 - kept) * (self._pace * np.where(blocked, 0.2, 1.0) - self._speed)
        self.heading = wrap(self.heading + step * turn * self._inside)
        moved = self.position + (step * self._speed * self._inside)[:, None] * unit(self.heading)
        self.position = np.clip(moved, *self._nest)
        self._left |= homing & (length(self.position - self._entrance) < WIDTH)
        self._inside &= ~self._left
        begins = random.random(count) < step * self._ants.occlusions
        self._occluded = np.where(begins & (self._occluded <= 0), OCCLUDED, self._occluded - 1)

    def bodies(self) -> Iterator[tuple[int, Floats, Floats, bool]]:
        """The number, centre and outline of each ant in the nest, and whether it is hidden."""
        ends = np.multiply.outer(self._length - WIDTH, np.repeat([0.5, -0.5], 5))
        rim = WIDTH / 2 * np.exp(1j * math.pi / 4 * np.r_[-2:3, 2:7])
        outlines = (ends + rim) * np.exp(1j * self.heading[:, None])
        outlines = np.stack([outlines.real, outlines.imag], -1)
        for ant in np.flatnonzero(self._inside).tolist():
            yield ant + 1, self.position[ant], outlines[ant], bool(self._occluded[ant] > 0)

    def touching(self) -> Bools:
        """Which of `bodies` touch in the picture; each is three discs in a row."""
        axis = (self._length - WIDTH) / 2 * np.exp(1j * self.heading)
        discs = (self.position @ [1, 1j] + np.outer([-1, 0, 1], axis))[:, self._inside]
        return np.asarray((abs(discs[:, None, :, None] - discs[:, None]) < WIDTH).any((0, 1)))

    def _avoidance(self) -> tuple[Floats, Bools]:
        """The direction in which each ant would get clear, and which have another ant in front."""
        head = self.position + LENGTH / 2 * unit(self.heading)
        low, high = self._nest
        walls = (head < low + WIDTH).astype(float) - (head > high - WIDTH)
        met = length(head[:, None] - self.position) < LENGTH * 0.6
        met &= (self._on_glass[:, None] == self._on_glass) & self._inside
        np.fill_diagonal(met, False)
        crowd = (met[..., None] * (self.position[:, None] - self.position)).sum(1)
        return walls + crowd / LENGTH, np.asarray(met.any(1))
