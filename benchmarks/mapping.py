"""Maps from some of the Intel Research Lab's scans, checked against the others."""

import gzip
import math
import tempfile
import time
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from benchmarks.harness import Figure, reference
from console.runtime import Run, run_to_folder
from core.geometry import Floats, Pose, unit, wrap
from core.mapping import OccupancyGrid
from core.mapping.grid import GridLoaded
from core.messages.robot import LaserScan, Odometry
from core.settings import Settings
from core.stations.lab import LabStation
from devices import rosmap
from devices.importers.carmen import CarmenLog

NO_RETURN = 80.0  # m
WHEEL_SCALES, WHEEL_NOISE = (0.97, 1.03, 0.97), 0.04  # of a turn, a run and a turn


def read(scans: list[str]) -> tuple[Floats, Floats]:
    """The ranges (n, 180) and poses (n, 3) of FLASER records, read apart from the importer."""
    table = np.array([line.split()[2:185] for line in scans], dtype=float)
    return np.where(table[:, :180] < NO_RETURN, table[:, :180], np.nan), table[:, 180:]


def map_without(lines: list[str], scans: list[str]) -> tuple[OccupancyGrid, float]:
    """The map as `crossfix run` saves it, and the processor time that it took."""
    left_out = set(scans)
    with tempfile.TemporaryDirectory() as name:
        log = Path(name) / "most.log"
        log.write_text("".join(line for line in lines if line not in left_out), encoding="utf-8")
        start = time.process_time()
        run_to_folder(Run(CarmenLog(log)), Path(name))
        seconds = time.process_time() - start
        return rosmap.load(Path(name) / "occupancy.yaml"), seconds


def agreement(grid: OccupancyGrid, scans: list[str]) -> tuple[float, float]:
    """The shares of end points near an occupied cell, and of midpoints that are free."""
    ranges, poses = read(scans)
    beams = ranges[..., None] * unit(poses[:, 2:] + np.radians(np.arange(180) - 90))
    ends, middles = ((poses[:, None, :2] + k * beams)[np.isfinite(ranges)] for k in (1, 0.5))
    gaps, _ = KDTree(grid.centres(grid.occupied)).query(ends)
    return float(np.mean(gaps <= 0.1)), float(np.mean(grid.at(middles) < 0))


def localise(grid: OccupancyGrid, scans: list[str]) -> Floats:
    """The error at each scan from an unknown start. The log's own odometry is corrected by SLAM,
    so a faulty one is made up: a turn, a run and a turn from each pose to the next."""
    lab, random, errors = LabStation(Settings()), np.random.default_rng(0), []
    lab.handle(GridLoaded(0.0, grid))
    ranges, poses = read(scans)
    for index, (before, after) in enumerate(pairwise(map(Pose._make, poses))):
        x, y = before.to_body(after[:2])
        aim = math.atan(y / x) if math.hypot(x, y) > 0.15 else 0.0
        moves = aim, x / math.cos(aim), wrap(after.heading - before.heading - aim)
        first, run, last = moves * random.normal(WHEEL_SCALES, WHEEL_NOISE)
        for second, rates in enumerate([(0, first), (run, 0), (0, last), (0, 0)]):
            lab.handle(Odometry(4.0 * index + second, *rates))
        step = math.pi / 180
        lab.handle(LaserScan(4.0 * index + 4, -90 * step, step, NO_RETURN, ranges[index + 1]))
        errors.append(math.dist(lab.estimate.pose[:2], after[:2]) if lab.estimate else math.inf)
    return np.array(errors)


def measure() -> Iterator[Figure]:
    with gzip.open(reference("robot/intel-lab.log.gz"), "rt", encoding="utf-8") as file:
        lines = list(file)
    scans, results = [line for line in lines if line.startswith("FLASER")], []
    for tenth in (scans[fold::10] for fold in (0, 3, 6, 9)):
        grid, seconds = map_without(lines, tenth)
        results.append((*agreement(grid, tenth), seconds))
    ends, middles, times = np.transpose(results)
    yield Figure("end points within 0.1 m, worst of 4 tenths", 100 * ends.min(), "%", at_least=97)
    yield Figure("midpoints free, worst of 4 tenths", 100 * middles.min(), "%", at_least=99)
    yield Figure("45-minute log", float(np.median(times)), "s")
    errors = localise(map_without(lines, scans[1::2])[0], scans[1::2])
    yield Figure("laser on a map of the other scans: median error", float(np.median(errors)), "m")
    yield Figure(
        "laser on a map of the other scans: within 0.5 m", 100 * np.mean(errors < 0.5), "%"
    )
