"""A wind for the whole room, from the few places where it is traced or measured."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from core.airflow.mesh import solve_banded
from core.airflow.space import Space
from core.geometry import Floats, length, rotate

# Speeds are in units of the inlet's, and lengths are those of the paper's room.
CALM_VISCOSITY = 0.0015  # m x speed
MIXING_LENGTH = 0.004  # m; the eddy viscosity grows by this times the local speed
WALL_FRICTION = 0.01  # the stress on a wall, over the square of the speed beside it
WALL_VISCOSITY = 0.0007  # m x speed, between a wall and the air beside it
UPWIND = 0.2  # share of upwind differencing, which damps wiggles but smears a jet
RELAXATION = 0.7
SOLID = 1e7  # the pull that holds a closed face shut


class Pull(NamedTuple):
    """Draws the air in each cell towards a velocity (cells, 2), at a rate (cells,)."""

    velocity: Floats
    rate: Floats


@dataclass(frozen=True, eq=False)
class Field:
    """A stream function on the nodes of the mesh. It conserves mass whatever its values."""

    space: Space
    stream: Floats

    @cached_property
    def on_faces(self) -> Floats:
        mesh = self.space.mesh
        return np.asarray((self.stream[mesh.left] - self.stream[mesh.right]) / mesh.width)

    @cached_property
    def in_cells(self) -> Floats:
        return self.space.mesh.cell_vectors(self.on_faces)

    def at(self, points: Floats) -> Floats:
        """The wind (n, 2) at points (n, 2), in units of the inlet's speed."""
        return np.asarray(self.space.mesh.sampler(points) @ self.in_cells)


def settle(space: Space, inflow: Floats, pull: Pull, wind: Floats, sweeps: int) -> Field:
    """The field in which momentum balances, found in some sweeps from a guess (cells, 2).
    `inflow` is the velocity on the faces of the ducts."""
    field = Field(space, _balance(space, inflow, pull, wind))
    for _ in range(sweeps - 1):
        stream = _balance(space, inflow, pull, field.in_cells)
        field = Field(space, field.stream + RELAXATION * (stream - field.stream))
    return field


def _balance(space: Space, inflow: Floats, pull: Pull, guess: Floats) -> Floats:
    """The stream function of u in  (w . grad) u - nu lap u + k (u - u*) = -grad p,  where w is the
    guess and the pull is k towards u*. Taking the curl removes the pressure."""
    mesh = space.mesh
    faces = np.arange(len(mesh.axis))
    wind = mesh.face_means(rotate(guess, -mesh.angle))
    viscosity = (CALM_VISCOSITY + MIXING_LENGTH * length(wind)) * space.scale
    gap = mesh.spacing[[0, 0, 1, 1], None]
    outward = wind.T[[0, 0, 1, 1]] * np.array([[1], [-1], [1], [-1]])
    coupling = viscosity / gap**2 + (UPWIND * np.abs(outward) - outward) / (2 * gap)
    sideways = np.array([[0], [0], [1], [1]]) != mesh.axis
    at_wall = sideways & ((mesh.beside < 0) | ~mesh.open[mesh.beside])
    friction = at_wall * (WALL_FRICTION * length(wind) + WALL_VISCOSITY * space.scale / gap) / gap
    coupling *= mesh.open & ~at_wall
    rate = mesh.face_means(pull.rate)
    pulled = rotate(pull.velocity, -mesh.angle) * pull.rate[:, None]
    drawn = mesh.face_means(pulled)[faces, mesh.axis]
    # Faces within a solid are left slack, so that a duct's air can come and go through them.
    shut = np.where(mesh.air[mesh.behind] | mesh.air[mesh.ahead], SOLID, 1.0)
    own = np.where(mesh.open, (coupling + friction).sum(axis=0) + rate, shut)
    force = np.where(mesh.open, drawn, SOLID * inflow) / mesh.width

    others = np.vstack([faces, np.where(mesh.beside < 0, faces, mesh.beside)])
    weights = np.vstack([own, -coupling]) / mesh.width**2
    ends = np.stack([mesh.left, mesh.right])
    signs = np.array([1.0, -1.0])
    rows, columns = np.broadcast_arrays(ends[:, None, None], ends[None, :, others])
    values = np.outer(signs, signs)[..., None, None] * weights
    values[0, 0, 0, 0] *= 2  # only differences of the stream function matter, so pin one node
    right_side = np.bincount(ends.ravel(), np.outer(signs, force).ravel()).astype(float)
    return solve_banded(rows, columns, values, right_side)
