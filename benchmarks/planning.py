"""How long the pilot takes over a scan in which it replans, with ten targets."""

import math
import time
from collections.abc import Iterator

import numpy as np

from benchmarks.harness import Figure
from benchmarks.planning_lake import lake
from core.alerts import AlertBoard
from core.decisions import Decisions
from core.geometry import unit
from core.planning.pilot import Pilot
from core.planning.scale import Scale
from core.settings import Settings
from core.vessels import OwnShip, Target

SHIP = {"vessel.length": 106, "vessel.turning_radius": 265, "vessel.acceleration": 0.05}
TARGETS, THREATS, SCANS = 10, 3, 4


def replans(seed: int, ship: bool) -> Iterator[float]:
    """Milliseconds of each whole update that made an offer, alternatives and alerts included.

    Three targets would hit own ship, and the rest pass within some passing distances of her.
    """
    random, settings = np.random.default_rng(seed), Settings().changed(SHIP if ship else {})
    speed = random.uniform(4, 7) if ship else random.uniform(3, 5)
    scale, decisions = Scale.of(settings, speed), Decisions()
    pilot = Pilot(settings, decisions, AlertBoard())
    water = lake(random)
    pilot.surveyor.land = None if ship else water.envelope.buffer(500) - water
    velocities = (
        random.uniform(0.4, 1.4, (TARGETS, 1)) * speed * unit(random.uniform(0, 7, TARGETS))
    )
    misses = random.normal(0, 4 * scale.passing, (TARGETS, 2))
    misses[:THREATS] = 0
    drifts = velocities - (0, speed)
    starts = misses - drifts * random.uniform(5, 10, (TARGETS, 1)) * scale.beat
    covariance = np.diag([25.0, 25.0, 0.04, 0.04])
    for now in (0, *(scale.beat * (1 + 0.2 * scan) for scan in range(SCANS))):
        own = OwnShip(now, np.array([0, speed * now]), np.array([0, speed]), math.pi / 2)
        targets = [
            Target(number, now, start + velocity * now, velocity, covariance)
            for number, (start, velocity) in enumerate(zip(starts, velocities, strict=True))
        ]
        began = time.process_time()
        pilot.update(own, targets)
        if decisions.offered:
            yield 1000 * (time.process_time() - began)


def measure() -> Iterator[Figure]:
    list(replans(0, ship=False))
    for name, ship in (("a boat by a shore", False), ("a ship at sea", True)):
        times = [each for seed in range(100) for each in replans(seed, ship)]
        name = f"replan with 10 targets, {name}"
        yield Figure(f"{name}: median", float(np.median(times)), "ms", at_most=20)
        yield Figure(f"{name}: 99th percentile", float(np.percentile(times, 99)), "ms", at_most=100)
