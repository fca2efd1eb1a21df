"""The Lab: a robot's pose and maps, its navigator, and the parts that build on them."""

import math
from typing import Any, TypeVar

from core.geometry import Pose
from core.localisation import PoseEstimate
from core.localisation.odometer import MEMORY
from core.mapping import OccupancyGrid
from core.messages import Command, Message, Row, Tick
from core.messages.maps import Chart, Room
from core.messages.robot import Gas, Landmarks, LaserScan, Objects, Odometry, PoseFix, Wind
from core.settings import Settings
from core.stations.base import Health, Snapshot, Station
from core.stations.lab.mapping import MappingPart
from core.stations.lab.navigator import NavigationView, Navigator
from core.stations.lab.obstacles import ObstaclePart
from core.stations.lab.odour import OdourPart
from core.stations.lab.part import Part
from core.stations.lab.pose import PosePart
from core.stations.lab.world import WorldPart

SENSORS: dict[type, str] = {
    Odometry: "Odometry",
    PoseFix: "Outside pose",
    Landmarks: "Landmarks",
    LaserScan: "Laser",
    Objects: "Objects",
    Wind: "Wind",
    Gas: "Gas",
}
SENSOR_TIMEOUT = 3.0  # s
MOST_EVENT_ROUNDS = 8  # parts answer the navigator's events with legs, which make more events
_Kind = TypeVar("_Kind")


class LabSnapshot(Snapshot, frozen=True):
    room: Room | None
    estimate: PoseEstimate | None
    grid: OccupancyGrid | None
    scan: LaserScan | None
    scan_pose: Pose | None  # where the robot was for that scan
    navigation: NavigationView
    views: tuple[object, ...]  # of the parts that are active

    def view(self, kind: type[_Kind]) -> _Kind | None:
        """The view of that type, if its part is active."""
        return next((view for view in self.views if isinstance(view, kind)), None)


class LabStation(Station):
    """Hands everything to the pose, the map, the navigator and then the other parts, in turn."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self.room: Room | None = None
        self.scan: LaserScan | None = None
        self.navigator = Navigator(self)
        self._pose, self._mapping = PosePart(settings.localisation), MappingPart()
        self._others: list[Part] = [WorldPart(), OdourPart(), ObstaclePart()]
        self._heard: dict[str, float] = {}
        self._last_heard = -math.inf

    @property
    def linked(self) -> bool:
        return self.time - self._last_heard <= self.settings.robot.link_timeout

    @property
    def estimate(self) -> PoseEstimate | None:
        return self._pose.estimate(self.time)

    @property
    def parts(self) -> list[Part]:
        return [self._pose, self._mapping, *self._others]

    def part(self, kind: type[_Kind]) -> _Kind:
        """The part of that type."""
        return next(part for part in self.parts if isinstance(part, kind))

    def pose_at(self, time: float) -> Pose | None:
        estimate = self._pose.estimate(time) if time > self.time - MEMORY else None
        return estimate.pose if estimate is not None and estimate.trusted else None

    def occupancy(self) -> OccupancyGrid | None:
        return self._mapping.grid()

    def snapshot(self) -> LabSnapshot:
        estimate, scan = self.estimate, self.scan
        if scan is not None and self.time - scan.time > SENSOR_TIMEOUT:
            scan = None
        scan_pose = self.pose_at(scan.time) if scan else None
        return LabSnapshot(
            **self._common(),
            sensors=tuple(self._sensors()),
            trees=tuple(tree for part in self.parts for tree in part.trees(self)),
            room=self.room,
            estimate=estimate,
            grid=self.occupancy(),
            scan=scan,
            scan_pose=scan_pose or (estimate.pose if estimate else None),
            navigation=self.navigator.view(),
            views=tuple(view for part in self.parts if (view := part.view(self)) is not None),
        )

    def summary(self) -> dict[str, Any]:
        entries = {key: value for part in self.parts for key, value in part.summary(self).items()}
        return super().summary() | entries

    def tables(self) -> tuple[type[Row], ...]:
        return tuple(kind for part in self.parts for kind in part.tables(self))

    def documents(self) -> dict[str, object]:
        return {name: one for part in self.parts for name, one in part.documents(self).items()}

    def _handle(self, message: Message | Command) -> None:
        if isinstance(message, Message):
            self._note(message)
        self._pose.handle(message, self)
        self._mapping.handle(message, self)
        self.navigator.handle(message)
        for part in self._others:
            part.handle(message, self)
        for _ in range(MOST_EVENT_ROUNDS):
            if not (events := self.navigator.drain()):
                break
            for event in events:
                for part in self._others:
                    part.handle(event, self)

    def _note(self, message: Message) -> None:
        if sensor := SENSORS.get(type(message)):
            self._heard[sensor] = max(message.time, self._heard.get(sensor, -math.inf))
            self._last_heard = max(message.time, self._last_heard)
        match message:
            case LaserScan():
                self.scan = message
            case Room():
                self.room = message
            case Chart():
                self.warn("The map is a shoreline; the Lab needs a room or an occupancy map")
            case Tick() if self._heard:
                patience = max(SENSOR_TIMEOUT, self.settings.robot.link_timeout)
                if self.time - self._last_heard > patience:
                    self.alerts.raise_(self.time, "link", "caution", "The robot is silent")
                else:
                    self.alerts.clear("link")

    def _sensors(self) -> list[Health]:
        if not self._heard:
            return [Health("Robot", "absent", "nothing heard yet")]
        ages = {
            name: self.time - self._heard[name] for name in SENSORS.values() if name in self._heard
        }
        return [
            Health(name, "ok")
            if age <= SENSOR_TIMEOUT
            else Health(name, "stale", f"{age:.0f} s old")
            for name, age in ages.items()
        ]
