"""Chunks of the robot link's byte stream, framed into lines and read as messages."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from core.messages import Message, Notice
from devices.packets import Packet
from devices.robot import lines
from devices.robot.clock import RobotClock

LONGEST_LINE = 1 << 20  # bytes
MOST_REMARKS = 20


@dataclass
class _Stream:
    rest: bytes = b""
    clock: RobotClock = field(default_factory=RobotClock)
    lines: int = 0


class RobotDecoder:
    """The decoder of the protocol "robot". Each source is a stream with a clock of its own."""

    def __init__(self) -> None:
        self._streams: dict[str, _Stream] = {}
        self._messages: Counter[str] = Counter()
        self._ignored = {"unknown_types": 0, "unknown_fields": 0, "rejected": 0}
        self._remarked: set[str] = set()

    def decode(self, packet: Packet) -> list[Message]:
        stream = self._streams.get(packet.source)
        if stream is None:
            stream = self._streams[packet.source] = _Stream()
        *whole, stream.rest = (stream.rest + packet.data).replace(b"\r", b"\n").split(b"\n")
        if len(stream.rest) > LONGEST_LINE or _is_complete(stream.rest):
            whole.append(stream.rest)
            stream.rest = b""
        messages: list[Message] = []
        for line in whole:
            if not line.strip() or line.startswith(b"#"):
                continue
            stream.lines += 1
            try:
                messages += self._read(lines.parse(line), stream, packet.time)
            except lines.LineError as error:
                self._ignored["rejected"] += 1
                text = f"Robot link: message {stream.lines} was skipped: {error}"
                messages += self._remark(packet.time, str(error), text)
        return messages

    def counts(self) -> dict[str, Any]:
        if not self._streams:
            return {}
        return {"robot": {"messages": dict(self._messages), **self._ignored}}

    def _read(self, fields: dict[str, Any], stream: _Stream, arrival: float) -> list[Message]:
        kind = fields["type"]
        if kind in lines.COMMAND_TYPES:  # an echo, or a log of both directions
            return []
        if kind not in lines.TYPES:
            self._ignored["unknown_types"] += 1
            text = f"Robot link: messages of the unknown type {kind[:40]!r} are ignored"
            return self._remark(arrival, text, text)
        stamp, restarts = lines.time_of(fields), stream.clock.restarts
        time = arrival if stamp is None else stream.clock.convert(stamp, arrival)
        messages: list[Message] = [lines.to_message(fields, time)]
        self._messages[kind] += 1
        self._ignored["unknown_fields"] += len(lines.unknown_fields(fields))
        if stream.clock.restarts > restarts:
            messages.append(Notice(time, "Robot link: the robot's clock stepped back"))
        return messages

    def _remark(self, time: float, cause: str, text: str) -> list[Message]:
        """A notice for the first line with each cause."""
        if cause in self._remarked or len(self._remarked) >= MOST_REMARKS:
            return []
        self._remarked.add(cause)
        return [Notice(time, text)]


def _is_complete(rest: bytes) -> bool:
    """Whether an unfinished line is a whole object already, as a datagram often is."""
    if not (rest.endswith(b"}") and rest.count(b"{") == rest.count(b"}")):
        return False
    try:
        lines.parse(rest)
    except lines.LineError:
        return False
    return True
