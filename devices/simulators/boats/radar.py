"""A low-cost radar: a wide beam, clutter, shore echoes and shadows, as spokes or as plots."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from core.geometry import Bools, Bytes, Floats, direction, length, unit, wrap
from devices.navico.frames import CELLS, SPOKES_PER_FRAME, STEPS, build_frame
from devices.navico.reports import MODELS
from devices.simulators.boats.hulls import Hull, Traffic
from devices.simulators.boats.scene import RadarModel

SCANNER_TYPE = 10  # a BR24, as in the paper
BEAM = MODELS[SCANNER_TYPE].beam_width
FRAMES = STEPS // 2 // SPOKES_PER_FRAME  # in a turn
ASPECT = 0.3  # a hull's beam over her length
PULSE = 4  # cells that even a point paints in range
SHORE_DEPTH = 30.0  # m of land that paints before the rest lies in its shadow
SHADOW_LOSS = 0.7  # chance that a boat behind another does not paint
LIT = 0.92  # chance that a cell within an echo is lit
SPECKLE = 0.06  # chance that a cell right beside the boat is lit by the sea
SPECKLE_RANGE = 60.0  # m over which that falls by a factor of e
_TEXTURE_ROWS = 509


class Echoes(NamedTuple):
    """n echoes as seen from own ship, with angles in the map frame."""

    ranges: Floats
    angles: Floats
    depths: Floats
    widths: Floats  # rad, the beam's own width included


class Scanner:
    """Draws the luck of each turn in `new_turn`, and then shows it as the beam goes round."""

    def __init__(
        self,
        model: RadarModel,
        traffic: Traffic,
        land: shapely.Geometry | None,
        random: np.random.Generator,
    ) -> None:
        self.reach, self.beam = model.range, BEAM
        self._model, self._traffic, self._random = model, traffic, random
        rings = [] if land is None else shapely.get_rings(shapely.get_parts(land))
        lines = [shapely.get_coordinates(ring) for ring in rings]
        self._shore = np.concatenate(
            [np.empty((0, 2, 2)), *(np.stack([line[:-1], line[1:]], axis=1) for line in lines)]
        )
        self._texture = random.random((_TEXTURE_ROWS + SPOKES_PER_FRAME, CELLS), np.float32)
        self._sequence = 0
        self._near_shore = self._shore
        self._clutter: Floats = np.empty((0, 2))
        self._painting: Bools = np.empty(0, bool)
        self._errors: Floats = np.empty((2, 0))

    def new_turn(self, time: float, own: Hull) -> None:
        random, here, model = self._random, np.array([own.x, own.y]), self._model
        middles, halves = self._shore.mean(axis=1), length(np.diff(self._shore, axis=1))[:, 0] / 2
        self._near_shore = self._shore[length(middles - here) - halves < 1.1 * self.reach]
        count = random.poisson(model.clutter)
        ranges = self.reach * random.uniform(0.03, 1.0, count)
        self._clutter = here + ranges[:, None] * unit(random.uniform(0, math.tau, count))
        total = len(self._traffic.lengths) + count
        sigmas = (
            math.hypot(model.range_noise, self.reach / CELLS / 2),
            math.radians(model.bearing_noise),
        )
        self._errors = random.standard_normal((2, total)) * np.array(sigmas)[:, None]
        echoes = self._echoes(time, own)
        apart = np.abs(wrap(echoes.angles[:, None] - echoes.angles))
        behind = (echoes.ranges[:, None] > echoes.ranges) & (2 * apart < echoes.widths - self.beam)
        chance = model.detection * np.where(behind.any(axis=1), 1 - SHADOW_LOSS, 1.0)
        in_view = echoes.ranges < np.minimum(self._shore_ranges(here, echoes.angles), self.reach)
        self._painting = in_view & (random.random(total) < chance)

    def plots(self, time: float, own: Hull, start: float, end: float) -> Echoes:
        """The echoes between two shares of the turn, with angles from the bow."""
        echoes = self._echoes(time, own)
        angles = wrap(echoes.angles - own.heading)
        share = (math.pi - angles) / math.tau
        # An echo counts once, even if a swing of the bow carries it into the next sector too.
        crossed = self._painting & (share <= end) & (share > 2 * start - end)
        self._painting &= ~crossed
        return Echoes(*(values[crossed] for values in echoes._replace(angles=angles)))

    def frame(self, time: float, own: Hull, number: int) -> bytes:
        """The datagram of that frame of the turn, which begins astern."""
        steps = (STEPS // 2 + 2 * (number * SPOKES_PER_FRAME + np.arange(SPOKES_PER_FRAME))) % STEPS
        cells = self._paint(time, own, own.heading - steps * (math.tau / STEPS))
        self._sequence += SPOKES_PER_FRAME
        return build_frame(self._sequence, steps, self.reach, cells)

    def _echoes(self, time: float, own: Hull) -> Echoes:
        """Boats and then clutter. A boat is an ellipse, as in equation 5 of the paper."""
        positions, velocities = self._traffic.at(time)
        offsets = np.concatenate([positions, self._clutter]) - (own.x, own.y)
        ranges, angles = np.maximum(length(offsets), 1.0), direction(offsets)
        aspect = direction(velocities) - angles[: len(positions)]
        cos, sin, sizes = np.cos(aspect), np.sin(aspect), self._traffic.lengths
        points = np.zeros(len(self._clutter))
        depths = np.append(sizes * np.hypot(cos, ASPECT * sin), points) + PULSE * self.reach / CELLS
        widths = np.append(sizes * np.hypot(sin, ASPECT * cos), points) / ranges + self.beam
        widths[len(positions) :] *= 0.7
        return Echoes(ranges + self._errors[0], angles + self._errors[1], depths, widths)

    def _paint(self, time: float, own: Hull, angles: Floats) -> Bytes:
        cell = self.reach / CELLS
        ranges = (np.arange(CELLS, dtype=np.float32) + 0.5) * cell
        chance = np.tile(SPECKLE * np.exp(-ranges / SPECKLE_RANGE), (len(angles), 1))
        shore = self._shore_ranges(np.array([own.x, own.y]), angles)
        if shore.min() < self.reach:
            inland = ranges - shore[:, None].astype(np.float32)
            fading = LIT - 0.8 * np.square(inland / np.float32(SHORE_DEPTH + PULSE * cell))
            chance = np.where(inland >= 0, fading, chance)
        echoes = self._echoes(time, own)
        across = 2 * wrap(angles - echoes.angles[:, None]) / echoes.widths[:, None]
        for echo in np.flatnonzero(self._painting & (np.abs(across) < 1).any(axis=1)):
            outline = np.sqrt(np.maximum(1 - across[echo] ** 4, 0.0)) * echoes.depths[echo] / 2
            chance[np.abs(ranges - echoes.ranges[echo]) < outline[:, None]] = LIT
        start = self._random.integers(_TEXTURE_ROWS)
        luck = self._texture[start : start + len(angles)]
        strength = np.clip(6 + 16 * chance - 6 * luck, 1, 15)
        return np.where(luck < chance, strength, 0).astype(np.uint8)

    def _shore_ranges(self, here: Floats, angles: Floats) -> Floats:
        """How far each ray runs before it meets land."""
        starts = self._near_shore[:, 0] - here
        edges = self._near_shore[:, 1] - self._near_shore[:, 0]
        cos, sin = np.cos(angles)[:, None], np.sin(angles)[:, None]
        slant = cos * edges[:, 1] - sin * edges[:, 0] + 1e-12
        ranges = (starts[:, 0] * edges[:, 1] - starts[:, 1] * edges[:, 0]) / slant
        along = (starts[:, 0] * sin - starts[:, 1] * cos) / slant
        hit = (ranges > 0) & (along >= 0) & (along <= 1)
        return np.asarray(ranges.min(axis=1, where=hit, initial=np.inf))
