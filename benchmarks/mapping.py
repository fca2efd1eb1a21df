"""A map from nine tenths of the Intel Research Lab's scans, checked against the other tenth."""

import gzip
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from benchmarks.harness import Figure, reference
from console.runtime import Run, run_to_folder
from core.geometry import Floats, unit
from devices import rosmap
from devices.importers.carmen import CarmenLog

NO_RETURN = 80.0  # m


def beams(scans: list[str]) -> tuple[Floats, Floats]:
    """The start and end of each beam that returned, read apart from the importer."""
    table = np.array([line.split()[2:185] for line in scans], dtype=float)
    ranges, places, headings = table[:, :180], table[:, None, 180:182], table[:, 182:]
    ends = places + ranges[..., None] * unit(headings + np.radians(np.arange(180) - 90))
    returned = ranges < NO_RETURN
    return np.broadcast_to(places, ends.shape)[returned], ends[returned]


def held_out(lines: list[str], fold: int) -> tuple[float, float, float]:
    """The shares of end points near an occupied cell and of free midpoints, and the time taken."""
    scans = [line for line in lines if line.startswith("FLASER")][fold::10]
    left_out = set(scans)
    with tempfile.TemporaryDirectory() as name:
        log = Path(name) / "most.log"
        log.write_text("".join(line for line in lines if line not in left_out), encoding="utf-8")
        start = time.process_time()
        run_to_folder(Run(CarmenLog(log)), Path(name))
        seconds = time.process_time() - start
        grid = rosmap.load(Path(name) / "occupancy.yaml")
    starts, ends = beams(scans)
    gaps, _ = KDTree(grid.centres(grid.occupied)).query(ends)
    return float(np.mean(gaps <= 0.1)), float(np.mean(grid.at((starts + ends) / 2) < 0)), seconds


def measure() -> Iterator[Figure]:
    with gzip.open(reference("robot/intel-lab.log.gz"), "rt", encoding="utf-8") as file:
        lines = list(file)
    ends, midpoints, seconds = np.array([held_out(lines, fold) for fold in (0, 3, 6, 9)]).T
    yield Figure("end points within 0.1 m, worst of 4 tenths", 100 * ends.min(), "%", at_least=97)
    yield Figure("midpoints free, worst of 4 tenths", 100 * midpoints.min(), "%", at_least=99)
    yield Figure("45-minute log", float(np.median(seconds)), "s")
