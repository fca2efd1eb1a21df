"""The wind as the robot found it, and what that says about an airflow."""

import math
from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import expit, i0

from core.airflow.field import Field, Pull, settle
from core.airflow.model import Airflow
from core.airflow.space import Opening, Space, as_complex
from core.geometry import Bools, Floats, Point, direction, length, unit

SPACING = 0.05  # m between entries of the log
MOST_ENTRIES = 4000
MOST_READINGS = 20  # in one entry; standing still teaches nothing more
STEADY = 0.6  # length of the mean reading above which the vane is taken to feel a wind
ENOUGH = 4.0  # readings in a cell, at which they are half believed
MOUTH = 1.5  # duct widths, for which a jet is sure to run straight
MOUTH_WEIGHT = 2.0  # log odds of a reading there, for each unit of its inward component
CONCENTRATION = 3.0  # of the von Mises error of a predicted direction
RELIABLE = 0.85  # chance that a predicted wind has any bearing on the real one
MEMORY = 0.3  # m in the paper's room, along which a prediction's errors stay alike
HOLD = 12.0  # 1/m: how firmly a measured wind draws the air along, per unit of its speed
SWEEPS = 2


class Track(NamedTuple):
    """The log as arrays. `sums` (n, 2) adds up the unit vectors of `counts` readings."""

    places: Floats
    sums: Floats
    counts: Floats
    speeds: Floats  # m/s, or NaN from a vane that gives direction alone

    def blowing_in(self, duct: Opening) -> float | None:
        """The log of the odds by which the readings in a duct's mouth favour its being an inlet,
        or None with too few. There alone a jet's direction needs no rule."""
        offsets = (as_complex(self.places) - duct.middle) / duct.inward / duct.width
        inside = (np.abs(offsets.imag) < 0.4) & (offsets.real > -0.2) & (offsets.real < MOUTH)
        count = self.counts[inside].sum()
        if count < ENOUGH:
            return None
        inward = (as_complex(self.sums[inside]).sum() / duct.inward).real / count
        return float(MOUTH_WEIGHT * min(count, MOST_READINGS) * (inward - STEADY))


class WindLog:
    """One entry for each 5 cm that the vane travels."""

    def __init__(self) -> None:
        self._entries: deque[list[float]] = deque(maxlen=MOST_ENTRIES)

    def add(self, place: Point, toward: float, speed: float | None = None) -> None:
        if not self._entries or math.dist(place, self._entries[-1][:2]) >= SPACING - 1e-9:
            self._entries.append([*place, 0.0, 0.0, 0.0, math.nan])
        entry = self._entries[-1]
        *_, east, north, count, _ = entry
        keep = min(count, MOST_READINGS - 1) / max(count, 1)
        entry[2:5] = (
            east * keep + math.cos(toward),
            north * keep + math.sin(toward),
            count * keep + 1,
        )
        if speed is not None:
            entry[5] = speed

    def track(self) -> Track:
        table = np.array(self._entries).reshape(-1, 6)
        return Track(table[:, :2], table[:, 2:4], table[:, 4], table[:, 5])


@dataclass(frozen=True, eq=False)
class WindMap:
    """The log gathered into the cells of the mesh. Speeds are in units of the inlet's."""

    mean: Floats  # (cells, 2) of unit vectors: long where the vane held steady
    belief: Floats  # from 0 for no reading towards 1 for many
    speed: Floats  # NaN where not measured
    threshold: float  # the slowest wind that turns the vane

    @classmethod
    def of(cls, track: Track, space: Space, inlet_speed: float, threshold: float) -> "WindMap":
        gather = space.mesh.sampler(track.places).T
        counts, timed = gather @ track.counts, gather @ np.isfinite(track.speeds).astype(float)
        speed = gather @ np.nan_to_num(track.speeds) / np.where(timed > 0, timed, np.nan)
        return cls(
            gather @ track.sums / counts.clip(min=1e-9)[:, None],
            counts / (counts + ENOUGH),
            speed / inlet_speed,
            threshold / inlet_speed,
        )

    def log_likelihood(self, field: Field, among: Bools) -> float:
        """Of the directions measured in some cells: von Mises about the predicted direction where
        that wind could turn the vane, mixed with a uniform law for a wrong prediction."""
        cells = np.flatnonzero(among & (self.belief > 0))
        wind, mean = field.in_cells[cells], self.mean[cells]
        felt = RELIABLE * expit(4 * (length(wind) / self.threshold - 0.7))
        along = (unit(direction(wind)) * mean).sum(axis=1)
        ratio = 1 - felt + felt * np.exp(CONCENTRATION * along) / i0(CONCENTRATION * length(mean))
        share = field.space.mesh.spacing.mean() / (MEMORY * field.space.scale)
        return float(share * self.belief[cells] @ np.log(ratio))

    def corrected(self, airflow: Airflow, guess: Field) -> Field:
        """The airflow settled again, with the air drawn the measured way where the vane held
        steady, and slowed where it wandered. `guess` supplies the speeds that were not measured."""
        speed = length(guess.in_cells)
        steady = expit(10 * (length(self.mean) - STEADY))
        blowing = np.where(
            np.isfinite(self.speed), self.speed, speed.clip(min=1.5 * self.threshold)
        )
        calm = guess.in_cells / (speed / (0.6 * self.threshold)).clip(min=1)[:, None]
        seen = (steady * blowing)[:, None] * unit(direction(self.mean))
        seen += (1 - steady)[:, None] * calm
        rate = HOLD * self.belief * speed.clip(min=2 * self.threshold) / airflow.space.scale
        traced = airflow.pull.rate * (1 - self.belief)
        total = (rate + traced).clip(min=1e-12)
        velocity = (rate[:, None] * seen + traced[:, None] * airflow.pull.velocity) / total[:, None]
        return settle(airflow.space, airflow.inflow, Pull(velocity, total), guess.in_cells, SWEEPS)
