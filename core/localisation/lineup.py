"""The chosen filter, and the others that run beside it for comparison, each with its past."""

import copy
from collections import deque

import msgspec

from core.geometry import Floats, Point, Pose
from core.localisation.estimate import PoseEstimate
from core.localisation.localiser import Localiser, Observation
from core.localisation.odometer import Odometer
from core.localisation.trail import Trail
from core.mapping import OccupancyGrid
from core.messages.maps import Room
from core.messages.robot import Landmarks, LaserScan
from core.settings.localisation import Filter, LocalisationSettings
from core.settings.robot import RobotSettings

MOST_OBSERVATIONS = 600
COMPARED: tuple[Filter, ...] = ("ekf", "ukf")


class FilterView(msgspec.Struct, frozen=True):
    """One filter's present and recent past. NaN breaks the trail."""

    name: str
    estimate: PoseEstimate | None
    trail: tuple[Point, ...]
    observations: tuple[Observation, ...]


class Runner:
    """A localiser with its history."""

    def __init__(self, localiser: Localiser) -> None:
        self.localiser, self.trail = localiser, Trail()
        self.observations: deque[Observation] = deque(maxlen=MOST_OBSERVATIONS)

    def view(self, estimate: PoseEstimate | None) -> FilterView:
        name = self.localiser.belief.kind.upper()
        return FilterView(name, estimate, self.trail.points(), tuple(self.observations))


class Lineup:
    """All its filters share one odometer, and are told the same."""

    def __init__(self, settings: LocalisationSettings) -> None:
        self.odometer = Odometer()
        self.main = Runner(Localiser(settings, self.odometer))
        self.compared: dict[Filter, Runner] = {}

    def configure(self, settings: LocalisationSettings) -> None:
        self.main.localiser.configure(settings)
        for kind, runner in self.compared.items():
            runner.localiser.configure(msgspec.structs.replace(settings, filter=kind))

    def compare(self) -> None:
        """Start the other filters from the present belief, or end them, as the settings ask."""
        main = self.main.localiser
        if not main.settings.compare:
            self.compared = {}
        elif not self.compared:
            for kind in COMPARED:
                twin = copy.deepcopy(main, {id(self.odometer): self.odometer})
                twin.configure(msgspec.structs.replace(main.settings, filter=kind))
                self.compared[kind] = Runner(twin)

    def set_map(self, room: Room | None, grid: OccupancyGrid | None) -> None:
        for runner in self._runners():
            runner.localiser.set_map(room, grid)

    def place(self, time: float, pose: Pose | None, doubt: Floats, cause: str) -> None:
        for runner in self._runners():
            runner.localiser.place(time, pose, doubt, cause)
            runner.trail.add(None, 0.0, 0.0)

    def observe(self, reading: Landmarks | LaserScan, now: float) -> None:
        for runner in self._runners():
            runner.observations += runner.localiser.observe(reading, now)

    def keep_up(self, now: float) -> None:
        for runner in self._runners():
            runner.localiser.keep_up(now)

    def lay_trails(self, now: float, estimate: PoseEstimate | None, robot: RobotSettings) -> None:
        """`estimate` is the Lab's own. While that is in no one place, all trails break."""
        spacing, jump = robot.radius / 3, max(1.0, robot.speed)
        located = estimate is not None and estimate.located
        for runner in self._runners():
            own = estimate if runner is self.main else runner.localiser.estimate(now)
            runner.trail.add(own.pose if own and located else None, spacing, jump)

    def _runners(self) -> list[Runner]:
        return [self.main, *self.compared.values()]
