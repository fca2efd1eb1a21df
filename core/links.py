"""How the links to live devices fare. It arrives in packets, so a replay shows the same."""

from typing import Literal

from core.alerts import AlertBoard
from core.messages import Message

DeviceKind = Literal["radar", "nmea", "robot"]
LinkState = Literal["opening", "up", "silent", "down"]
MOST_LINKS = 32


class LinkReport(Message, frozen=True):
    """`text` says what is wrong and what to do, or else what the link is connected to."""

    name: str
    kind: DeviceKind
    state: LinkState
    text: str = ""
    sends: bool = False  # it may carry commands or output
    messages: float = 0.0  # received a second
    octets: float = 0.0  # likewise


class Overload(Message, frozen=True):
    """Estimation has fallen behind the devices, or has caught up again."""

    on: bool


class LinkBoard:
    """A broken link is a caution that gives the cause; what depends on it has its own alert."""

    def __init__(self, alerts: AlertBoard) -> None:
        self._alerts = alerts
        self._reports: dict[str, LinkReport] = {}

    def handle(self, message: LinkReport | Overload) -> None:
        if isinstance(message, Overload):
            text = "Overloaded: stale sweeps are skipped and no robot is driven"
            self._tell(message.time, "overload", text * message.on)
        elif message.name in self._reports or len(self._reports) < MOST_LINKS:
            self._reports[message.name] = message
            text = f"{message.name}: {message.text}" * (message.state in ("silent", "down"))
            self._tell(message.time, f"device/{message.name}", text)

    def reports(self) -> tuple[LinkReport, ...]:
        return tuple(self._reports.values())

    def sends_to(self, kind: DeviceKind) -> bool:
        return any(one.kind == kind and one.sends for one in self._reports.values())

    def _tell(self, time: float, key: str, text: str) -> None:
        if text:
            self._alerts.raise_(time, key, "caution", text)
        else:
            self._alerts.clear(key)
