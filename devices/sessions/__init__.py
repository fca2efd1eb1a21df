"""Sessions: MCAP files that hold all that is needed to see a run again."""

from devices.packets import Packet
from devices.sessions.reader import Session

__all__ = ["Packet", "Session"]
