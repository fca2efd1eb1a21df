"""What the Lab is made of: parts, and what each of them can see and do."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Protocol

from core.alerts import AlertBoard
from core.decisions import Decisions
from core.geometry import Pose
from core.hypotheses import HypothesisTree
from core.localisation import PoseEstimate
from core.mapping import OccupancyGrid
from core.messages import Command, Message, Output, Row
from core.messages.maps import Room
from core.messages.robot import LaserScan
from core.settings import Settings
from core.stations.base import Health

if TYPE_CHECKING:
    from core.stations.lab.navigator import Navigator


class Context(Protocol):
    """The Lab as a part sees it, already brought up to date with the message in hand."""

    time: float
    settings: Settings
    alerts: AlertBoard
    decisions: Decisions
    navigator: "Navigator"
    room: Room | None
    scan: LaserScan | None  # the latest
    finished: bool  # a part sets this when its job is done, so that a simulated run may end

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


class Part:
    """One job of the Lab. It costs nothing and shows nothing until its messages appear.

    Only `handle` may change a part. It sees every message and command, and the navigator's
    `Departed`, `Arrived` and `Abandoned`.
    """

    def handle(self, message: Message | Command, lab: Context) -> None:
        """Take one message or command."""

    def view(self, lab: Context) -> object | None:
        """What the window draws, frozen and of a type of its own; None while the part is idle."""
        return None

    def trees(self, lab: Context) -> Sequence[HypothesisTree]:
        return ()

    def sensors(self, lab: Context) -> Sequence[Health]:
        """Entries for the status strip, beside those that each kind of message gets anyway."""
        return ()

    def summary(self, lab: Context) -> dict[str, Any]:
        """Entries for the summary of a run."""
        return {}

    def tables(self, lab: Context) -> tuple[type[Row], ...]:
        """The tables that this input gives meaning to, even if they have no row."""
        return ()

    def documents(self, lab: Context) -> dict[str, object]:
        """The final results of a run, by file name."""
        return {}
