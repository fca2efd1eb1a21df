"""A room as the editor sends it: plain values, so that a session can record the change."""

import numpy as np
import shapely

from core.geometry import Point
from core.messages import Command
from core.messages.maps import Duct, Room

Ring = tuple[Point, ...]


class EditRoom(Command, frozen=True):
    """Replace the room's walls, obstacles and ducts. Its landmarks stay."""

    outline: Ring = ()
    obstacles: tuple[Ring, ...] = ()
    ducts: tuple[Duct, ...] = ()

    @classmethod
    def of(cls, room: Room | None) -> "EditRoom":
        """The edit that changes no floor. A hole in the outline becomes an obstacle."""
        if room is None:
            return cls()
        holes = room.outline.interiors if room.outline else ()
        rings = [*(obstacle.exterior for obstacle in room.obstacles), *holes]
        outline = tuple(room.outline.exterior.coords[:-1]) if room.outline else ()
        return cls(outline, tuple(tuple(ring.coords[:-1]) for ring in rings), room.ducts)

    def applied(self, room: Room | None, time: float) -> Room:
        """Raises `ValueError`, with the cause in words, if this is no room."""
        if len({duct.name for duct in self.ducts}) < len(self.ducts):
            raise ValueError("two ducts have one name")
        for duct in self.ducts:
            if duct.start == duct.end or not np.isfinite([duct.start, duct.end]).all():
                raise ValueError(f"duct {duct.name} has no width")
        outline = _polygon(self.outline, "the outline") if self.outline else None
        obstacles = tuple(_polygon(ring, "an obstacle") for ring in self.obstacles)
        return Room(time, outline, obstacles, self.ducts, room.landmarks if room else {})


def _polygon(ring: Ring, name: str) -> shapely.Polygon:
    if len(set(ring)) < 3 or not np.isfinite(ring).all():
        raise ValueError(f"{name} needs three corners")
    polygon = shapely.Polygon(ring)
    if not polygon.is_valid:
        raise ValueError(f"the sides of {name} cross")
    return polygon
