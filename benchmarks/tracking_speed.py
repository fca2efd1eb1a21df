"""The cost of a scan, against Stone Soup's JPDA with loopy belief propagation on the same plots."""

import datetime
import time
from collections.abc import Iterator

import numpy as np

from benchmarks.harness import Figure
from core.geometry import direction, length, unit
from core.radar.scan import Plots, Scan
from core.settings.tracking import TrackingSettings
from core.tracking.lookout import Lookout
from core.vessels import OwnShip

PERIOD = 2.5  # s
SCANS, WARM_UP = 45, 25
PEER_SCANS = 3
ROUNDS = 3  # in turn; each side's best counts, since other programs can only slow it
FALSE_PLOTS = 20
RANGE_SIGMA, BEARING_SIGMA = 3.0, np.radians(0.3)
DETECTION = 0.9


def scene(count: int) -> tuple[np.ndarray, list[np.ndarray], float]:
    """Starting states (count, 2, 2), each scan's plots, and the side of the square they are in."""
    rng = np.random.default_rng(count)
    side = 400.0 * count**0.5
    states = np.stack([rng.uniform(-side, side, (count, 2)) / 2, rng.normal(0, 2, (count, 2))], 1)
    scans = []
    for scan in range(SCANS):
        seen = (states[:, 0] + states[:, 1] * scan * PERIOD)[rng.random(count) < DETECTION]
        ranges = length(seen) + rng.normal(0, RANGE_SIGMA, len(seen))
        bearings = direction(seen) + rng.normal(0, BEARING_SIGMA, len(seen))
        false = rng.uniform(-side, side, (FALSE_PLOTS, 2)) / 2
        scans.append(np.vstack([ranges[:, None] * unit(bearings), false]))
    return states, scans, side


def ours(count: int) -> tuple[float, int]:
    """Milliseconds a scan, from plots to targets, and how many are tracked in the end."""
    lookout, here, costs = Lookout(TrackingSettings()), np.zeros(2), []
    for number, plots in enumerate(scene(count)[1]):
        now, start = number * PERIOD, time.process_time()
        lookout.update(Scan(now, here, Plots.at(now, plots, here)), OwnShip(now, here, here, 0.0))
        targets = lookout.targets(now)
        costs.append(time.process_time() - start)
    tracked = sum(target.status == "tracked" for target in targets)
    return 1000 * float(np.median(costs[WARM_UP:])), tracked


def stone_soup(count: int) -> float:
    """Milliseconds a scan with one unscented CV filter a target, and the tracks given to it."""
    from stonesoup.dataassociator.probability import JPDAwithLBP
    from stonesoup.functions import gm_reduce_single
    from stonesoup.hypothesiser.probability import PDAHypothesiser
    from stonesoup.models.measurement.nonlinear import CartesianToBearingRange
    from stonesoup.models.transition import linear
    from stonesoup.predictor.kalman import KalmanPredictor
    from stonesoup.types.array import StateVectors
    from stonesoup.types.detection import Detection
    from stonesoup.types.state import GaussianState
    from stonesoup.types.track import Track
    from stonesoup.types.update import GaussianStateUpdate
    from stonesoup.updater.kalman import UnscentedKalmanUpdater

    states, scans, side = scene(count)
    epoch = datetime.datetime(2000, 1, 1)
    motion = linear.CombinedLinearGaussianTransitionModel([linear.ConstantVelocity(0.01)] * 2)
    sensor = CartesianToBearingRange(4, (0, 2), np.diag([BEARING_SIGMA**2, RANGE_SIGMA**2]))
    updater = UnscentedKalmanUpdater(sensor)
    density = FALSE_PLOTS / (2 * np.pi * side / 2)
    associator = JPDAwithLBP(PDAHypothesiser(KalmanPredictor(motion), updater, density, DETECTION))
    spread = np.diag([25.0, 1.0, 25.0, 1.0])
    tracks = {Track([GaussianState(state.T.ravel(), spread, epoch)]) for state in states}
    costs = []
    for number, plots in enumerate(scans[1 : 1 + PEER_SCANS], 1):
        now, start = epoch + datetime.timedelta(seconds=number * PERIOD), time.process_time()
        polar = np.column_stack([direction(plots), length(plots)])
        detections = {Detection(row, now, measurement_model=sensor) for row in polar}
        for track, choices in associator.associate(tracks, detections, now).items():
            parts = [updater.update(choice) if choice else choice.prediction for choice in choices]
            mean, covariance = gm_reduce_single(
                StateVectors([part.state_vector for part in parts]),
                np.stack([part.covar for part in parts], axis=2),
                np.array([choice.probability for choice in choices], dtype=float),
            )
            track.append(GaussianStateUpdate(mean, covariance, choices, now))
        costs.append(time.process_time() - start)
    return 1000 * float(np.median(costs))


def measure() -> Iterator[Figure]:
    rounds = [(ours(50), stone_soup(50)) for _ in range(ROUNDS)]
    (few, found), peer = map(min, zip(*rounds, strict=True))
    many, found_of_many = ours(500)
    yield Figure("A scan of 50 targets and 20 false plots", few, "ms")
    yield Figure("    targets tracked", found, at_least=48, at_most=52)
    yield Figure("The same in Stone Soup's JPDAwithLBP", peer, "ms")
    yield Figure("Times as fast as Stone Soup", peer / few, "×", at_least=50)
    yield Figure("A scan of 500 targets", many, "ms")
    yield Figure("    targets tracked", found_of_many, at_least=480, at_most=520)
    yield Figure("500 targets over 50", many / few, "×", at_most=15)
