"""The places where a source may be: numbered stretches of wall and of obstacle edge."""

from dataclasses import dataclass

import numpy as np
import shapely

from core.airflow.space import Space
from core.geometry import Floats, direction, unit

STRETCH = 0.15  # m in the paper's room
STAND_OFF = 0.05  # m in the paper's room, from the surface to where the gas is released
MOST = 160


@dataclass(frozen=True, eq=False)
class Candidates:
    """Candidate number n is row n - 1. They run anticlockwise round the room, then round each
    obstacle."""

    places: Floats  # (n, 2)
    normals: Floats  # (n, 2), into the air
    stretches: Floats  # (n, 3, 2): the start, middle and end on the surface
    outer: int  # how many are on the outer wall

    @classmethod
    def along(cls, space: Space) -> "Candidates":
        spacing = max(STRETCH * space.scale, space.floor.length / MOST)
        pieces = []
        for ring in space.rings:
            count = max(round(ring.length / spacing), 3)
            shares = (np.arange(count)[:, None] + [0, 0.5, 1]).ravel() / count
            pieces.append(shapely.get_coordinates(ring.interpolate(shares, normalized=True)))
        stretches = np.vstack(pieces).reshape(-1, 3, 2)
        normals = unit(direction(stretches[:, 2] - stretches[:, 0]) + np.pi / 2)
        places = stretches[:, 1] + STAND_OFF * space.scale * normals
        return cls(places, normals, stretches, len(pieces[0]) // 3)
