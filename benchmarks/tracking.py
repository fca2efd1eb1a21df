"""The tracker on real radar, through the whole program with its default settings."""

import csv
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.harness import Figure, reference, score
from console.runtime import Run, Setup, run_to_folder
from core.geometry import KNOT
from devices.inputs import open_inputs

HARBOURS = ("harbour-02", "harbour-03", "harbour-13", "harbour-16")
PAPER = {
    "tracking.models": "paper",
    "tracking.association": "permanent",
    "tracking.adapt_noise": False,
    "tracking.ghost_range": 0.0,
    "tracking.split_distance": 0.0,
}
SETTLING = 20.0  # s


def _run(name: str, folder: Path, changes: dict[str, Any]) -> None:
    run_to_folder(Run(open_inputs([reference(name)]).source, Setup(changes)), folder)


def scored(name: str, cutoff: int, changes: dict[str, Any] | None = None) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        _run(f"plots/{name}.csv", Path(folder), changes or {})
        return score("tracks", folder, reference(f"plots/{name}.truth.csv"), cutoff)


def moored() -> tuple[int, int]:
    """On a boat moored among quays: the tracks that ever exceed two knots, and the alarms."""
    with tempfile.TemporaryDirectory() as folder:
        _run("captures/4g-heading.pcap.gz", Path(folder), {})
        tracks, own, events = (
            _rows(Path(folder), name) for name in ("tracks", "ownship", "events")
        )
    settled = float(own[0]["time_s"]) + SETTLING - 2.5  # the first row comes a turn after the start
    late = [row for row in tracks if float(row["time_s"]) > settled]
    fast = {row["track_id"] for row in late if float(row["speed_mps"]) > 2 * KNOT}
    return len(fast), sum(row["kind"] == "alarm" for row in events)


def _rows(folder: Path, name: str) -> list[dict[str, str]]:
    path = folder / f"{name}.csv"
    return list(csv.DictReader(path.read_text("utf-8").splitlines())) if path.exists() else []


def measure() -> Iterator[Figure]:
    results = [scored(name, 50) for name in HARBOURS]
    for name, result in zip(HARBOURS, results, strict=True):
        yield Figure(f"{name}: GOSPA", result["gospa"], "m")
        yield Figure(f"{name}: coverage", result["coverage"])
    yield Figure("Harbours: mean GOSPA", np.mean([r["gospa"] for r in results]), "m", at_most=20)
    coverage = np.mean([result["coverage"] for result in results])
    yield Figure("Harbours: mean coverage", coverage, at_least=0.85)
    paper = np.mean([scored(name, 50, PAPER)["gospa"] for name in HARBOURS])
    yield Figure("Harbours: mean GOSPA of the paper's method", paper, "m")
    joyride = scored("joyride", 100)
    yield Figure("Joyride: GOSPA", joyride["gospa"], "m", at_most=55)
    yield Figure("Joyride: coverage", joyride["coverage"])
    eager = scored("joyride", 100, {"tracking.acquisition_time": 0.0})
    yield Figure("Joyride: GOSPA with no wait for a steady vector", eager["gospa"], "m")
    fast, alarms = moored()
    yield Figure("Moored among quays: tracks ever above 2 kn", fast, at_most=2)
    yield Figure("Moored among quays: alarms", alarms, at_most=0)
