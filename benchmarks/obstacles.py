"""The probability map on the RoboFlag field: prediction, calibration, missions and speed."""

from collections.abc import Iterator
from functools import cache, partial

import numpy as np

from benchmarks.harness import Figure, milliseconds, reference, result
from benchmarks.roboflag import AREA, SETTINGS, Reliability, calibration, mission, variation
from core.geometry import Pose
from core.obstacles.estimator import ObstacleMap
from core.obstacles.lost import LostTargets
from core.paths import Path as Track
from core.vessels import Target

MISSIONS = 200
RUNS = 200  # of 30 s each, for calibration
STARTS = {  # a place and the error of its detection
    "everywhere": (None, 0.0),
    "the centre": ((0.3, 0.1), 0.5),
    "half way out": ((15.2, -8.4), 0.5),
    "near a corner": ((25.3, 15.1), 0.5),
    "beside a wall": ((-28.5, 0.0), 0.5),
}
BASELINES = {
    "sees only, expects motion": {"method": "seen"},
    "sees only, keeps 2.5 m off": {
        "method": "seen",
        "speed": 0.01,
        "radius": 2.0,
        "horizon": 0.5,
        "collision_price": 100,
        "danger_limit": 1,
    },
}


def measure() -> Iterator[Figure]:
    yield from speed()
    yield from prediction()
    yield from reliability()
    yield from missions()
    yield from lost_boats()


def speed() -> Iterator[Figure]:
    """A step is a prediction, a look with two detections, and the combined map."""

    def step(estimator: ObstacleMap) -> None:
        time = estimator.belief.time + 0.5
        cone = estimator.belief.field.cone(Pose(-10.0, 0.0, 0.0), 12.0, np.radians(120))
        seen = np.array([[-4.0, 2.0], [-2.0, -3.0]]) + np.sin([time, 2 * time])
        estimator.look(time, seen, np.full(2, 0.3), cone)
        estimator.belief.heat()

    cells = (SETTINGS.changed({"obstacles.cell": cell}).obstacles for cell in (1, 10**-0.5))
    steps = [partial(step, ObstacleMap(AREA, settings, 0.0)) for settings in cells]
    small, large = np.median([[np.median(milliseconds(s, 6)) for s in steps] for _ in range(9)], 0)
    yield Figure("one step, eight obstacles, 2,400 cells", small, "ms", at_most=5)
    yield Figure("cost of ten times the cells", large / small, "times", at_most=15)


def prediction() -> Iterator[Figure]:
    for name, (start, sigma) in STARTS.items():
        for seconds, gap in zip((0.5, 1, 1.5, 5), variation(start, sigma), strict=True):
            yield Figure(f"total variation from {name} after {seconds} s", gap, at_most=0.1)
        if start is not None:
            yield Figure("  at worst, from a start of 0.3 m", variation(start, 0.3).max())


@cache
def calibrations() -> dict[str, tuple[Reliability, Reliability]]:
    return {
        "count known": calibration(range(RUNS)),
        "at most 16": calibration(range(RUNS // 2), at_most=True, count=16),
        "paper's method": calibration(range(RUNS // 4), method="paper"),
    }


def reliability() -> Iterator[Figure]:
    draw()
    for name, (cells, errors) in calibrations().items():
        goal = None if name.startswith("paper") else 0.1
        yield Figure(f"{name}: map, calibration gap over occupancy", cells.misplaced, at_most=goal)
        yield Figure(f"{name}: stated association error", errors.stated.sum() / errors.cases.sum())
        yield Figure(f"{name}: real association error", errors.happened.sum() / errors.cases.sum())
        yield Figure(f"{name}: association, calibration gap", errors.gap, at_most=goal and 0.05)


def missions() -> Iterator[Figure]:
    def play(changes: dict[str, object]) -> np.ndarray:
        return np.array([mission(seed, {"obstacles": changes}) for seed in range(MISSIONS)], float)

    collisions, distance, _, home = play({}).sum(axis=0)
    yield Figure("with the map: missions that came home", home, at_least=MISSIONS)
    yield Figure("with the map: collisions", collisions)
    yield Figure("with the map: mean distance", distance / MISSIONS, "m")
    for name, changes in BASELINES.items():
        theirs, travelled, _, home = play(changes).sum(axis=0)
        yield Figure(f"{name}: missions that came home", home)
        yield Figure(f"{name}: collisions", theirs)
        yield Figure(f"{name}: mean distance", travelled / MISSIONS, "m")
        yield Figure(f"{name}: our collisions over theirs", collisions / theirs, at_most=0.5)
        yield Figure(f"{name}: our distance over theirs", distance / travelled, at_most=1.25)


def lost_boats() -> Iterator[Figure]:
    """Real boats are declared lost every 10 s, and sought on the map a minute later."""
    harbour = [f"harbour-{number:02}" for number in (2, 3, 13, 16)]
    for name, files in ("harbour boats", harbour), ("a hard-turning boat", ["joyride"]):
        ranks = []
        for file in files:
            rows = np.loadtxt(reference(f"plots/{file}.truth.csv"), delimiter=",", skiprows=1)
            for boat in (rows[rows[:, 1] == number] for number in np.unique(rows[:, 1])):
                track = Track(boat[:, 2:4], boat[:, 0])
                ranks += [_rank(track, t) for t in np.arange(boat[0, 0] + 5, boat[-1, 0] - 60, 10)]
        text = f"{name}: in the 95 % region after 60 s, of {len(ranks)}"
        yield Figure(text, float(np.mean(np.less(ranks, 0.95))))


def _rank(track: Track, time: float) -> float:
    """The share of the map that is likelier than where the boat really got to."""
    velocity = (track.at(time) - track.at(time - 5)) / 5
    boat = Target(1, time, track.at(time), velocity, np.diag([100, 100, 0.25, 0.25]), "lost")
    lost = LostTargets()
    for now in time, time + 60:
        lost.update(now, None, [boat], None, SETTINGS.tracking)
    heat = lost.heat()
    there = heat.chances[heat.grid.locate(track.at(time + 60))]
    return heat.chances[heat.chances >= there].sum() / heat.chances.sum()


def draw() -> None:
    from matplotlib.figure import Figure as Canvas

    def curve(axes, bins: Reliability, label: str, style: str) -> None:
        kept = (bins.cases >= 30) & (bins.happened > 0)
        stated, real = (total[kept] / bins.cases[kept] for total in (bins.stated, bins.happened))
        margin = 1.96 * np.sqrt(real * (1 - real) / bins.cases[kept])
        axes.errorbar(stated, real, margin, fmt=style, ms=4, lw=1, label=label)

    canvas = Canvas((8.4, 3.9), layout="constrained")
    left, right = canvas.subplots(1, 2)
    for (label, both), style in zip(calibrations().items(), ("o-", "s--", "^:"), strict=True):
        for axes, bins in zip((left, right), both, strict=True):
            curve(axes, bins, label, style)
    left.set(xscale="log", yscale="log", title="Cells of the map", xlabel="stated probability")
    left.set(ylabel="share that were occupied", xlim=(2e-5, 1), ylim=(2e-5, 1))
    right.set(title="Associations", xlabel="stated error", ylabel="share that were wrong")
    for axes in left, right:
        axes.plot([1e-5, 1], [1e-5, 1], color="0.7", lw=1, zorder=0)
    left.legend(frameon=False)
    canvas.savefig(result("obstacles-reliability.png"), dpi=90, metadata={"Software": None})
