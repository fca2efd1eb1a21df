"""How a steady wind carries gas."""

import numpy as np

from core.airflow.field import Field
from core.airflow.mesh import solve_banded
from core.geometry import Floats, length

# Speeds are in units of the inlet's, and lengths are those of the paper's room.
CALM_DIFFUSION = 0.001  # m x speed
MIXING_LENGTH = 0.004  # m; diffusion grows by this times the local speed
SEEPAGE = 1e-4  # share of the air that is lost anywhere, so that a sealed room has an answer too


def spread(field: Field, releases: Floats) -> Floats:
    """The steady concentration (cells, k) for each pattern of release (cells, k) that sums to 1.

    Solves div(u c - D grad c) = s by finite volumes, with central differences where they stay
    positive and upwind ones elsewhere. Clean air enters, and the air that leaves has a mean of 1.
    """
    mesh, scale = field.space.mesh, field.space.scale
    flux = field.on_faces * mesh.width
    speed = mesh.face_means(length(field.in_cells))
    conductance = (
        (CALM_DIFFUSION + MIXING_LENGTH * speed) * scale * mesh.width / mesh.spacing[mesh.axis]
    )
    mixing = np.maximum(conductance - np.abs(flux) / 2, 0)
    onward, back = ((mixing + np.maximum(way * flux, 0))[mesh.open] for way in (1, -1))
    behind, ahead = mesh.behind[mesh.open], mesh.ahead[mesh.open]

    inside = np.where(mesh.air[mesh.behind], mesh.behind, mesh.ahead)[mesh.rim]
    leaving = np.where(mesh.air[mesh.behind], flux, -flux)[mesh.rim].clip(min=0)
    cells = np.arange(len(mesh.centres))
    loss = np.bincount(inside, leaving, len(cells)) + SEEPAGE * scale / len(cells)
    return solve_banded(
        np.concatenate([behind, ahead, ahead, behind, cells]),
        np.concatenate([behind, behind, ahead, ahead, cells]),
        np.concatenate([onward, -onward, back, -back, loss]),
        releases * loss.sum(),
    ).clip(min=0)
