"""A room as the air meets it: its surfaces, its ducts and its size."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree

from core.airflow.mesh import Mesh
from core.geometry import Floats, Ints
from core.messages.maps import Duct, Room

PAPER_AREA = 6.0  # m², of the 2 x 3 m room to which the paper's lengths belong
DUCT_REACH = 0.1  # m in the paper's room: a duct drawn this near a wall is in that wall
RASTER = 0.035  # m in the paper's room, between the points at which the nearest surface is kept
MOST_RASTER = 20_000
DUCT_SAMPLES = 32


@dataclass(frozen=True, eq=False)
class Opening:
    """A duct, placed in the wall. Points and directions of the plane are complex numbers."""

    name: str
    role: str | None
    middle: complex
    inward: complex
    width: float
    faces: Ints  # the rim faces nearest to evenly spaced points along it


class Surface(NamedTuple):
    """The nearest surface to a point. Body 0 is the outer wall, and the others are obstacles."""

    distance: float  # negative inside a solid
    normal: complex  # into the air
    body: int


class Space:
    """`scale` turns the lengths of the paper's room into this one's."""

    def __init__(self, room: Room) -> None:
        floor = largest_floor(room)
        if floor is None:
            raise ValueError("the room has no floor")
        self.floor = shapely.geometry.polygon.orient(floor)  # the air is on the left of each ring
        self.rings = [self.floor.exterior, *self.floor.interiors]
        self.scale = math.sqrt(shapely.Polygon(floor.exterior).area / PAPER_AREA)
        self.mesh = Mesh(self.floor)
        self._survey()
        placed = [(duct, self._opening(duct)) for duct in room.ducts]
        self.openings = tuple(opening for _, opening in placed if opening is not None)
        self.stray_ducts = tuple(duct.name for duct, opening in placed if opening is None)

    def surface(self, point: complex) -> Surface:
        place = (point - self._corner) / self._pitch
        column = min(max(round(place.real), 0), self._shape[0] - 1)
        row = min(max(round(place.imag), 0), self._shape[1] - 1)
        index = column * self._shape[1] + row
        normal = self._normals.item(index)
        distance = ((point - self._feet.item(index)) / normal).real
        return Surface(distance, normal, self._bodies.item(index))

    def inflow(self, inlets: frozenset[int]) -> Floats:
        """The velocity on each face where air enters at 1 m/s by these openings, and leaves at one
        speed by all the others."""
        mesh = self.mesh
        velocity = np.zeros(len(mesh.axis))
        entering = sum(self.openings[number].width for number in inlets)
        leaving = sum(opening.width for opening in self.openings) - entering
        if 0 < len(inlets) < len(self.openings):
            for number, opening in enumerate(self.openings):
                flux = opening.width * (1 if number in inlets else -entering / leaving)
                np.add.at(velocity, opening.faces, flux / DUCT_SAMPLES)
        return np.asarray(np.where(mesh.air[mesh.ahead], velocity, -velocity) / mesh.width)

    def _survey(self) -> None:
        """Keep the nearest surface to each point of a raster, since tracing asks at every step."""
        west, south, east, north = self.floor.bounds
        pitch = max(RASTER * self.scale, math.sqrt((east - west) * (north - south) / MOST_RASTER))
        x, y = np.mgrid[west + pitch / 2 : east : pitch, south + pitch / 2 : north : pitch]
        if x.size == 0:
            x, y = np.array([[(west + east) / 2]]), np.array([[(south + north) / 2]])
        self._corner, self._pitch, self._shape = complex(x[0, 0], y[0, 0]), pitch, x.shape
        points = shapely.points(x.ravel(), y.ravel())
        self._bodies = np.argmin([shapely.distance(ring, points) for ring in self.rings], axis=0)
        links = shapely.shortest_line(np.array(self.rings)[self._bodies], points)
        self._feet = as_complex(shapely.get_coordinates(links)[::2])
        away = (x + 1j * y).ravel() - self._feet
        away = np.where(shapely.contains_xy(self.floor, x, y).ravel(), away, -away)
        self._normals = np.exp(1j * np.angle(away))

    def _opening(self, duct: Duct) -> Opening | None:
        wall, line = self.floor.exterior, shapely.LineString([duct.start, duct.end])
        rim = np.flatnonzero(self.mesh.rim & (self.mesh.body[self.mesh.left] == self.mesh.body[0]))
        if line.length == 0 or wall.distance(line.centroid) > DUCT_REACH * self.scale:
            return None
        along = (np.arange(DUCT_SAMPLES) + 0.5) / DUCT_SAMPLES
        samples = shapely.get_coordinates(line.interpolate(along, normalized=True))
        place = wall.project(line.centroid) + np.array([-0.4, 0, 0.4]) * line.length
        before, middle, after = as_complex(
            shapely.get_coordinates(wall.interpolate(place % wall.length))
        )
        inward = complex(1j * np.exp(1j * np.angle(after - before)))
        faces = rim[KDTree(self.mesh.middles[rim]).query(samples)[1]]
        return Opening(duct.name, duct.role, complex(middle), inward, line.length, faces)


def largest_floor(room: Room) -> shapely.Polygon | None:
    """The largest connected part of a room's floor, if it has any."""
    parts = [part for part in shapely.get_parts(room.floor()) if part.area > 0]
    return max(parts, key=lambda part: part.area, default=None)


def as_complex(points: Floats) -> NDArray[np.complex128]:
    return np.asarray(points[..., 0] + 1j * points[..., 1])


def as_points(numbers: NDArray[np.complex128]) -> Floats:
    return np.stack([np.real(numbers), np.imag(numbers)], axis=-1)
