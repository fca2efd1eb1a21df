"""Rows to CSV files."""

import csv
import math
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import msgspec

from core.messages import Row

_DECIMALS = {"time_s": 6, "lat": 8, "lon": 8}
_FORMULA_MARKS = ("=", "+", "-", "@", "\t", "\r")


class Tables(ExitStack):
    """One file for each kind of row, opened when its first row comes."""

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self._folder = folder
        self._writers: dict[type[Row], Any] = {}

    def begin(self, kind: type[Row]) -> None:
        if kind not in self._writers:
            file = (self._folder / f"{kind.TABLE}.csv").open("w", encoding="utf-8", newline="")
            self._writers[kind] = csv.writer(self.enter_context(file), lineterminator="\n")
            self._writers[kind].writerow(kind.__struct_fields__)

    def files(self) -> list[str]:
        return [f"{kind.TABLE}.csv" for kind in self._writers]

    def add(self, row: Row) -> None:
        self.begin(type(row))
        cells = map(_cell, row.__struct_fields__, msgspec.structs.astuple(row))
        self._writers[type(row)].writerow(cells)


def _cell(column: str, value: object) -> object:
    if isinstance(value, float):
        if not math.isfinite(value):
            return ""
        return round(float(value), _DECIMALS[column]) if column in _DECIMALS else f"{value:.9g}"
    if isinstance(value, str) and value.startswith(_FORMULA_MARKS):
        return f"'{value}"  # so that a spreadsheet shows a name, and does not run it
    return value
