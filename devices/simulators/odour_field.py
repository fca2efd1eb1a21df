"""A steady field of wind and gas from a CSV file. Only simulated sensors read it."""

from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from core.errors import InputError
from core.geometry import Floats, Point
from devices.text import read_table

COLUMNS = ("x_m", "y_m", "u_mps", "v_mps")
NEIGHBOURS = 4


class TrueField:
    """Samples at `places` (n, 2) of the wind's two components and the gas, `values` (n, 3)."""

    def __init__(self, places: Floats, values: Floats) -> None:
        self.places, self.values = places, values
        self._finder = KDTree(places)
        self.spacing = float(np.median(self._finder.query(places, k=2)[0][:, 1]))

    def at(self, place: Point) -> Floats:
        """Bilinear where the samples form a square grid; the nearest where none is in reach."""
        nearest = self._finder.query(place, k=NEIGHBOURS)[1]
        weights = (1 - np.abs(self.places[nearest] - place) / self.spacing).clip(min=0).prod(axis=1)
        weights[0] += 1e-9
        return np.asarray(weights @ self.values[nearest] / weights.sum())


def read_field(path: Path, gas_column: str = "") -> TrueField:
    """Without a name the first column that begins with "gas" is smelt, or else the first further
    one. A row with blanks is a place inside a solid, as flow solvers write them."""
    samples: dict[Point, list[float]] = {}
    column = ""
    for row in read_table(path, COLUMNS):
        column = column or _gas_column(path, list(row.cells), gas_column)
        if not all(row.blank(name) for name in (*COLUMNS[2:], column)):
            x, y, *values = (row.number(name) for name in (*COLUMNS, column))
            if samples.setdefault((x, y), values) != values:
                raise InputError(
                    f"{row.place}: other values for ({x:g}, {y:g}); a field is one flat slice"
                )
    if len(samples) < NEIGHBOURS:
        raise InputError(
            f"{path}: {len(samples)} rows of numbers; a field needs at least {NEIGHBOURS}"
        )
    return TrueField(np.array(list(samples)), np.array(list(samples.values())))


def _gas_column(path: Path, names: list[str], wanted: str) -> str:
    further = [name for name in names if name and name not in COLUMNS]
    if not further:
        raise InputError(f"{path}: header: no gas column beside {', '.join(COLUMNS)}")
    if not wanted:
        return next((name for name in further if name.startswith("gas")), further[0])
    plain = "_".join(wanted.lower().replace("-", " ").split())
    if plain not in further:
        raise InputError(
            f"{path}: header: no column {wanted!r} (odour.gas_column) among {', '.join(further)}"
        )
    return plain
