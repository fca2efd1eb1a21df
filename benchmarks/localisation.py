"""Localisation on the five robots of MR.CLAM data set 6, as `crossfix run` does it."""

import gzip
import json
import re
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.harness import Figure, reference, score
from console.runtime import Run, Setup, run_to_folder
from devices.inputs import open_inputs

ROBOTS = (1, 2, 3, 4, 5)
SETTLING = 120  # s that a search may take
CUT, CUT_LENGTH = 300.0, 150.0  # s: the stretch of a log that is left out, to make a kidnap
SLIDES = {"calibrate": False, "motion_noise": "squares", "range_noise_share": 0.05}
SLIDES |= {
    "distance_noise_per_metre": 0.2,
    "heading_noise_per_metre": 0.3,
    "heading_noise_per_rad": 0.2,
}


def truth_of(robot: int) -> Path:
    return reference(f"robot/mrclam6-{robot}.truth.csv.gz")


def localise(log: Path, folder: Path, settings: dict[str, Any]) -> float:
    """Write a run's files, and return the processor time from opening the log."""
    start = time.process_time()
    inputs = open_inputs([log, reference("robot/mrclam6.geojson")])
    run_to_folder(Run(inputs.source, Setup({"localisation": settings}, inputs.extras)), folder)
    return time.process_time() - start


def scores(robot: int, known: bool, log: Path | None = None, **settings: Any) -> dict[str, float]:
    if known:
        settings["start"] = np.loadtxt(truth_of(robot), delimiter=",", skiprows=1)[0, 1:].tolist()
    with tempfile.TemporaryDirectory() as folder:
        log = log or reference(f"robot/mrclam6-{robot}.jsonl.gz")
        seconds = localise(log, Path(folder), settings)
        return score("pose", folder, truth_of(robot), 0 if known else SETTLING) | {"s": seconds}


def column(results: list[dict[str, float]], name: str) -> np.ndarray:
    return np.array([result[name] for result in results])


def kidnap_recovery(robot: int, labelled: bool) -> float:
    """Seconds from the first landmark after a cut until the pose stays within 0.5 m for 20 s."""
    lines, landmark_times = [], []
    with gzip.open(reference(f"robot/mrclam6-{robot}.jsonl.gz"), "rt", encoding="utf-8") as file:
        for message in map(json.loads, file):
            if message["t"] >= CUT + CUT_LENGTH:
                message["t"] = round(message["t"] - CUT_LENGTH, 3)
                if any(one["id"] > max(ROBOTS) for one in message.get("seen", ())):
                    landmark_times.append(message["t"])
            elif message["t"] >= CUT:
                continue
            if message["t"] < CUT + 200:
                lines.append(json.dumps(message))
    text = "\n".join(lines)
    with tempfile.TemporaryDirectory() as name:
        log = Path(name) / "cut.jsonl"
        log.write_text(text if labelled else re.sub(r'"id": \d+, ', "", text), encoding="utf-8")
        localise(log, Path(name), {})
        poses = np.loadtxt(Path(name) / "pose.csv", delimiter=",", skiprows=1, usecols=(0, 1, 2))
    times, x, y = poses[poses[:, 0] >= landmark_times[0]].T
    truth = np.loadtxt(truth_of(robot), delimiter=",", skiprows=1)
    true_x, true_y = (np.interp(times + CUT_LENGTH, truth[:, 0], truth[:, k]) for k in (1, 2))
    near = np.hypot(x - true_x, y - true_y) < 0.5
    held = np.flatnonzero(np.lib.stride_tricks.sliding_window_view(near, 200).all(axis=1))
    return float(times[held[0]] - times[0]) if len(held) else np.inf


def measure() -> Iterator[Figure]:
    tracked = [scores(robot, known=True) for robot in ROBOTS]
    yield Figure("true start: mean RMSE", column(tracked, "rmse_m").mean(), "m", at_most=0.135)
    yield Figure("true start: mean NEES", column(tracked, "nees").mean(), at_least=1, at_most=4)
    yield Figure("slowest 15-minute log", column(tracked, "s").max(), "s", at_most=10)
    found = 100 * column([scores(robot, known=False) for robot in ROBOTS], "within_half_metre")
    yield Figure("unknown start: within 0.5 m after 120 s, mean", found.mean(), "%", at_least=95)
    yield Figure("unknown start: the same, worst robot", found.min(), "%")
    blind = scores(3, known=False, log=reference("robot/mrclam6-3-unlabelled.jsonl.gz"))
    yield Figure("unlabelled log: within 0.5 m after 120 s", 100 * blind["within_half_metre"], "%")
    yield Figure("unlabelled log: time", blind["s"], "s", at_most=10)
    stripped = [scores(robot, known=False, use_ids=False) for robot in ROBOTS]
    found = 100 * column(stripped, "within_half_metre")
    yield Figure("all five without labels: the same, mean", found.mean(), "%")
    yield Figure("all five without labels: the same, worst robot", found.min(), "%")
    for name, labelled in (("labelled", True), ("unlabelled", False)):
        recovery = [kidnap_recovery(robot, labelled) for robot in ROBOTS]
        yield Figure(f"kidnap, {name}: median recovery", float(np.median(recovery)), "s")
        yield Figure(f"kidnap, {name}: slowest recovery", max(recovery), "s")
    for name, settings in (
        ("EKF", {"filter": "ekf"}),
        ("UKF", {"filter": "ukf"}),
        ("UKF of the slides, nothing learnt", {"filter": "ukf", **SLIDES}),
    ):
        results = [scores(robot, known=True, **settings) for robot in ROBOTS]
        yield Figure(f"{name}: mean RMSE", column(results, "rmse_m").mean(), "m")
        yield Figure(f"{name}: mean NEES", column(results, "nees").mean())
