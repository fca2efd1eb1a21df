"""A range of a session as another session, as CSV files or as a GPX track."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from console.runtime.run import Run
from console.runtime.tables import Tables
from core.errors import InputError
from core.messages import Row
from core.stations.bridge.rows import OwnShipRow
from devices.gpx import track_text
from devices.storage import write_atomically

Span = tuple[float, float]
Report = Callable[[str], None]
UNIX_TIMES_FROM = 1e8  # s; an earlier time is on a clock of the input's own, and is no date


def export_session(run: Run, span: Span, path: Path, report: Report) -> None:
    try:
        for _ in _rows(run, span, report, begin=lambda: run.record(path)):
            pass
    finally:
        failure = run.stop_recording()
    if failure:
        raise InputError(failure)


def export_tables(run: Run, span: Span, folder: Path, report: Report) -> None:
    if folder.exists():
        raise InputError(f"{folder}: exists already; name a new folder")
    folder.mkdir(parents=True)
    with Tables(folder) as tables:
        for row in _rows(run, span, report):
            tables.add(row)


def export_track(run: Run, span: Span, path: Path, report: Report) -> None:
    rows = (row for row in _rows(run, span, report) if isinstance(row, OwnShipRow))
    fixes = np.array([(row.time_s, row.lat, row.lon) for row in rows if row.lat is not None])
    if not len(fixes):
        raise InputError(f"{run.source.title}: no position in that range, so no track")
    times = fixes[:, 0] if fixes[0, 0] > UNIX_TIMES_FROM else None
    write_atomically(path, track_text(run.source.title, fixes[:, 1:], times))


def _rows(
    run: Run, span: Span, report: Report, begin: Callable[[], None] | None = None
) -> Iterator[Row]:
    """Plays from the start, so that the rows are those that were shown."""
    first, last = span
    for packet in run.packets:
        if packet.time > last:
            return
        run.advance(min(packet.time, first))
        if begin is not None and packet.time >= first:
            begin()
            begin = None
        outputs = run.feed(packet)
        if packet.time >= first:
            yield from (output for output in outputs if isinstance(output, Row))
        report(
            f"Exporting: {run.pipeline.elapsed / max(last - (run.pipeline.start or 0), 1e-9):.0%}"
        )
