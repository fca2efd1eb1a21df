"""What the Lab knows and can report, without the means to move the robot."""

from typing import Protocol

from core.alerts import AlertBoard
from core.decisions import Decisions
from core.geometry import Pose
from core.localisation import PoseEstimate
from core.mapping import OccupancyGrid
from core.messages import Output
from core.messages.maps import Room
from core.settings import Settings


class Situation(Protocol):
    """Already brought up to date with the message in hand."""

    time: float
    settings: Settings
    alerts: AlertBoard
    decisions: Decisions
    room: Room | None

    @property
    def linked(self) -> bool:
        """Whether the robot has been heard lately."""

    @property
    def estimate(self) -> PoseEstimate | None:
        """Where the robot is now, and whether that can be trusted. None if nobody knows."""

    def pose_at(self, time: float) -> Pose | None:
        """Where the robot was when it took a reading; None unless that can be trusted."""

    def occupancy(self) -> OccupancyGrid | None:
        """The occupancy map; the same object for as long as it has not changed."""

    def emit(self, *outputs: Output) -> None: ...

    def warn(self, text: str) -> None: ...
