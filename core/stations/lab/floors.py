"""The planner's floor, from whatever is known: a room, an occupancy map, both or neither."""

import math

import numpy as np
import shapely
from scipy import ndimage

from core.geometry import Bools, Floats
from core.mapping import OccupancyGrid
from core.messages.maps import Room
from core.planning.robot import Floor
from core.settings.robot import RobotSettings

MOST_CELLS = 600_000
SURROUND = 20.0  # radii of open floor round all that is known, where no wall bounds it


def build_floor(
    room: Room | None,
    grid: OccupancyGrid | None,
    robot: RobotSettings,
    places: Floats,
    mapped_only: bool = False,
) -> Floor:
    """Without walls the floor covers `places` (n, 2). `mapped_only` bars what no beam has seen."""
    area = room.floor() if room else None
    if area is None or area.is_empty:
        obstacles = shapely.union_all(room.obstacles if room else ())
        corners = [places, shapely.get_coordinates(obstacles)]
        known = np.vstack([*corners, np.reshape(grid.bounds if grid else (), (-1, 2))])
        border = SURROUND * robot.radius
        box = shapely.box(*known.min(axis=0) - border, *known.max(axis=0) + border)
        area = box if obstacles.is_empty else box.difference(obstacles)
    cell = max(robot.cell or robot.radius / 4, math.sqrt(area.envelope.area / MOST_CELLS))
    floor = Floor.within(area, cell, robot.radius, robot.margin)
    if grid is None:
        return floor
    blocked = (floor.clearance < 0) | _occupied(floor, grid)
    if mapped_only:
        unseen = grid.at(floor.grid.centres()) == 0
        # Gaps between beams, and the floor under the robot, are too small to count as unseen.
        blocked |= ndimage.binary_opening(unseen, iterations=math.ceil(2 * robot.radius / cell))
    return Floor(blocked, floor.grid.origin, cell, robot.radius, robot.margin)


def _occupied(floor: Floor, grid: OccupancyGrid) -> Bools:
    """The floor's cells that meet an occupied cell, whichever of the two is the finer."""
    blocked: Bools = grid.at(floor.grid.centres(), grid.occupied) > 0
    points = grid.centres(grid.occupied)
    blocked[floor.grid.locate(points[floor.grid.holds(points)])] = True
    return blocked
