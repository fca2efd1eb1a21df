"""Packets, and the sources that yield them. Live, replayed and simulated runs differ only here."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple, Protocol

import msgspec

from core.messages import Command, Message, Outbound
from core.settings import Settings

Workspace = Literal["bridge", "lab"]
Mode = Literal["live", "replay", "simulation"]
CLOCK_STEP = 2.0  # s; a longer step back in time is a clock that was set, not a late packet


class Packet(NamedTuple):
    """Bytes as they arrived. `source` is `protocol` or `protocol/link`, such as `nmea/COM3`."""

    time: float
    source: str
    data: bytes

    @property
    def protocol(self) -> str:
        return self.source.partition("/")[0]


def json_packet(time: float, source: str, content: object) -> Packet:
    return Packet(time, source, msgspec.json.encode(content))


def command_packet(time: float, command: Command) -> Packet:
    return json_packet(time, "command", command)


def notice_packet(time: float, text: str) -> Packet:
    """A remark to the operator, which is recorded like any other packet."""
    return Packet(time, "notice", text.encode(errors="replace"))


def steady(packets: Iterable[Packet]) -> Iterator[Packet]:
    """The same packets on a clock that never runs backwards."""
    shift, latest = 0.0, -float("inf")
    for packet in packets:
        if packet.time + shift < latest - CLOCK_STEP:
            step = latest - packet.time - shift
            yield notice_packet(latest, f"The clock was set back by {step:.0f} s; time runs on")
            shift += step
        latest = max(latest, packet.time + shift)
        yield packet if latest == packet.time else packet._replace(time=latest)


class Decoder(Protocol):
    """Turns the packets of one protocol into messages. It can be pickled, and never raises:
    what it cannot read is counted, and told in a `Notice` where the operator should know."""

    def decode(self, packet: Packet) -> Sequence[Message | Command]: ...

    def counts(self) -> dict[str, Any]:
        """What it has seen, for `crossfix info` and the summary of a run."""


class Source(ABC):
    """A file, a simulator or a set of live links."""

    kind: str  # in words, such as "network capture"
    title: str
    workspace: Workspace
    mode: Mode = "replay"
    span: tuple[float, float] | None = None  # first and last time, where known
    defaults: Mapping[str, Any] = {}  # settings that this input asks for; the user's override them

    @abstractmethod
    def packets(self, settings: Settings) -> Iterator[Packet]:
        """From the start, in order of arrival. Raises `InputError` for what cannot be read."""

    def how_far(self, seconds: float) -> str:
        """That much of it, in words for a line of progress."""
        total = self.span[1] - self.span[0] if self.span else 0.0
        return f"{seconds:.0f} s" + (f" of {total:.0f} ({seconds / total:.0%})" if total else "")

    def send(self, output: Outbound) -> None:  # noqa: B027 (a file has nowhere to send)
        """Take a station's output between two packets."""
