"""Planning a leg: the floors to try, and the usual planner."""

from collections.abc import Iterator, Sequence
from typing import Protocol

import msgspec
import numpy as np

from core.decisions import Suggestion
from core.geometry import Point, Pose
from core.mapping import OccupancyGrid
from core.messages.maps import Room
from core.paths import Path
from core.planning.robot import Floor
from core.settings.robot import RobotSettings
from core.stations.lab.floors import build_floor
from core.stations.lab.legs import Leg
from core.stations.lab.situation import Situation

NEAR_ENOUGH = 3.0  # radii from a goal where the robot does not fit, at which a path may end


class Floors:
    """The floors to plan on. That of a room with walls is kept until the maps change."""

    def __init__(self, lab: Situation) -> None:
        self._lab = lab
        self._kept: tuple[Room, OccupancyGrid | None, RobotSettings, Floor] | None = None

    def plain(self, places: Sequence[Point] = ((0.0, 0.0),), mapped_only: bool = False) -> Floor:
        room, grid, robot = self._lab.room, self._lab.occupancy(), self._lab.settings.robot
        if room is None or room.outline is None or mapped_only:
            return build_floor(room, grid, robot, np.array(places), mapped_only)
        kept = self._kept
        if kept is None or kept[0] is not room or kept[1] is not grid or kept[2] != robot:
            kept = self._kept = room, grid, robot, build_floor(room, grid, robot, np.array(places))
        return kept[3]

    def to_try(
        self, places: Sequence[Point], coarse_first: bool = False
    ) -> Iterator[tuple[Floor, bool]]:
        """Each floor, and whether it takes in what the laser has not seen; that comes last.

        With `coarse_first`, cells as large as the robot's radius go before the usual ones.
        """
        room, grid, robot = self._lab.room, self._lab.occupancy(), self._lab.settings.robot
        unwalled = grid is not None and (room is None or room.outline is None)
        for mapped_only in (True, False) if unwalled else (False,):
            unmapped = unwalled and not mapped_only
            if coarse_first and not robot.cell:
                coarse = msgspec.structs.replace(robot, cell=robot.radius)
                yield build_floor(room, grid, coarse, np.array(places), mapped_only), unmapped
            yield self.plain(places, mapped_only), unmapped


class Planner(Protocol):
    def plan(self, lab: Situation, floors: Floors, start: Pose, leg: Leg) -> Suggestion | None:
        """A path that sets out now; None if there is no way."""


class ShortestPath:
    def plan(self, lab: Situation, floors: Floors, start: Pose, leg: Leg) -> Suggestion | None:
        robot = lab.settings.robot
        slack = NEAR_ENOUGH * robot.radius
        for floor, unmapped in floors.to_try([start[:2], leg.goal]):
            if path := floor.path(start[:2], leg.goal, robot.speed, lab.time, tolerance=slack):
                return suggest(leg, path, unmapped=unmapped)
        return None


def suggest(
    leg: Leg, path: Path, *remarks: str, safe: bool = True, unmapped: bool = False
) -> Suggestion:
    """A path with its advice. One over floor that the laser has not seen is never safe."""
    facts = [f"{path.length:.1f} m", f"{np.ptp(path.times):.0f} s", *remarks]
    facts += ["over unmapped floor"] if unmapped else []
    return Suggestion(path, f"{leg.purpose}: {', '.join(facts)}", safe and not unmapped)
