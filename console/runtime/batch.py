"""A run without a window, as fast as it goes."""

import math
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import msgspec

from console.runtime.run import Run
from console.runtime.tables import Tables
from core.decisions import Accept, Offer
from core.errors import InputError
from core.mapping import OccupancyGrid
from core.messages import Output, Row
from devices import rosmap
from devices.packets import command_packet
from devices.sessions.writer import plain


def play_through(
    run: Run, until: float = math.inf, accept_paths: bool = False
) -> Iterator[list[Output]]:
    """The outputs of each packet. `until` counts from the start of the input."""
    pipeline, simulated = run.pipeline, run.source.mode == "simulation"
    for packet in run.packets:
        if pipeline.start is not None and packet.time - pipeline.start > until:
            yield run.advance(pipeline.start + until)
            return
        outputs = run.feed(packet)
        offered = pipeline.station.decisions.offered
        if (
            accept_paths
            and simulated
            and offered
            and any(isinstance(output, Offer) for output in outputs)
        ):
            outputs += run.feed(command_packet(pipeline.time, Accept(offered[0].id)))
        yield outputs
        if simulated and pipeline.station.finished:
            return


def run_to_folder(
    run: Run,
    folder: Path,
    until: float = math.inf,
    accept_paths: bool = False,
    progress: Callable[[float], None] = lambda seconds: None,
) -> dict[str, Any]:
    """Write a run's files, and return its summary. An interrupted run keeps what it has."""
    station = run.pipeline.station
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
        except (KeyboardInterrupt, InputError) as reason:
            if run.pipeline.start is not None:
                station.warn(f"The run was cut short: {str(reason) or 'interrupted'}")
                _finish(run, tables, folder)
            raise
        return _finish(run, tables, folder)


def _finish(run: Run, tables: Tables, folder: Path) -> dict[str, Any]:
    pipeline, station = run.pipeline, run.pipeline.station
    for kind in station.tables():
        tables.begin(kind)
    standing = station.alerts.get("fault/recording")
    if failure := run.stop_recording() or (standing and standing.text):
        station.warn(failure)
    summary = {"input": run.source.title, "seconds": round(pipeline.elapsed, 6)}
    summary |= pipeline.decoders.counts() | station.summary()
    for name, document in {**station.documents(), "summary.json": summary}.items():
        if isinstance(document, OccupancyGrid):
            rosmap.save(document, folder / name)
        else:
            text = msgspec.json.format(msgspec.json.encode(document, enc_hook=plain))
            (folder / name).write_bytes(text + b"\n")
    return summary
