"""One complete airflow: its traced flows, its wind, its sectors and which of them feeds which."""

from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree

from core.airflow.field import Pull, settle
from core.airflow.rules import Flow
from core.airflow.sectors import Sector, find_sectors
from core.airflow.space import Space
from core.airflow.transport import spread
from core.geometry import Floats, direction, unit

HOLD = 3.0  # 1/m: how firmly a traced flow draws the air along, per unit of its speed
TRUST = 2.0  # m from the inlet in the paper's room, over which that hold falls by e
PIECE = 0.08  # m in the paper's room; short pieces of line make crossings quick to find
SWEEPS = 4
FEEDS = 0.25  # a sector feeds another in which its gas reaches this share of its own level


class Airflow:
    """The air at a traced flow goes with it, and the rest is dragged round in layers."""

    def __init__(self, space: Space, inlets: frozenset[int], flows: tuple[Flow, ...]) -> None:
        self.space, self.inlets, self.flows = space, inlets, flows
        self.inflow = space.inflow(inlets)
        self.pull = _pull(space, flows)
        self.field = settle(space, self.inflow, self.pull, self.pull.velocity, SWEEPS)

    @cached_property
    def sectors(self) -> tuple[Sector, ...]:
        return find_sectors(self.field)

    @cached_property
    def segments(self) -> Floats:
        """The pieces (n, 2, 2) of the traced flows and the sectors' boundaries."""
        lines = [flow.points for flow in self.flows] + [sector.boundary for sector in self.sectors]
        short = shapely.segmentize(list(map(shapely.LineString, lines)), PIECE * self.space.scale)
        pieces = [
            np.stack([line[:-1], line[1:]], axis=1) for line in map(shapely.get_coordinates, short)
        ]
        return np.vstack([np.empty((0, 2, 2)), *pieces])

    @cached_property
    def shares(self) -> Floats:
        """[i, j]: the mean gas in sector j when sector i holds the source; 1 at the outlets."""
        mesh = self.space.mesh
        inside = np.zeros((len(mesh.centres), len(self.sectors)))
        for number, sector in enumerate(self.sectors):
            inside[:, number] = shapely.contains_xy(sector.area, mesh.centres) & mesh.air[:-1]
        inside /= inside.sum(axis=0).clip(min=1)
        return np.asarray(spread(self.field, inside).T @ inside) if self.sectors else inside[:0]

    @cached_property
    def feeds(self) -> tuple[tuple[int, int], ...]:
        """The edges (from, to) of the graph of which sector's air reaches which."""
        reached = self.shares > FEEDS * self.shares.diagonal()[:, None]
        return tuple((one, other) for one, other in np.argwhere(reached).tolist() if one != other)


def _pull(space: Space, flows: tuple[Flow, ...]) -> Pull:
    centres = space.mesh.centres
    if not flows:
        return Pull(np.zeros_like(centres), np.zeros(len(centres)))
    headings = np.concatenate([direction(np.gradient(flow.points, axis=0)) for flow in flows])
    points, speeds, half_widths, ages = map(
        np.concatenate, zip(*(flow[:4] for flow in flows), strict=True)
    )
    gaps, nearest = KDTree(points).query(centres)
    reach = np.maximum(half_widths[nearest], 0.7 * space.mesh.spacing.max())
    speed = speeds[nearest] * np.exp(-((gaps / reach) ** 4) / 2)
    rate = HOLD * speed * np.exp(-ages[nearest] / (TRUST * space.scale)) / space.scale
    return Pull(unit(headings[nearest]) * speed[:, None], rate)
