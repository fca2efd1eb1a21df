"""The risk of a collision at each place and time ahead, for the planner and for a given path.

A robot meets obstacles of density n (per m²) at the rate n 2r |v_robot - v_obstacle|, with r the
sum of the two radii. The chance of at least one meeting is 1 - exp(-integral of that rate).
"""

import math

import numpy as np
from scipy import ndimage

from core.geometry import Floats, length, unit
from core.obstacles.belief import Belief
from core.paths import Path
from core.planning.robot import Risk
from core.planning.search import Grid

MOST_LAYERS = 40
SAMPLES_PER_LAYER = 8  # along a path
_DISC = np.vstack([[0.0, 0.0], 0.8 * unit(np.arange(6) * math.tau / 6)])  # in radii


class Forecast:
    """The expected number of obstacles in each cell and heading, in layers from `time` on."""

    def __init__(self, belief: Belief, time: float, robot_radius: float) -> None:
        settings, motion = belief.settings, belief.motion
        self.time, self._belief = time, belief
        self._reach = robot_radius + settings.radius
        self._step = max(settings.step, settings.horizon / MOST_LAYERS)
        layers = [motion.predict(belief.masses.sum(axis=0, keepdims=True), time - belief.time)]
        for _ in range(math.ceil(settings.horizon / self._step)):
            layers.append(motion.predict(layers[-1], self._step))
        self._layers = np.concatenate(layers)  # (layers, headings, rows, columns)
        self._velocities = settings.speed * unit(belief.field.headings)

    def risk(self, grid: Grid, speed: float) -> Risk:
        """Collisions per second on a planner's grid, for a robot at that speed on any heading."""
        own = self._belief.field.grid
        side = 1.75 * self._reach / own.cell  # of the square that has the area of the disc
        offsets = np.arange(-math.ceil(side / 2), math.ceil(side / 2) + 1)
        window = np.clip(side / 2 + 0.5 - abs(offsets), 0, 1)
        counts = self._layers.sum(axis=1)
        for axis in (1, 2):
            counts = ndimage.convolve1d(counts, window / window.sum(), axis)
        closing = length(self._velocities - (speed, 0.0)).mean()
        centres = grid.centres()
        rows, columns = own.locate(centres)
        rates = counts[:, rows, columns] * own.holds(centres) * self._rate(closing)
        return Risk(rates, self._step, self._belief.settings.collision_price)

    def chance(self, path: Path) -> float:
        """Of a collision for a robot that keeps to the path and its times, whatever it sees."""
        own, start, end = self._belief.field.grid, path.times[0], path.times[-1]
        if end <= start:
            return 0.0
        count = math.ceil((end - start) / self._step * SAMPLES_PER_LAYER)
        edges, interval = np.linspace(start, end, count + 1, retstep=True)
        times = edges[:-1] + interval / 2
        velocities = np.diff(path.at(edges), axis=0) / interval
        points = path.at(times)[:, None] + self._reach * _DISC
        rows, columns = own.locate(points)
        layer = np.clip((times - self.time) / self._step, 0, len(self._layers) - 1)[:, None]
        earlier, later = np.floor(layer).astype(int), np.ceil(layer).astype(int)
        blend = (layer - earlier)[..., None]
        counts = (1 - blend) * self._layers[earlier, :, rows, columns]
        counts += blend * self._layers[later, :, rows, columns]
        counts = (counts * own.holds(points)[..., None]).mean(axis=1)  # (samples, headings)
        closing = length(velocities[:, None] - self._velocities)
        return -math.expm1(-float((counts * self._rate(closing)).sum() * interval))

    def _rate(self, closing: Floats) -> Floats:
        """Meetings a second with each obstacle in a cell, at those relative speeds."""
        return closing * (2 * self._reach / self._belief.field.grid.cell**2)
