"""The gas readings, and what a slow sensor would have read of other gas."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from core.geometry import Floats, Point

INTERVAL = 1.0  # s of readings in an entry
SETTLED = 30  # entries at one place, after which further readings there go into the last of them
SAME_PLACE = 0.02  # m
MOST_ENTRIES = 2400


class Smelt(NamedTuple):
    """The log as arrays: the mean time, place (n, 2) and value of the readings of each entry."""

    times: Floats
    places: Floats
    values: Floats


class GasLog:
    def __init__(self) -> None:
        self._entries: deque[list[float]] = deque(maxlen=MOST_ENTRIES)  # count, then four sums
        self._opened = -math.inf
        self._resting: tuple[Point, int] = ((math.inf, math.inf), 0)

    def add(self, time: float, place: Point, value: float) -> None:
        if not 0 <= time - self._opened < INTERVAL - 1e-6:
            there, count = self._resting
            self._resting = (
                (there, count + 1) if math.dist(there, place) < SAME_PLACE else (place, 0)
            )
            if self._resting[1] > SETTLED:
                self._entries.pop()
            self._entries.append([0.0] * 5)
            self._opened = time
        for column, term in enumerate((1.0, time, *place, max(value, 0.0))):
            self._entries[-1][column] += term

    def smelt(self) -> Smelt:
        sums = np.array(self._entries).reshape(-1, 5)
        means = sums[:, 1:] / sums[:, :1]
        return Smelt(means[:, 0], means[:, 1:3], means[:, 3])


def lagged(times: Floats, gas: Floats, rise: float, fall: float) -> Floats:
    """What a first-order sensor shows of gas (n, ...) at n times; it starts out settled."""
    shown = gas.copy()
    steps = np.abs(np.diff(times))
    rising, falling = np.exp(-steps / rise), np.exp(-steps / fall)
    means = (gas[1:] + gas[:-1]) / 2
    for index, mean in enumerate(means):
        excess = shown[index] - mean
        shown[index + 1] = mean + excess * np.where(excess < 0, rising[index], falling[index])
    return shown
