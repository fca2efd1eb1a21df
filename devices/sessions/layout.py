"""What a session file holds, and where. See docs/sessions.md."""

from typing import Any

import msgspec

from devices.packets import Workspace

VERSION = 1
MAGIC = b"\x89MCAP0\r\n"
LIBRARY = "crossfix"
# These two channels have fixed numbers, so damage where they are declared loses nothing else.
PACKETS_CHANNEL, COMMANDS_CHANNEL = 1, 2


class Preface(msgspec.Struct, frozen=True):
    """The metadata record that opens a session."""

    workspace: Workspace
    title: str
    settings: dict[str, Any]
    version: int = VERSION
    epoch: int = 0  # µs added to every time, since MCAP has no negative ones


def microseconds(time: float) -> int:
    return round(time * 1e6)


def exact(time: float) -> float:
    """The time as a session will give it back. A run uses this, so that its replay is the same."""
    return microseconds(time) / 1e6
