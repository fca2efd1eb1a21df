"""The kinds of input and output that both workspaces share."""

from typing import Any, ClassVar, Literal

import msgspec


class Message(msgspec.Struct, frozen=True):
    """Something that a sensor or a file said, at a time on the input's own clock."""

    time: float


class Tick(Message, frozen=True):
    """Time has passed. Sent every `PERIOD` seconds of input, so that silence is noticed."""

    PERIOD: ClassVar[float] = 0.1


class Notice(Message, frozen=True):
    """A remark about the input that the operator should see, such as a damaged stretch."""

    text: str


class Fault(Message, frozen=True):
    """Something outside the station has failed, such as the disk. No text means that it is over."""

    subject: str
    text: str = ""


class Command(msgspec.Struct, frozen=True, tag=True):
    """Something that the operator did. It acts at the station's present time.

    Commands are recorded as JSON under their class name, so fields hold plain values only, and a
    class that is renamed keeps its old name as `tag`. It may live beside the code that obeys it.
    """


class Configure(Command, frozen=True):
    """Change settings, by dotted keys."""

    values: dict[str, Any]


class Output(msgspec.Struct, frozen=True):
    """Something that a station hands on, beside its snapshots."""


class Row(Output, frozen=True):
    """One line of the CSV file `TABLE` of a run. The fields are its columns; None is a blank."""

    TABLE: ClassVar[str]


class Mark(Row, frozen=True):
    """A moment worth finding again on the timeline."""

    TABLE: ClassVar[str] = "events"

    time_s: float
    kind: Literal["alarm", "warning", "caution", "decision", "note", "bookmark"]
    text: str


class Outbound(Output, frozen=True):
    """Something for a device. It reaches live links and simulators, and never leaves a replay."""
