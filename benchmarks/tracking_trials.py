"""The paper's three trials at its sensor noise, for the IMM and for each of its models alone."""

import math
from collections.abc import Iterator

import numpy as np

from benchmarks.harness import Figure
from core.geometry import direction, length, unit
from core.radar.scan import Plots, Scan
from core.settings.tracking import TrackingSettings
from core.tracking.lookout import Lookout
from core.vessels import OwnShip

RUNS = 20
PERIOD = 2.5  # s
RANGE_SIGMA, BEARING_SIGMA = 1.2, 1.8  # m and degrees
SETTLING = 8  # scans before errors count
CUTOFF = 50.0  # m; the error of a scan without a track, and the most that any scan counts for
TRIALS = {  # speed in m/s, then legs of seconds and degrees a second
    "straight run": (3.0, [(150, 0)]),
    "90° turn": (3.0, [(60, 0), (30, 3), (60, 0)]),
    "fast circle": (4.0, [(55, 0), (40, 9), (55, 0)]),
}
BANKS = ("all", "paper", "CV", "CTRV", "CA")


def course(trial: str) -> np.ndarray:
    """The boat's position at each scan."""
    speed, legs = TRIALS[trial]
    step = 0.1
    rates = np.concatenate([np.full(round(seconds / step), rate) for seconds, rate in legs])
    path = np.cumsum(speed * step * unit(np.radians(np.cumsum(rates) * step)), axis=0)
    return path[:: round(PERIOD / step)] + np.array([-220.0, 150.0])


def run(trial: str, models: str, seed: int) -> tuple[float, bool]:
    """The mean squared error of position, and whether one track followed the boat throughout."""
    truth, rng = course(trial), np.random.default_rng(seed)
    ranges = length(truth) + rng.normal(0, RANGE_SIGMA, len(truth))
    bearings = direction(truth) + rng.normal(0, math.radians(BEARING_SIGMA), len(truth))
    settings = TrackingSettings(
        models=models,
        range_sigma=RANGE_SIGMA,
        range_sigma_share=0.0,
        bearing_sigma=BEARING_SIGMA,
        glint=0.0,
        compass_wander=0.0,
    )
    lookout, here = Lookout(settings), np.zeros(2)
    errors, numbers = [], set()
    for scan, plot in enumerate(ranges[:, None] * unit(bearings)):
        time = scan * PERIOD
        lookout.update(Scan(time, here, Plots.at(time, plot, here)), OwnShip(time, here, here, 0.0))
        if scan >= SETTLING:
            tracked = [target for target in lookout.targets(time) if target.status == "tracked"]
            errors.append(min([CUTOFF, *(length(t.position - truth[scan]) for t in tracked)]))
            numbers.update(target.id for target in tracked)
    return float(np.mean(np.square(errors))), len(numbers) == 1 and max(errors) < CUTOFF


def measure(runs: int = RUNS) -> Iterator[Figure]:
    overall = {}
    for models in BANKS:
        results = np.array([[run(trial, models, seed) for seed in range(runs)] for trial in TRIALS])
        for trial, squared in zip(TRIALS, results[..., 0].mean(axis=1), strict=True):
            yield Figure(f"{models}: {trial}, RMS error", math.sqrt(squared), "m")
        lost = int((results[..., 1] == 0).sum())
        goal = 0 if models == "all" else None
        yield Figure(f"{models}: tracks lost in {3 * runs} runs", lost, at_most=goal)
        overall[models] = math.sqrt(results[..., 0].mean())
    single = min(overall[models] for models in BANKS[2:])
    for models in BANKS[:2]:
        yield Figure(
            f"{models}: error over the best single model's",
            overall[models] / single,
            "×",
            at_most=1,
        )
