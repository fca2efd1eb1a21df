"""A run without a window, as fast as it goes."""

import math
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import msgspec

from console.runtime.run import Run
from console.runtime.setup import Setup
from console.runtime.tables import Tables
from core.decisions import Accept, Offer
from core.errors import InputError
from core.mapping import OccupancyGrid
from core.messages import Output, Row
from core.messages.maps import Chart
from core.settings.tree import flatten
from devices import rosmap
from devices.geojson import chart_text
from devices.inputs import open_inputs
from devices.sessions.writer import plain

SUMMARY_VERSION = 1
RESULT_FILES = (
    *("tracks.csv", "ownship.csv", "shore.geojson"),
    *("pose.csv", "objects.csv", "associations.csv", "occupancy.yaml", "occupancy.pgm"),
    *("odour.json", "events.csv", "summary.json"),
)


def open_run(*names: str | Path, settings: Mapping[str, Any] | None = None) -> Run:
    """A run of the inputs that `crossfix run` takes, maps among them. Raises `InputError`."""
    inputs = open_inputs(names)
    return Run(inputs.source, Setup(flatten(settings or {}), inputs.extras))


def play_through(
    run: Run, until: float = math.inf, accept_paths: bool = False
) -> Iterator[list[Output]]:
    """The outputs of each packet, up to `until` seconds from the start. A later call goes on."""
    pipeline, simulated = run.pipeline, run.source.mode == "simulation"
    while (packet := run.peek()) is not None:
        if pipeline.start is not None and packet.time - pipeline.start > until:
            yield run.advance(pipeline.start + until)
            return
        outputs = run.step()
        fresh = accept_paths and simulated and any(isinstance(one, Offer) for one in outputs)
        if fresh and (offered := run.station.decisions.offered):
            outputs += run.send(Accept(offered[0].id))
        yield outputs
        if simulated and run.station.finished:
            return


def run_to_folder(
    run: Run,
    folder: Path,
    until: float = math.inf,
    accept_paths: bool = False,
    progress: Callable[[float], None] = lambda seconds: None,
) -> dict[str, Any]:
    """Write a run's files, and return its summary. A run that is cut short keeps what it has."""
    if accept_paths and run.source.mode != "simulation":
        raise InputError(f"{run.source.title}: paths can be accepted in a simulation only")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot make this folder: {error.strerror}") from None
    with Tables(folder) as tables:
        try:
            for outputs in play_through(run, until, accept_paths):
                for output in outputs:
                    if isinstance(output, Row):
                        tables.add(output)
                progress(run.pipeline.elapsed)
        except (KeyboardInterrupt, Exception) as reason:
            if run.pipeline.start is not None:
                run.station.warn(f"The run was cut short: {str(reason) or 'interrupted'}")
                _finish(run, tables, folder)
            raise
        return _finish(run, tables, folder)


def _finish(run: Run, tables: Tables, folder: Path) -> dict[str, Any]:
    pipeline, station = run.pipeline, run.station
    for kind in station.tables():
        tables.begin(kind)
    standing = station.alerts.get("fault/recording")
    if failure := run.stop_recording() or (standing and standing.text):
        station.warn(failure)
    files = tables.files()
    for name, document in station.documents().items():
        files += _save(document, folder / name)
    summary = {
        "version": SUMMARY_VERSION,
        "input": run.source.title,
        "seconds": round(pipeline.elapsed, 6),
        "files": [*sorted(files), "summary.json"],
    }
    summary |= pipeline.decoders.counts() | station.summary()
    _save(summary, folder / "summary.json")
    return summary


def _save(document: object, path: Path) -> list[str]:
    """Returns the names of the files that it makes."""
    if isinstance(document, OccupancyGrid):
        rosmap.save(document, path)
        return [path.name, path.with_suffix(".pgm").name]
    if isinstance(document, Chart):
        text = chart_text(document)
    else:
        text = msgspec.json.format(msgspec.json.encode(document, enc_hook=plain)).decode()
    path.write_text(text + "\n", encoding="utf-8")
    return [path.name]
