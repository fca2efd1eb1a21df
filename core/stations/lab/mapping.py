"""The occupancy map, as a part of the Lab."""

import math
from typing import Any

import numpy as np

from core.geometry import unit
from core.mapping import OccupancyGrid
from core.mapping.grid import GridBuilder, GridLoaded
from core.messages import Command, Message, Tick
from core.messages.base import Configure
from core.messages.robot import LaserScan, PoseFix
from core.stations.lab.part import Context, Part

FIX_WAIT = 0.5  # s
MOST_WAITING = 50


class ClearMap(Command, frozen=True):
    """Forget the occupancy map."""


class MappingPart(Part):
    """Adds each scan that was taken from a trusted pose."""

    def __init__(self) -> None:
        self._builder: GridBuilder | None = None
        self._scans = self._mapped = 0
        self._reckoned = False  # whether the map is in the odometry's own frame
        self._last_fix = -math.inf
        self._waiting: list[LaserScan] = []

    def grid(self) -> OccupancyGrid | None:
        return self._builder.grid() if self._builder else None

    def handle(self, message: Message | Command, lab: Context) -> None:
        match message:
            case LaserScan():
                self._scans += 1
                if lab.settings.mapping.enabled:
                    self._waiting.append(message)
                    self._catch_up(lab)
            case PoseFix():
                self._last_fix = max(message.time, self._last_fix)
                self._catch_up(lab)
            case Tick():
                self._catch_up(lab)
            case GridLoaded(grid=grid):
                self._builder, self._reckoned = GridBuilder(grid.resolution, grid), False
            case ClearMap():
                self._builder, self._reckoned = None, False
            case Configure(values=values) if self._builder and "mapping.resolution" in values:
                self._builder = GridBuilder(lab.settings.mapping.resolution, self.grid())

    def summary(self, lab: Context) -> dict[str, Any]:
        return {"scans": self._scans, "scans_mapped": self._mapped} if self._scans else {}

    def documents(self, lab: Context) -> dict[str, object]:
        return {"occupancy.yaml": grid} if (grid := self.grid()) else {}

    def _catch_up(self, lab: Context) -> None:
        """Where poses come from outside, a scan waits a moment for the first pose after it."""
        while self._waiting:
            scan = self._waiting[0]
            fix_due = self._last_fix < scan.time < self._last_fix + FIX_WAIT
            if fix_due and lab.time < scan.time + FIX_WAIT and len(self._waiting) < MOST_WAITING:
                return
            self._add(self._waiting.pop(0), lab)

    def _add(self, scan: LaserScan, lab: Context) -> None:
        """A beam with no return clears nothing: glass and dark cloth return nothing either."""
        settings, returned = lab.settings.mapping, np.isfinite(scan.ranges)
        if not returned.any() or (pose := lab.pose_at(scan.time)) is None:
            return
        if (estimate := lab.estimate) is None or estimate.health == "doubtful":
            return
        reckoned = estimate.source == "odometry"
        if self._reckoned and not reckoned:
            self._builder = None
            lab.warn("The map begun on odometry alone was dropped, now that the pose is known")
        self._reckoned = reckoned and (self._reckoned or self._builder is None)
        ranges = scan.ranges[returned]
        beams = unit(scan.angles()[returned]) * np.minimum(ranges, settings.longest_beam)[:, None]
        x, y = pose.to_map(scan.mount[:2])
        ends, hits = pose.to_map(scan.mount.to_map(beams)), ranges <= settings.longest_beam
        self._builder = self._builder or GridBuilder(settings.resolution)
        if self._builder.add((x, y), ends, hits, settings.hit, settings.miss):
            self._mapped += 1
        else:
            lab.warn("Scans beyond the largest map are left out; raise mapping.resolution")
