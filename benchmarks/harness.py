"""What the benchmarks share: reference data, the scorer, timing and the form of a result."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

DATA = Path(os.environ.get("CROSSFIX_DATA", Path(__file__).parents[2] / "shared" / "data"))
SCORER = DATA.parent / "score.py"
RESULTS = Path(__file__).parents[1] / "build" / "benchmarks"


class Figure(NamedTuple):
    """A measurement, with the bounds that it should lie within, if it has any."""

    name: str
    value: float
    unit: str = ""
    at_least: float | None = None
    at_most: float | None = None

    @property
    def met(self) -> bool:
        return (self.at_least is None or self.value >= self.at_least) and (
            self.at_most is None or self.value <= self.at_most
        )


class NoDataError(Exception):
    pass


def reference(name: str) -> Path:
    """A file of the reference data. Without it the rest of the benchmark is skipped."""
    if not (DATA / name).exists():
        raise NoDataError(f"{name} is not in the reference data; point CROSSFIX_DATA at it")
    return DATA / name


def result(name: str) -> Path:
    """Where to write a table or plot, of which the docs hold a copy."""
    RESULTS.mkdir(parents=True, exist_ok=True)
    return RESULTS / name


def score(*arguments: object) -> dict[str, Any]:
    """The verdict of the scorer that comes with the reference data."""
    command = [sys.executable, str(SCORER), *map(str, arguments)]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def milliseconds(work: Callable[[], object], repeats: int = 20) -> np.ndarray:
    """The processor time of each of several calls, after one that warms up."""
    work()
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(1000 * (time.process_time() - start))
    return np.array(times)
