import dataclasses

import numpy as np
import pytest

from core.radar.scan import Plots, Scan
from core.settings.tracking import TrackingSettings
from core.tracking.lookout import Lookout
from core.vessels import OwnShip


class Watch:
    """A lookout on a boat at rest, fed with noisy plots one scan after another."""

    period = 2.5

    def __init__(self, noise=2.0, seed=0, **settings):
        self.lookout = Lookout(TrackingSettings(**settings))
        self.time, self.noise, self.random = 0.0, noise, np.random.default_rng(seed)

    def scan(self, *places, features=None, **fields):
        self.time += self.period
        here = np.zeros(2)
        points = np.reshape(places, (-1, 2)) + self.random.normal(0, self.noise, (len(places), 2))
        columns = {name: np.array(values, float) for name, values in (features or {}).items()}
        plots = dataclasses.replace(Plots.at(self.time, points, here), **columns)
        own = OwnShip(self.time, here, here, np.pi / 2)
        self.lookout.update(Scan(self.time, here, plots, **fields), own)
        return self.shown("tracked")

    def follow(self, scans, *boats, **fields):
        """Boats are (x, y, vx, vy) at time zero."""
        for _ in range(scans):
            tracked = self.scan(*(self.next(boat) for boat in boats), **fields)
        return tracked

    def next(self, boat):
        return np.add(boat[:2], np.multiply(boat[2:], self.time + self.period))

    def shown(self, status):
        return [target for target in self.lookout.targets(self.time) if target.status == status]


@pytest.fixture
def watch():
    return Watch
