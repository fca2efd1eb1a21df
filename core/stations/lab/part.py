"""What the Lab is made of: parts, and what each of them can see and do."""

from collections.abc import Sequence
from typing import Any, Protocol

from core.hypotheses import HypothesisTree
from core.messages import Command, Message, Row
from core.stations.lab.navigator import Navigator
from core.stations.lab.situation import Situation


class Context(Situation, Protocol):
    """The Lab as a part sees it."""

    navigator: Navigator
    finished: bool  # a part sets this when its job is done, so that a simulated run may end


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

    def summary(self, lab: Context) -> dict[str, Any]:
        """Entries for the summary of a run."""
        return {}

    def tables(self, lab: Context) -> tuple[type[Row], ...]:
        """The tables that this input gives meaning to, even if they have no row."""
        return ()

    def documents(self, lab: Context) -> dict[str, object]:
        """The final results of a run, by file name."""
        return {}
