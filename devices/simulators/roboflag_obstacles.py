"""The true obstacles of the RoboFlag game: random waypoints, followed exactly."""

import math

import numpy as np

from core.geometry import Floats, Ints, Point, length


class Wanderers:
    """Each runs for a uniform destination, and picks another at Poisson times or on arrival."""

    def __init__(
        self, positions: Floats, size: Point, speed: float, rate: float, random: np.random.Generator
    ) -> None:
        """The field reaches from -size / 2 to size / 2."""
        self.positions = np.array(positions, dtype=float)
        self._half, self._speed, self._rate, self._random = np.divide(size, 2), speed, rate, random
        self.velocities = np.zeros_like(self.positions)
        self._left = np.zeros(len(self.positions))  # s until each picks again

    @classmethod
    def scattered(
        cls, count: int, size: Point, speed: float, rate: float, random: np.random.Generator
    ) -> "Wanderers":
        return cls(random.uniform(-0.5, 0.5, (count, 2)) * size, size, speed, rate, random)

    def aim(self, which: Ints, destinations: Floats) -> None:
        """Send the obstacles of those indices on new runs."""
        offsets = destinations - self.positions[which]
        distances = np.maximum(length(offsets), 1e-9)
        mean = 1 / self._rate if self._rate else math.inf
        switches = self._random.standard_exponential(len(offsets)) * mean
        self.velocities[which] = offsets * (self._speed / distances)[:, None]
        self._left[which] = np.minimum(distances / self._speed, switches)

    def advance(self, seconds: float) -> None:
        to_go = np.full(len(self.positions), seconds, dtype=float)
        while True:
            run = np.minimum(to_go, self._left)
            self.positions = self.positions + self.velocities * run[:, None]
            self._left -= run
            to_go -= run
            due = np.flatnonzero(to_go > 0)
            if not len(due):
                return
            self.aim(due, self._random.uniform(-self._half, self._half, (len(due), 2)))
