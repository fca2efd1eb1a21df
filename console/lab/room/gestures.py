"""What each gesture of the room editor makes of a room; a senseless one raises `InputError`."""

import itertools
import math
import string
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from msgspec.structs import replace

from core.errors import InputError
from core.geometry import Floats, Point, length
from core.messages.maps import Duct, Room

ROLES = (None, "inlet", "outlet")


class Stroke(NamedTuple):
    """A drag on the map. `reach` is a fingertip, and `grid` what points snap to, in metres."""

    start: Floats
    end: Floats
    reach: float
    grid: float
    landmark: int = 1  # the id for a new one

    def snap(self, points: Floats) -> Floats:
        return np.asarray((np.round(points / self.grid) * self.grid).round(9))


def walls(room: Room, corners: Sequence[Floats]) -> Room:
    """A new outline. Ducts that are no longer in a wall go."""
    outline = _polygon(np.array(corners))
    kept = (duct for duct in room.ducts if outline.exterior.distance(_line(duct).centroid) < 1e-6)
    return replace(room, outline=outline, ducts=tuple(kept))


def rectangle(stroke: Stroke) -> list[Floats]:
    (west, south), (east, north) = stroke.snap(stroke.start), stroke.snap(stroke.end)
    return list(np.array([(west, south), (east, south), (east, north), (west, north)]))


def box(room: Room, stroke: Stroke) -> Room:
    return replace(room, obstacles=(*room.obstacles, _polygon(np.array(rectangle(stroke)))))


def pillar(room: Room, stroke: Stroke) -> Room:
    radius = math.dist(stroke.start, stroke.end)
    if radius < stroke.grid / 2:
        raise InputError("Drag from the middle of the pillar to its edge.")
    disc = shapely.Point(stroke.snap(stroke.start)).buffer(radius, quad_segs=6)
    return replace(
        room, obstacles=(*room.obstacles, shapely.set_precision(disc, stroke.grid / 1e3))
    )


def duct(room: Room, stroke: Stroke) -> Room:
    """A drag makes a duct, and a click on one changes its role."""
    if np.array_equal(stroke.start, stroke.end):
        if (hit := _duct_at(room, stroke)) is None:
            raise InputError("Drag along a wall to make a duct, or click one to change its role.")
        turned = replace(hit, role=ROLES[(ROLES.index(hit.role) + 1) % len(ROLES)])
        return replace(room, ducts=tuple(turned if one is hit else one for one in room.ducts))
    names = itertools.chain(string.ascii_uppercase, map(str, itertools.count(1)))
    name = next(name for name in names if all(one.name != name for one in room.ducts))
    ends = _on_wall(room, stroke.snap(np.array([stroke.start, stroke.end])))
    return replace(room, ducts=(*room.ducts, Duct(name, *ends)))


def landmark(room: Room, stroke: Stroke) -> Room:
    if stroke.landmark in room.landmarks:
        raise InputError(f"Landmark {stroke.landmark} is on the map already. Choose another id.")
    return _with_landmark(room, stroke.landmark, stroke)


def move(room: Room, stroke: Stroke) -> Room:
    """Move what the drag starts on. One from between a wall's corners draws out a new corner."""
    if (number := _landmark_at(room, stroke)) is not None:
        return _with_landmark(room, number, stroke)
    shift = stroke.snap(stroke.end - stroke.start)
    if (hit := _duct_at(room, stroke)) is not None:
        start, end = _on_wall(room, np.array([hit.start, hit.end]) + shift)
        moved = replace(hit, start=start, end=end)
        return replace(room, ducts=tuple(moved if one is hit else one for one in room.ducts))
    if (number := _obstacle_at(room, stroke)) is not None:
        obstacles = list(room.obstacles)
        obstacles[number] = shapely.transform(obstacles[number], lambda points: points + shift)
        return replace(room, obstacles=tuple(obstacles))
    corners, number = _corners(room), _corner_at(room, stroke)
    if number is not None:
        corners[number] = stroke.snap(stroke.end)
    else:
        gaps = shapely.distance(_sides(room), shapely.Point(stroke.start))
        if gaps.min() > stroke.reach:
            raise InputError("Drag a corner, a wall, an obstacle, a duct or a landmark.")
        corners = np.insert(corners, gaps.argmin() + 1, stroke.snap(stroke.end), axis=0)
    return _reshaped(room, corners)


def erase(room: Room, stroke: Stroke) -> Room:
    if (number := _landmark_at(room, stroke)) is not None:
        return replace(room, landmarks={n: at for n, at in room.landmarks.items() if n != number})
    if (hit := _duct_at(room, stroke)) is not None:
        return replace(room, ducts=tuple(one for one in room.ducts if one is not hit))
    if (number := _obstacle_at(room, stroke)) is not None:
        return replace(room, obstacles=room.obstacles[:number] + room.obstacles[number + 1 :])
    if (number := _corner_at(room, stroke)) is not None:
        return _reshaped(room, np.delete(_corners(room), number, axis=0))
    raise InputError("Click a corner, an obstacle, a duct or a landmark to erase it.")


def _with_landmark(room: Room, number: int, stroke: Stroke) -> Room:
    x, y = stroke.snap(stroke.end).tolist()
    return replace(room, landmarks=room.landmarks | {number: (x, y)})


def _reshaped(room: Room, corners: Floats) -> Room:
    """The room with other corners. Its ducts go with the walls."""
    holes = room.outline.interiors if room.outline else ()
    room = replace(room, outline=_polygon(corners, holes))
    placed = ((one, _on_wall(room, np.array([one.start, one.end]))) for one in room.ducts)
    return replace(
        room, ducts=tuple(replace(one, start=start, end=end) for one, (start, end) in placed)
    )


def _polygon(corners: Floats, holes: Sequence[shapely.LinearRing] = ()) -> shapely.Polygon:
    if len(corners) < 3 or shapely.multipoints(corners).convex_hull.area == 0:
        raise InputError("That would leave no area.")
    if not (polygon := shapely.Polygon(corners, list(holes))).is_valid:
        raise InputError("The walls would cross.")
    return polygon


def _on_wall(room: Room, ends: Floats) -> tuple[Point, Point]:
    """The two ends, laid on the side of the room that is nearest to their middle."""
    sides = _sides(room)
    side = sides[shapely.distance(sides, shapely.Point(ends.mean(axis=0))).argmin()]
    start, end = (
        shapely.get_coordinates(side.interpolate(side.project(shapely.points(ends))))
        .round(9)
        .tolist()
    )
    if start == end:
        raise InputError("A duct must lie along a wall.")
    return tuple(start), tuple(end)


def _corners(room: Room) -> Floats:
    if room.outline is None:
        raise InputError("Draw the walls first.")
    return np.array(room.outline.exterior.coords[:-1])


def _sides(room: Room) -> list[shapely.LineString]:
    corners = _corners(room)
    return list(shapely.linestrings(np.stack([corners, np.roll(corners, -1, axis=0)], axis=1)))


def _line(duct: Duct) -> shapely.LineString:
    return shapely.LineString([duct.start, duct.end])


def _duct_at(room: Room, stroke: Stroke) -> Duct | None:
    point = shapely.Point(stroke.start)
    return next((one for one in room.ducts if _line(one).distance(point) < stroke.reach), None)


def _landmark_at(room: Room, stroke: Stroke) -> int | None:
    gaps = {number: math.dist(at, stroke.start) for number, at in room.landmarks.items()}
    return min((n for n in gaps if gaps[n] < stroke.reach), key=gaps.__getitem__, default=None)


def _obstacle_at(room: Room, stroke: Stroke) -> int | None:
    gaps = shapely.distance(list(room.obstacles), shapely.Point(stroke.start))
    return int(gaps.argmin()) if len(gaps) and gaps.min() < stroke.reach / 2 else None


def _corner_at(room: Room, stroke: Stroke) -> int | None:
    gaps = length(_corners(room) - stroke.start)
    return int(gaps.argmin()) if gaps.min() < stroke.reach else None
