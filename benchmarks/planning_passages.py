"""The Imazu and DNV situations in closed loop, through the simulated radar and the tracker."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.harness import Figure, reference, result, score
from benchmarks.planning_lake import Steadiness, side_changes
from console.runtime.batch import run_to_folder
from console.runtime.run import Run
from console.runtime.setup import Setup
from core.geometry import KNOT, NAUTICAL_MILE, Floats, length
from devices.importers.situation import open_situation
from devices.simulators.boats.scene import Scene
from devices.text import read_table


class Passage(NamedTuple):
    name: str
    verdict: dict[str, Any]
    accepted: int  # paths
    seconds: float  # of processor time
    scene: Scene
    wake: Floats  # (n, 3) time, east, north
    steadiness: Steadiness


def passage(situation: Path, **settings: object) -> Passage:
    """What `crossfix run SITUATION --accept-paths --set sim.radar=plots` gives, scored."""
    with tempfile.TemporaryDirectory() as name:
        start, folder, voyage = time.process_time(), Path(name), open_situation(situation)
        run = Run(voyage, Setup({"sim.radar": "plots", **settings}))
        station, steadiness, accepted = run.pipeline.station, Steadiness(), set()

        def watch(_: float) -> None:
            steadiness.watch(station)
            if path := station.decisions.accepted:
                accepted.add(path.id)

        run_to_folder(run, folder, accept_paths=True, progress=watch)
        seconds = time.process_time() - start
        columns = ("time_s", "east_m", "north_m")
        rows = read_table(folder / "ownship.csv", columns)
        wake = np.array([[row.number(column) for column in columns] for row in rows])
        verdict = score("passage", folder, situation)
    return Passage(situation.stem, verdict, len(accepted), seconds, voyage.scene, wake, steadiness)


def figures(passages: list[Passage]) -> Iterator[Figure]:
    verdicts, count = [each.verdict for each in passages], len(passages)
    yield Figure("situations sailed safely", sum(v["safe"] for v in verdicts), at_least=count)
    yield Figure("situations with arrival", sum(v["arrived"] for v in verdicts), at_least=count)
    lawful = sum(not v["rule_faults"] for v in verdicts)
    yield Figure("situations with no rule fault", lawful, at_least=count - 3)
    extra = 100 * float(np.mean([v["extra_distance"] for v in verdicts]))
    yield Figure("mean extra distance", extra, "%", at_most=15)
    yield Figure("mean paths accepted", float(np.mean([each.accepted for each in passages])))
    yield from side_changes("accepting at once", [each.steadiness for each in passages], None)
    seconds = [each.seconds for each in passages if each.name.startswith("imazu")]
    yield Figure("the median Imazu case", float(np.median(seconds)), "s")
    yield Figure("the slowest Imazu case", max(seconds), "s", at_most=20)


def measure() -> Iterator[Figure]:
    passages = [passage(path) for path in sorted(reference("situations").glob("*.json"))]
    result("passages.csv").write_text(table(passages), encoding="utf-8")
    draw([each for each in passages if each.name.startswith("imazu")], result("imazu.png"))
    yield from figures(passages)


def table(passages: list[Passage]) -> str:
    lines = [
        "situation,ships,closest_nm,safe,arrived,extra_distance_percent,paths_accepted,rule_faults"
    ]
    for name, verdict, accepted, _, scene, *_ in passages:
        lines.append(
            f"{name},{len(scene.boats)},{verdict['closest_m'] / NAUTICAL_MILE:.2f},"
            f"{verdict['safe']},{verdict['arrived']},{100 * verdict['extra_distance']:z.1f},"
            f'{accepted},"{"; ".join(verdict["rule_faults"])}"'
        )
    return "\n".join(lines) + "\n"


def draw(passages: list[Passage], path: Path) -> None:
    """Each track with a dot every five minutes, and a tie between the ships at their closest."""
    from matplotlib.figure import Figure as Sheet

    sheet = Sheet(figsize=(15, 2.9 * -(-len(passages) // 6)), layout="constrained")
    for number, (name, verdict, _, _, scene, wake, _) in enumerate(passages, 1):
        axes = sheet.add_subplot(
            -(-len(passages) // 6), 6, number, aspect="equal", xticks=[], yticks=[]
        )
        times, own = wake[:, 0], wake[:, 1:] / NAUTICAL_MILE
        dots = np.searchsorted(times, np.arange(0, times[-1], 300))
        for boat in scene.boats:
            start, end = np.array(boat.waypoints)[[0, -1]]
            velocity = (end - start) / length(end - start) * np.max(boat.speed) * KNOT
            track = (start + velocity * times[:, None]) / NAUTICAL_MILE
            closest = length(track - own).argmin()
            axes.plot(*track.T, "o-", color="0.6", lw=0.8, ms=2, markevery=list(dots))
            axes.plot(*track[0], "s", color="0.4", ms=4)
            axes.plot(*np.array([own[closest], track[closest]]).T, color="tab:orange", lw=1.5)
        axes.plot(*own.T, "o-", color="tab:blue", lw=1.6, ms=2.5, markevery=list(dots))
        half = 0.55 * own[-1, 1]
        axes.set(xlim=(-half, half), ylim=(-0.1 * half, 1.9 * half))
        axes.set_title(f"{name}: {verdict['closest_m'] / NAUTICAL_MILE:.2f} NM", fontsize=11)
    sheet.savefig(path, dpi=90)
