"""Maps and routes. They reach a station as messages, so that a session needs no other file."""

from typing import Literal

import msgspec
import shapely

from core.geometry import Floats, Point
from core.messages.base import Message


class Chart(Message, frozen=True):
    """A shoreline in degrees (x is longitude). `area` is the land, or else the water."""

    area: shapely.Geometry
    is_water: bool = False


class Route(Message, frozen=True):
    """The operator's intended waypoints, (n, 2) latitude and longitude, and the speed on them."""

    waypoints: Floats
    speed: float | None = None


class Duct(msgspec.Struct, frozen=True):
    name: str
    start: Point
    end: Point
    role: Literal["inlet", "outlet"] | None = None


class Room(Message, frozen=True):
    """A room in local metres. A map of landmarks alone has no outline."""

    outline: shapely.Polygon | None = None
    obstacles: tuple[shapely.Polygon, ...] = ()
    ducts: tuple[Duct, ...] = ()
    landmarks: dict[int, Point] = msgspec.field(default_factory=dict)

    def floor(self) -> shapely.Geometry | None:
        """Where the air and the robot can be: the outline less the obstacles."""
        if self.outline is None:
            return None
        return self.outline.difference(shapely.union_all(self.obstacles))
