"""Radar plots from a CSV file."""

from collections.abc import Iterator
from pathlib import Path

from core.errors import InputError
from core.geometry import Point
from core.settings import Settings
from devices.decoders import MOST_PLOTS, plots_packet
from devices.packets import Packet, Source
from devices.text import TableRow, read_table

COLUMNS = ("time_s", "east_m", "north_m", "own_east_m", "own_north_m")
FURTHEST = 1e8  # m; allows for grid coordinates
LATEST = 4e9  # s


class PlotFile(Source):
    """Rows of one time are one scan, in whatever order they stand."""

    kind = "radar plots"
    workspace = "bridge"

    def __init__(self, path: Path) -> None:
        self.title = path.name
        self._scans: dict[float, tuple[Point, list[Point]]] = {}
        for row in read_table(path, COLUMNS):
            time = row.seconds("time_s")
            if abs(time) > LATEST:
                raise InputError(f"{row.place}: time_s is {time:g}, which is not a time in seconds")
            _, plots = self._scans.setdefault(time, (_point(row, "own_"), []))
            if not (row.blank("east_m") and row.blank("north_m")):
                plots.append(_point(row, ""))
            if len(plots) > MOST_PLOTS:
                raise InputError(f"{row.place}: more than {MOST_PLOTS} plots in one scan")
        if not self._scans:
            raise InputError(f"{path}: no rows under the header")
        self.span = (min(self._scans), max(self._scans))

    def packets(self, settings: Settings) -> Iterator[Packet]:
        for time, (own, plots) in sorted(self._scans.items()):
            yield plots_packet(time, plots, own)


def _point(row: TableRow, prefix: str) -> Point:
    point = row.number(f"{prefix}east_m"), row.number(f"{prefix}north_m")
    if max(map(abs, point)) > FURTHEST:
        raise InputError(f"{row.place}: {prefix}east_m or {prefix}north_m is beyond {FURTHEST:g} m")
    return point
