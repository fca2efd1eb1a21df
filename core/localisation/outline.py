"""The walls and corners of a map: of a room as it was drawn, or traced round an occupancy map."""

import numpy as np
import shapely
from scipy import ndimage

from core.geometry import Floats, direction, length, unit, wrap
from core.localisation.lines import LEAST_LENGTH, STRAIGHT
from core.mapping import OccupancyGrid
from core.messages.maps import Room

RAGGED = 2.0  # cells by which a traced wall may lie off its line
WALLED = 0.5  # share of a traced edge that must lie along occupied cells, and not unseen ones


class WallMap:
    """Edges, each with the floor on its left, and the corner at the start of each."""

    def __init__(self, rings: list[Floats], floor: shapely.Geometry | None = None) -> None:
        """Each ring is (n, 2) and closed. `floor` is where the robot must be, if that is known."""
        self.floor = floor
        self.starts = np.vstack([np.zeros((0, 2)), *(ring[:-1] for ring in rings)])
        edges = np.vstack([np.zeros((0, 2)), *(np.diff(ring, axis=0) for ring in rings)])
        self.courses, self.lengths = direction(edges), length(edges)
        self.along = unit(self.courses)
        before = [np.roll(direction(np.diff(ring, axis=0)), 1) for ring in rings]
        self.bends = wrap(self.courses - np.concatenate([np.zeros(0), *before]))

    @classmethod
    def of_room(cls, room: Room) -> "WallMap":
        if (floor := room.floor()) is not None:
            return cls(_rings(floor, STRAIGHT / 3), floor)
        return cls([ring[::-1] for ring in _rings(shapely.union_all(room.obstacles), STRAIGHT / 3)])

    @classmethod
    def of_grid(cls, grid: OccupancyGrid) -> "WallMap":
        """The edges of the free floor, where it ends at something occupied."""
        walls = ndimage.binary_dilation(grid.occupied)
        free = ndimage.binary_opening(ndimage.binary_closing(grid.free) & ~grid.occupied)
        rows, ends = np.nonzero(np.diff(free, axis=1, prepend=False, append=False))
        runs = shapely.box(ends[::2], rows[::2], ends[1::2], rows[::2] + 1)
        # A wall runs through the middle of its cells, half a cell beyond the free ones.
        area = shapely.union_all(runs).simplify(0).buffer(0.49, join_style="mitre")
        traced = cls([ring * grid.resolution + grid.origin for ring in _rings(area, RAGGED)])
        shares = np.linspace(0.1, 0.9, 9)[:, None, None] * traced.lengths[:, None]
        samples = traced.starts + shares * traced.along
        walled = grid.at(samples, walls).mean(axis=0)
        kept = (walled >= WALLED) & (traced.lengths >= LEAST_LENGTH)
        for name in ("starts", "courses", "lengths", "along", "bends"):
            setattr(traced, name, getattr(traced, name)[kept])
        return traced


def _rings(area: shapely.Geometry, tolerance: float) -> list[Floats]:
    """The simplified boundaries of an area, with the area on their left."""
    parts = shapely.get_parts(area.simplify(tolerance))
    polygons = [one for one in parts if isinstance(one, shapely.Polygon) and not one.is_empty]
    rings = shapely.get_rings([shapely.geometry.polygon.orient(one) for one in polygons] or None)
    return [shapely.get_coordinates(ring) for ring in rings]
