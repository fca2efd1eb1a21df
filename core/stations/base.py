"""What the two stations have in common."""

from abc import ABC, abstractmethod
from typing import Any, Literal

import msgspec

from core.alerts import Acknowledge, Alert, AlertBoard, Silence
from core.decisions import Decisions, DecisionView
from core.hypotheses import HypothesisTree
from core.links import LinkBoard, LinkReport, Overload
from core.messages import Command, Mark, Message, Notice, Output, Row
from core.messages.base import Configure, Fault
from core.settings import Settings

MOST_WARNINGS = 100


class Health(msgspec.Struct, frozen=True):
    """One sensor in the status strip."""

    name: str
    state: Literal["ok", "stale", "absent"]
    detail: str = ""


class Bookmark(Command, frozen=True):
    name: str


class Snapshot(msgspec.Struct, frozen=True):
    """All that the window draws. Nothing in it is changed afterwards."""

    time: float
    settings: Settings
    alerts: tuple[Alert, ...]
    sounding: bool
    sensors: tuple[Health, ...]
    decision: DecisionView
    trees: tuple[HypothesisTree, ...]
    links: tuple[LinkReport, ...]
    warnings: tuple[str, ...]


class Station(ABC):
    """Messages in; outputs and snapshots out.

    The same messages give the same results, whenever and however often `snapshot` is called.
    A station can be pickled, which is how a replay seeks.
    """

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.time = 0.0
        self.alerts = AlertBoard()
        self.links = LinkBoard(self.alerts)
        self.decisions = Decisions()
        self.warnings: list[str] = []
        self.finished = False  # the job is done, so a simulated run may end
        self._started = False
        self._outputs: list[Output] = []

    def handle(self, message: Message | Command) -> list[Output]:
        """Take one message or command, and return what it gave rise to."""
        if isinstance(message, Message) and (message.time > self.time or not self._started):
            self.time, self._started = message.time, True
        match message:
            case Acknowledge() | Silence():
                self.alerts.obey(self.time, message)
            case LinkReport() | Overload():
                self.links.handle(message)
            case Bookmark(name=name):
                self.emit(Mark(self.time, "bookmark", name))
            case Notice(text=text):
                self.warn(text)
            case Fault(subject=subject, text=""):
                self.alerts.clear(f"fault/{subject}")
            case Fault(subject=subject, text=text):
                self.alerts.raise_(self.time, f"fault/{subject}", "alarm", text)
            case Configure(values=values):
                self.settings = self.settings.changed(values)
        self._handle(message)
        outputs, self._outputs = self._outputs, []
        return outputs + self.alerts.drain() + self.decisions.drain()

    def emit(self, *outputs: Output) -> None:
        self._outputs += outputs

    def warn(self, text: str) -> None:
        """Tell the operator, once, of something amiss with the input."""
        if text not in self.warnings and len(self.warnings) < MOST_WARNINGS:
            self.warnings.append(text)
            self.emit(Mark(self.time, "note", text))

    def summary(self) -> dict[str, Any]:
        """Entries for the summary of a run."""
        return {"scans": 0, "spokes": 0, "warnings": list(self.warnings)}

    def tables(self) -> tuple[type[Row], ...]:
        """The tables that this input gives meaning to, even if they have no row."""
        return ()

    def documents(self) -> dict[str, object]:
        """The final results of a run, by file name."""
        return {}

    @abstractmethod
    def snapshot(self) -> Snapshot: ...

    @abstractmethod
    def _handle(self, message: Message | Command) -> None:
        """Sees everything, after `time` and `settings` have been brought up to date."""

    def _common(self) -> dict[str, Any]:
        """The fields of a snapshot that need no knowledge of the workspace."""
        return {
            "time": self.time,
            "settings": self.settings,
            "alerts": self.alerts.standing(),
            "sounding": self.alerts.sounding(self.time),
            "warnings": tuple(self.warnings),
            "links": self.links.reports(),
            "decision": self.decisions.view(),
        }
