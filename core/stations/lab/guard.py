"""The reasons to stop a robot that is on a path."""

import math

import shapely

from core.geometry import Pose, length, wrap
from core.messages.maps import Room
from core.messages.robot import Drive, LaserScan
from core.paths import Path
from core.settings.robot import RobotSettings
from core.stations.lab.follower import Follower

GUARD_TIME = 2.0  # s of travel ahead that the laser must show to be clear
GUARD_RADII = 4.0  # and at least this many radii
GUARD_WIDTH = 0.9  # radii from the path within which a return blocks it
GUARD_RETURNS = 2  # one stray return blocks nothing
STALL_TIME = 5.0  # s of being driven without moving, after which the robot is stuck
LEAST_MOTION = 0.2  # radii and radians together, which count as moving


def blocked(follower: Follower, scan: LaserScan, pose: Pose, robot: RobotSettings) -> bool:
    """Whether a scan, taken at that pose, shows something on the next stretch of the path."""
    reach = max(GUARD_TIME * robot.speed, GUARD_RADII * robot.radius)
    returns = scan.points()
    ranges = length(returns)  # those within the radius are of the robot's own body
    near = pose.to_map(returns[(ranges < reach + robot.radius) & (ranges > robot.radius)])
    gaps = length(near[:, None] - follower.ahead(reach, robot.radius / 4))
    return bool((gaps.min(axis=1) < GUARD_WIDTH * robot.radius).sum() >= GUARD_RETURNS)


def walled_off(path: Path, room: Room, robot: RobotSettings) -> bool:
    walls = [*room.obstacles, *([room.outline.boundary] if room.outline else [])]
    gaps = shapely.distance(walls, shapely.multipoints(path.points))
    return bool((gaps < GUARD_WIDTH * robot.radius).any())


class StallWatch:
    """Notices a robot that is told to move and does not."""

    def __init__(self, time: float, pose: Pose) -> None:
        self._since, self._pose = time, pose

    def stalled(self, time: float, pose: Pose, command: Drive, robot: RobotSettings) -> bool:
        moved = math.dist(pose[:2], self._pose[:2]) / robot.radius
        moved += abs(wrap(pose.heading - self._pose.heading))
        if moved > LEAST_MOTION or not (command.speed > robot.speed / 4 or command.turn_rate):
            self._since, self._pose = time, pose
        return time - self._since > max(STALL_TIME, robot.radius / robot.speed)
