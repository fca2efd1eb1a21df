"""The program suggests and a person accepts: the one mechanism for both workspaces."""

from collections.abc import Sequence

import msgspec

from core.messages import Command, Mark, Output
from core.paths import Path

SHELF_LIFE = 5.0  # s that a replaced suggestion, perhaps still on screen, can be accepted


class Suggestion(msgspec.Struct, frozen=True):
    """A path with its reason in words. An unsafe one is only the least bad."""

    path: Path
    advice: str
    safe: bool = True
    id: int = 0  # given by `Decisions.offer`


class Offer(Output, frozen=True):
    """A new suggestion is waiting for the operator."""

    id: int


class Accept(Command, frozen=True):
    id: int


class Reject(Command, frozen=True):
    """Dismiss what is on offer."""


class Stop(Command, frozen=True):
    """Give up the accepted path. In the lab this stops the robot."""


class DecisionView(msgspec.Struct, frozen=True):
    offered: tuple[Suggestion, ...] = ()  # the best first, then its alternatives
    accepted: Suggestion | None = None


class Decisions:
    """What is on offer and what was accepted. Each change is reported through `drain`."""

    def __init__(self) -> None:
        self.offered: tuple[Suggestion, ...] = ()
        self.accepted: Suggestion | None = None
        self._replaced: dict[int, tuple[float, Suggestion]] = {}
        self._next_id = 1
        self._outputs: list[Output] = []

    def offer(self, time: float, suggestions: Sequence[Suggestion]) -> None:
        """Replace what is on offer; an empty sequence withdraws it at once."""
        fresh = {key: old for key, old in self._replaced.items() if time - old[0] <= SHELF_LIFE}
        fresh |= {old.id: (time, old) for old in self.offered}
        self._replaced = fresh if suggestions else {}
        self.offered = tuple(
            msgspec.structs.replace(suggestion, id=number)
            for number, suggestion in enumerate(suggestions, self._next_id)
        )
        self._next_id += len(suggestions)
        if suggestions:
            self._outputs.append(Offer(self.offered[0].id))

    def find(self, time: float, number: int) -> Suggestion | None:
        """The suggestion of that id, unless it is stale."""
        for suggestion in self.offered:
            if suggestion.id == number:
                return suggestion
        replaced_at, old = self._replaced.get(number, (time, None))
        return old if time - replaced_at <= SHELF_LIFE else None

    def accept(self, time: float, number: int) -> bool:
        suggestion = self.find(time, number)
        if suggestion is None:
            self.refuse(time)
            return False
        self.accepted = suggestion
        self.offer(time, ())
        self._mark(time, f"Accepted: {suggestion.advice}")
        return True

    def refuse(self, time: float) -> None:
        """Record that the operator tried to accept a stale suggestion."""
        self._mark(time, "Not accepted: that suggestion was out of date")

    def reject(self, time: float) -> None:
        if self.offered:
            self._mark(time, f"Rejected: {self.offered[0].advice}")
        self.offer(time, ())

    def release(self, time: float, reason: str) -> None:
        """End the accepted path, because it is done, stopped or unsafe."""
        if self.accepted is not None:
            self.accepted = None
            self._mark(time, reason)

    def view(self) -> DecisionView:
        return DecisionView(self.offered, self.accepted)

    def drain(self) -> list[Output]:
        outputs, self._outputs = self._outputs, []
        return outputs

    def _mark(self, time: float, text: str) -> None:
        self._outputs.append(Mark(time, "decision", text))
