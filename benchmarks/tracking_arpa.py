"""The four scenarios of the IMO ARPA performance standard, with its sensor errors.

The antenna turns once in 2.5 s. Backlash is ±0.05° and bearing quantisation ±0.1°, as in resolution
A.823(19). Beside each figure that is missed stands that of a straight line fitted to the
same plots, which knows that the target is there and holds her course.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from benchmarks.harness import Figure
from core.geometry import KNOT, NAUTICAL_MILE, direction, from_compass, length, rotate, unit, wrap
from core.radar.scan import Plots, Scan
from core.settings.tracking import TrackingSettings
from core.tracking.lookout import Lookout
from core.vessels import OwnShip

RUNS = 200
PERIOD = 2.5  # s
ROLL_PERIOD = 13.0  # s
BACKLASH, BEARING_STEP = 0.05, 0.1  # degrees, each way
QUANTITIES = {
    "relative course": "°",
    "relative speed": "kn",
    "CPA": "NM",
    "TCPA": "min",
    "true course": "°",
    "true speed": "kn",
}
SETTINGS = TrackingSettings(
    range_sigma=math.hypot(20, 0.01 * NAUTICAL_MILE / 3**0.5),
    range_sigma_share=0.0,
    bearing_sigma=math.hypot(
        0.05, 0.03, 0.12, 0.22 / 2**0.5, BACKLASH / 3**0.5, BEARING_STEP / 3**0.5
    ),
    glint=30.0,
    adapt_noise=False,
    compass_wander=0.0,
)


class Scenario(NamedTuple):
    """The geometry when the tracking time is up, and the limits in the order of `QUANTITIES`."""

    own_knots: float
    miles: float
    bearing: float
    relative_course: float
    relative_knots: float
    limits: dict[int, tuple[float | None, ...]]  # by minutes of tracking


SCENARIOS = [
    Scenario(10, 8, 0, 180, 20, {1: (11, 2.8, 1.6), 3: (3.0, 0.8, 0.5, 1.0, 7.5, 1.2)}),
    Scenario(10, 1, 0, 90, 10, {1: (7, 0.6), 3: (2.3, 0.3, None, None, 2.9, 0.8)}),
    Scenario(5, 8, 45, 225, 20, {1: (14, 2.2, 1.8), 3: (4.4, 0.9, 0.7, 1.0, 3.3, 1.0)}),
    Scenario(25, 8, 45, 225, 20, {1: (15, 1.5, 2.0), 3: (4.6, 0.8, 0.7, 1.0, 2.6, 1.2)}),
]


def run(scenario: Scenario, minutes: int, seed: int) -> np.ndarray:
    """The errors in `QUANTITIES` of the tracker and of the fitted line, shape (2, 6)."""
    rng = np.random.default_rng(seed)
    times = np.arange(-60 * minutes, PERIOD / 2, PERIOD)
    last = scenario.miles * NAUTICAL_MILE * unit(from_compass(scenario.bearing))
    drift = scenario.relative_knots * KNOT * unit(from_compass(scenario.relative_course))
    own = np.array([0, scenario.own_knots * KNOT])
    seen = _echoes(last + drift * times[:, None], direction(own + drift), times, rng)
    logged = rotate(own + np.array([0, 0.5 * KNOT]), -math.radians(0.5))

    lookout = Lookout(SETTINGS)
    for time, echo in zip(times, seen, strict=True):
        here = logged * time
        scan = Scan(time, here, Plots.at(time, here + echo, here))
        lookout.update(scan, OwnShip(time, here, logged, math.pi / 2))
    tracked = [target for target in lookout.targets(0.0) if target.status == "tracked"]
    slope, intercept = np.polyfit(times, seen, 1)
    estimates = np.full((2, 6), 1e3)
    if len(tracked) == 1:
        estimates[0] = _quantities(tracked[0].position, tracked[0].velocity - logged, logged)
    estimates[1] = _quantities(intercept, slope, logged)
    errors = estimates - _quantities(last, drift, own)
    errors[:, [0, 4]] = np.degrees(wrap(errors[:, [0, 4]]))
    return np.abs(errors)


def _echoes(offsets, course, times, rng):
    def even(most):
        return rng.uniform(-most, most, len(times))

    def normal(*sigmas):
        return rng.normal(0, math.hypot(*sigmas), len(times))

    glinting = offsets + rotate(np.column_stack([normal(30), normal(1)]), course)
    rolling = 1 + np.sin(2 * math.tau * times / ROLL_PERIOD + rng.uniform(0, math.tau))
    bearings = direction(glinting)
    error = 0.5 + 0.22 * np.sin(2 * bearings) * rolling + normal(0.05, 0.03, 0.12)
    error += even(BACKLASH) + even(BEARING_STEP)
    ranges = length(glinting) + normal(20) + even(0.01 * NAUTICAL_MILE)
    return ranges[:, None] * unit(bearings - np.radians(error))


def _quantities(offset, drift, own):
    tcpa = -(offset @ drift) / (drift @ drift)
    cpa = length(offset + drift * tcpa) / NAUTICAL_MILE
    true = drift + own
    relative = [direction(drift), length(drift) / KNOT]
    return np.array([*relative, cpa, tcpa / 60, direction(true), length(true) / KNOT])


def measure(runs: int = RUNS) -> Iterator[Figure]:
    for number, scenario in enumerate(SCENARIOS, 1):
        for minutes, limits in scenario.limits.items():
            errors = np.array([run(scenario, minutes, seed) for seed in range(runs)])
            ours, fitted = np.percentile(errors, 95, axis=0)
            for column, (name, unit_name) in enumerate(list(QUANTITIES.items())[: len(limits)]):
                if limits[column] is None:
                    continue
                title = f"Scenario {number}, {minutes} min, {name}, 95 %"
                figure = Figure(title, ours[column], unit_name, at_most=limits[column])
                yield figure
                if not figure.met:
                    yield Figure("    the fitted line", fitted[column], unit_name)
