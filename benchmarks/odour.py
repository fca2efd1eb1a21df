"""The odour search over the reference rooms, its airflow against theirs, and its speed."""

import json
import math
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.harness import Figure, milliseconds, reference, score
from console.runtime import Run, Setup, run_to_folder
from core.airflow.belief import weigh
from core.airflow.field import Field
from core.airflow.questions import Doubts
from core.airflow.space import Space
from core.airflow.tree import AirflowTree
from core.airflow.windlog import WindMap
from core.geometry import direction, length, wrap
from core.odour.search import Search
from core.settings.odour import OdourSettings
from core.stations.lab.odour import OdourPart
from devices.geojson import map_packet, read_map
from devices.simulators.odour import open_room

DEFAULTS = OdourSettings()
FAST = 0.05  # m/s, from which a cell's wind is compared
GADEN_EYES = np.array([(3.0, 1.1), (3.0, 4.9), (7.2, 1.8), (7.2, 4.2)])
VARIANTS = {
    "paper's method": {"odour.method": "paper"},
    "ours, one hypothesis": {"odour.hypotheses": 1},
    "paper's, one hypothesis": {"odour.method": "paper", "odour.hypotheses": 1},
}


def agreement(wind: Field, field: Path) -> float:
    """The share of a reference field's fast cells in which a wind is within 45 degrees."""
    table = np.loadtxt(field, delimiter=",", skiprows=1, usecols=range(4))
    fast = table[length(table[:, 2:]) > FAST]
    errors = wrap(direction(wind.at(fast[:, :2])) - direction(fast[:, 2:]))
    return float(np.mean(np.abs(errors) <= math.pi / 4))


def search_case(room: Path, source: int, values: dict[str, Any]) -> tuple[dict[str, Any], Search]:
    """One search as `crossfix run` makes it, leg by leg, between the true walls."""
    settings = {
        "odour.field": str(room / "field.csv.gz"),
        "odour.gas_column": f"gas_{source}",
        "odour.start": json.loads((room / "truth.json").read_text(encoding="utf-8"))["start"],
        "sim.seed": 4 * int(room.name[-2:]) + source,
    }
    start = time.process_time()
    simulator = open_room(room / "true_room.geojson")
    run = Run(simulator, Setup(settings | values, (map_packet(room / "room.geojson", 0.0),)))
    with tempfile.TemporaryDirectory() as folder:
        run_to_folder(run, Path(folder), accept_paths=True)
        result = {"seconds": time.process_time() - start, "bumps": simulator.body.bumps}
        result |= score("odour", folder, room / "truth.json", source)
        result |= json.loads((Path(folder) / "odour.json").read_text(encoding="utf-8"))
    search = run.pipeline.station.part(OdourPart).search
    result["chosen"] = agreement(
        search.tree.airflows[search.belief.best].field, room / "field.csv.gz"
    )
    result["corrected"] = agreement(search.reasoning.wind, room / "field.csv.gz")
    return result, search


def grow(room: Path) -> AirflowTree:
    """The whole tree, with the sectors of every leaf and their graph."""
    space = Space(read_map(room))
    tree = AirflowTree(space, Doubts(space.scale, DEFAULTS.map_error), DEFAULTS.hypotheses)
    for airflow in tree.airflows:
        _ = airflow.feeds
    return tree


def sweep(name: str, values: dict[str, Any]) -> Iterator[Figure]:
    results, updates = [], []
    for room in sorted(reference("rooms").glob("room_*")):
        for source in range(1, 5):
            result, search = search_case(room, source, values)
            results.append(result)
            updates += [] if values else [_update_times(search)]
    column = {
        key: np.array([result[key] for result in results])
        for key in (
            "error_m",
            "inlet_right",
            "travelled_m",
            "chosen",
            "corrected",
            "resolved",
            "bumps",
            "seconds",
        )
    }
    found, resolved = column["error_m"] <= 0.5, column["resolved"]
    figures = [
        Figure("source within 0.5 m", 100 * found.mean(), "%", at_least=80),
        Figure("source within 0.25 m", 100 * np.mean(column["error_m"] <= 0.25), "%"),
        Figure("inlet right", 100 * column["inlet_right"].mean(), "%", at_least=95),
        Figure("mean distance driven", column["travelled_m"].mean(), "m", at_most=20),
        Figure(
            "chosen hypothesis within 45 degrees", 100 * column["chosen"].mean(), "%", at_least=70
        ),
        Figure("called resolved", resolved.sum(), "cases"),
        Figure("called resolved and over 0.5 m off", (resolved & ~found).sum(), "cases"),
    ]
    if values:
        yield from (Figure(f"{name}: {one.name}", one.value, one.unit) for one in figures)
        return
    yield from figures
    yield Figure("corrected wind within 45 degrees", 100 * column["corrected"].mean(), "%")
    yield Figure("searches that touched a true wall", np.count_nonzero(column["bumps"]), "cases")
    yield Figure("a simulated search, mean", column["seconds"].mean(), "s")
    yield Figure("a simulated search, longest", column["seconds"].max(), "s", at_most=10)
    evidence, whole = np.array(updates).T
    yield Figure(
        "an evidence update on a search's whole log, longest", evidence.max(), "ms", at_most=50
    )
    yield Figure("the same with wind correction and gas posterior, mean", whole.mean(), "ms")
    yield Figure("the same with wind correction and gas posterior, longest", whole.max(), "ms")


def _update_times(search: Search) -> tuple[float, float]:
    def evidence() -> None:
        track = search.journal.wind.track()
        measured = WindMap.of(track, search.space, DEFAULTS.inlet_speed, DEFAULTS.vane_threshold)
        weigh(search.tree, track, {}, measured)

    times = milliseconds(evidence, 3), milliseconds(lambda: search.update(DEFAULTS), 1)
    return float(np.median(times[0])), float(times[1][0])


def airflow() -> Iterator[Figure]:
    rooms = sorted(reference("rooms").glob("room_*/room.geojson"))
    times = [np.median(milliseconds(lambda room=room: grow(room), 3)) / 1000 for room in rooms]
    yield Figure("a room's whole tree, longest", max(times), "s", at_most=0.5)
    gaden = reference("gaden-central-obstacle")
    tree = grow(gaden / "room.geojson")
    best = tree.airflows[tree.best(tree.priors)]
    gaps = length(GADEN_EYES[:, None] - [sector.centre for sector in best.sectors]).min(axis=1)
    yield Figure("GADEN room: sectors", len(best.sectors), at_least=4, at_most=4)
    yield Figure("GADEN room: furthest eye from the reference", gaps.max(), "m")
    yield Figure(
        "GADEN room: within 45 degrees", 100 * agreement(best.field, gaden / "wind.csv"), "%"
    )


def measure() -> Iterator[Figure]:
    yield from airflow()
    yield from sweep("ours", {})
    for name, values in VARIANTS.items():
        yield from sweep(name, values)
