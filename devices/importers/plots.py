"""Radar plots from a CSV file."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from statistics import median

from core.errors import InputError
from core.geometry import Point
from core.settings import Settings
from devices.decoders import MOST_PLOTS, plots_packet
from devices.packets import Packet, Source, notice_packet
from devices.text import TableRow, read_table

COLUMNS = ("time_s", "east_m", "north_m", "own_east_m", "own_north_m")
FURTHEST = 1e8  # m; allows for grid coordinates
LATEST = 4e9  # s


class PlotFile(Source):
    """Rows of one time are one scan, in whatever order they stand. A repeated row counts once."""

    kind = "radar plots"
    workspace = "bridge"

    def __init__(self, path: Path) -> None:
        self.title = path.name
        self._scans: dict[float, dict[Point, None]] = {}
        self._own: dict[float, Point] = {}
        unplaced: dict[float, str] = {}  # own ship need stand in only one row of a scan
        for row in read_table(path, COLUMNS):
            time = row.seconds("time_s")
            if abs(time) > LATEST:
                raise InputError(f"{row.place}: time_s is {time:g}, which is not a time in seconds")
            plots = self._scans.setdefault(time, {})
            if (plot := _point(row, "")) is not None:
                plots[plot] = None
            if (own := _point(row, "own_")) is None:
                unplaced.setdefault(time, row.place)
            else:
                self._own.setdefault(time, own)
            if len(plots) > MOST_PLOTS:
                raise InputError(f"{row.place}: more than {MOST_PLOTS} plots in one scan")
        if not self._scans:
            raise InputError(f"{path}: no rows under the header")
        for time, place in unplaced.items():
            if time not in self._own:
                raise InputError(f"{place}: no row of this scan has own_east_m and own_north_m")
        self.span = (min(self._scans), max(self._scans))

    def packets(self, settings: Settings) -> Iterator[Packet]:
        times = sorted(self._scans)
        steps = [later - earlier for earlier, later in pairwise(times)]
        if steps and (period := median(steps)) >= settings.tracking.coast:
            text = f"Scans {period:g} s apart are too few to track; is time_s in seconds?"
            yield notice_packet(times[0], text)
        for time in times:
            yield plots_packet(time, list(self._scans[time]), self._own[time])


def _point(row: TableRow, prefix: str) -> Point | None:
    if row.blank(f"{prefix}east_m") and row.blank(f"{prefix}north_m"):
        return None
    point = row.number(f"{prefix}east_m"), row.number(f"{prefix}north_m")
    if max(map(abs, point)) > FURTHEST:
        raise InputError(f"{row.place}: {prefix}east_m or {prefix}north_m is beyond {FURTHEST:g} m")
    return point
