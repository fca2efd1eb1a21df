"""The staggered grid on which air and gas are balanced.

A stream function lives on the nodes, gas in the cells, and velocity on the faces between cells.
Cells, nodes and faces are numbered flat; the short side of the room counts fastest, which keeps
every system of equations in a narrow band.
"""

import math

import numpy as np
import shapely
from scipy.linalg import lapack
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from core.assignment.optimal import components
from core.geometry import Bools, Floats, Ints, direction, length, rotate

CELLS = 1000  # about this many cover a room's bounding box
LEAST_ACROSS = 4


class Mesh:
    """Face f lets (psi[left[f]] - psi[right[f]]) flow from cell `behind[f]` to `ahead[f]`, along
    the axis `axis[f]`. A cell beyond the grid is -1; per-cell flags end with an entry for it."""

    def __init__(self, floor: shapely.Polygon) -> None:
        corners = np.array(floor.exterior.coords)
        walls = np.diff(corners, axis=0)
        # The grid's axes lie along the longest wall, since a stair-stepped one smears a wall flow.
        self.angle = math.remainder(float(direction(walls[length(walls).argmax()])), math.pi / 2)
        upright_corners = rotate(corners, -self.angle)
        self._origin, extent = upright_corners.min(axis=0), np.ptp(upright_corners, axis=0)
        counts = np.round(extent / math.sqrt(extent.prod() / CELLS)).astype(int)
        self.counts = counts.clip(LEAST_ACROSS, CELLS // LEAST_ACROSS)
        self.spacing = extent / self.counts
        columns, rows = self.counts
        self.cell_at, self.centres = self._lattice(columns, rows, 0.5)
        self.node_at, self.nodes = self._lattice(columns + 1, rows + 1, 0.0)

        cells, nodes = np.pad(self.cell_at, 1, constant_values=-1), self.node_at
        self.behind = _join(cells[:-1, 1:-1], cells[1:-1, :-1])
        self.ahead = _join(cells[1:, 1:-1], cells[1:-1, 1:])
        self.left = _join(nodes[:, 1:], nodes[:-1])
        self.right = _join(nodes[:, :-1], nodes[1:])
        upright = (columns + 1) * rows
        self.axis = (np.arange(len(self.left)) >= upright).astype(int)
        self.width = self.spacing[1 - self.axis]
        self.middles = (self.nodes[self.left] + self.nodes[self.right]) / 2
        # (4, faces): the parallel face to the east, west, north and south, or -1
        self.beside = np.hstack(
            [
                _neighbours(np.arange(upright).reshape(columns + 1, rows)),
                _neighbours(np.arange(upright, len(self.axis)).reshape(columns, rows + 1)),
            ]
        )
        self.open, self.air = self._air(floor)
        self.rim = self.air[self.behind] != self.air[self.ahead]
        # For each node, which solid body it touches: the outer wall, an obstacle, or itself alone.
        self.body = components(self.left[~self.open], self.right[~self.open], len(self.nodes))
        # [axis, back or onward, cell]: the next cell, or itself at a wall
        self._next = np.tile(np.arange(len(self.centres)), (2, 2, 1))
        axis, behind, ahead = (column[self.open] for column in (self.axis, self.behind, self.ahead))
        self._next[axis, 0, ahead], self._next[axis, 1, behind] = behind, ahead
        self._air_cells = np.flatnonzero(self.air)
        self._finder = KDTree(self.centres[self._air_cells])

    def nearest_cell(self, points: Floats) -> Ints:
        return np.asarray(self._air_cells[self._finder.query(points)[1]])

    def sampler(self, points: Floats) -> csr_array:
        """The matrix (points, cells) that interpolates, among the cells that are in reach of a
        point's own. Its transpose spreads what is released at the points over the cells."""
        own = self.nearest_cell(points)
        offset = rotate(points - self.centres[own], -self.angle) / self.spacing
        share = np.abs(offset).clip(max=0.5)
        across = self._step(own, 0, offset[:, 0])
        cells = [own, across, *(self._step(cell, 1, offset[:, 1]) for cell in (own, across))]
        weights = [
            x * y for y in (1 - share[:, 1], share[:, 1]) for x in (1 - share[:, 0], share[:, 0])
        ]
        rows = np.tile(np.arange(len(points)), 4)
        shape = (len(points), len(self.centres))
        return csr_array((np.concatenate(weights), (rows, np.concatenate(cells))), shape=shape)

    def cell_vectors(self, on_faces: Floats) -> Floats:
        """Components on the faces as a vector in each cell, shape (cells, 2)."""
        vectors = np.zeros((len(self.air), 2))
        vectors[self.behind, self.axis] += on_faces / 2
        vectors[self.ahead, self.axis] += on_faces / 2
        return rotate(vectors[:-1], self.angle)

    def face_means(self, in_cells: Floats) -> Floats:
        """The mean of the two cells of each face; a face on the grid's edge takes its only cell."""
        behind = np.where(self.behind < 0, self.ahead, self.behind)
        ahead = np.where(self.ahead < 0, self.behind, self.ahead)
        return np.asarray((in_cells[behind] + in_cells[ahead]) / 2)

    def _step(self, cells: Ints, axis: int, sign: Floats) -> Ints:
        """The next cells along an axis, or the same ones where a wall is between."""
        return np.asarray(self._next[axis, (sign > 0).astype(int), cells])

    def _lattice(self, columns: int, rows: int, shift: float) -> tuple[Ints, Floats]:
        """The numbers [column, row] of a lattice of points, and the points by number."""
        numbers = np.arange(columns * rows).reshape(
            columns, rows, order="C" if rows < columns else "F"
        )
        points = np.empty((numbers.size, 2))
        points[numbers] = (
            self._origin + (np.indices(numbers.shape).transpose(1, 2, 0) + shift) * self.spacing
        )
        return numbers, rotate(points, self.angle)

    def _air(self, floor: shapely.Polygon) -> tuple[Bools, Bools]:
        """The open faces, and the cells of the largest connected body of air. A wall thinner than
        a cell still closes the faces that it crosses."""
        inner = (self.behind >= 0) & (self.ahead >= 0)
        links = np.stack([self.centres[self.behind], self.centres[self.ahead]], axis=1)
        shapely.prepare(floor)
        clear = inner & shapely.contains_properly(floor, shapely.linestrings(links))
        part = components(self.behind[clear], self.ahead[clear], len(self.centres))
        air = np.append(part == np.bincount(part).argmax(), False)
        return clear & air[self.behind], air


def solve_banded(rows: Ints, columns: Ints, values: Floats, right_side: Floats) -> Floats:
    """Solve A x = b, for the A that is the sum of these entries, all near its diagonal."""
    size, reach = len(right_side), int(np.abs(rows - columns).max())
    height = 3 * reach + 1
    places = columns * height + 2 * reach + rows - columns
    band = np.bincount(places.ravel(), values.ravel(), size * height).reshape(size, height).T
    return np.asarray(lapack.dgbsv(reach, reach, band, right_side, overwrite_ab=True)[2])


def _join(first: Ints, second: Ints) -> Ints:
    return np.concatenate([first.ravel(), second.ravel()])


def _neighbours(numbers: Ints) -> Ints:
    wide = np.pad(numbers, 1, constant_values=-1)
    sides = (wide[2:, 1:-1], wide[:-2, 1:-1], wide[1:-1, 2:], wide[1:-1, :-2])
    return np.stack([side.ravel() for side in sides])
