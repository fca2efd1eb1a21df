"""Where the robot can stand to sniff, and where it has."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from core.geometry import Bools, Floats, Point, direction, unit
from core.odour.candidates import Candidates
from core.planning.robot import Floor

SAME_STOP = 0.1  # m in the paper's room


class Visit(NamedTuple):
    """A place to stand, which way to face there if it matters, and why."""

    place: Point
    facing: float | None
    purpose: str


class Stops:
    """The floor as it looks from where the robot is. The sensors are on its front rim, so facing
    a surface brings them nearest to it: a plume along a wall is thinner than the robot is wide."""

    def __init__(
        self, floor: Floor, position: Point, rim: float, made: Floats, scale: float
    ) -> None:
        """`made` (n, 2) holds the stops that were made or refused, which are not made again."""
        self._rim, self._made, self._scale = rim, made, scale
        distances = floor.distances(position)
        usable = floor.free & np.isfinite(distances)
        self._places, self._distances = floor.grid.centres()[usable], distances[usable]
        self._finder = KDTree(self._places, balanced_tree=False, compact_nodes=False)
        self._radius = floor.radius

    def __bool__(self) -> bool:
        return bool(len(self._places))

    def near(self, targets: Floats) -> tuple[Floats, Floats]:
        """The nearest stand to each target (n, 2), and the way there: infinite if already used."""
        nearest = self._finder.query(targets)[1]
        stands = self._places[nearest]
        return stands, np.where(self._used(stands), np.inf, self._distances[nearest])

    def beside(self, candidates: Candidates) -> tuple[Floats, Floats, Floats]:
        """For each candidate: its stand, the way there, and where the sensors then are."""
        surface = candidates.stretches[:, 1]
        stands, ways = self.near(surface + (self._radius - 0.1 * self._rim) * candidates.normals)
        return stands, ways, stands + self._rim * unit(direction(surface - stands))

    def _used(self, stands: Floats) -> Bools:
        return np.asarray((cdist(stands, self._made) < SAME_STOP * self._scale).any(axis=1))


def best_sniff(worth: Floats, stands: Floats, noses: Floats, verb: str = "Sniff") -> Visit | None:
    """A visit to the candidate that is worth most, if any is worth anything."""
    row = int(worth.argmax())
    x, y = stands[row].tolist()
    facing = float(direction(noses[row] - stands[row]))
    return Visit((x, y), facing, f"{verb} candidate {row + 1}") if worth[row] > 0 else None


def nearest_visit(stops: Stops, targets: Floats, purpose: str) -> Visit | None:
    """A visit to the nearest of the targets (n, 2) that has had none."""
    stands, ways = stops.near(targets)
    if not np.isfinite(ways).any():
        return None
    x, y = stands[ways.argmin()].tolist()
    return Visit((x, y), None, purpose)
