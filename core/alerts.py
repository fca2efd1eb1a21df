"""Alarms, warnings and cautions, one per situation (after IMO MSC.302(87))."""

import math
from collections.abc import Mapping
from typing import Literal

import msgspec

from core.messages import Command, Mark, Output

Level = Literal["alarm", "warning", "caution"]
LEVELS: tuple[Level, ...] = ("alarm", "warning", "caution")
SILENCE = 30.0  # s


class Alert(msgspec.Struct, frozen=True):
    key: str  # "group" or "group/subject", such as "cpa/4"
    level: Level
    text: str
    since: float
    acknowledged: bool = False


class Acknowledge(Command, frozen=True):
    """Acknowledge one alert, or all of them."""

    key: str | None = None


class Silence(Command, frozen=True):
    """Mute the sound for `SILENCE` seconds, or until a new alarm."""


class AlertBoard:
    """The alerts that stand. An acknowledged one stays so until its cause clears."""

    def __init__(self) -> None:
        self._alerts: dict[str, Alert] = {}
        self._silent_until = -math.inf
        self._outputs: list[Output] = []

    def raise_(self, time: float, key: str, level: Level, text: str) -> None:
        """Raise an alert, or reword one that stands. Only a rise in level calls again."""
        old = self._alerts.get(key)
        if old is not None and LEVELS.index(level) >= LEVELS.index(old.level):
            self._alerts[key] = msgspec.structs.replace(old, level=level, text=text)
            return
        self._alerts[key] = Alert(key, level, text, time, acknowledged=level == "caution")
        self._outputs.append(Mark(time, level, text))
        if level == "alarm":
            self._silent_until = -math.inf

    def clear(self, key: str) -> None:
        self._alerts.pop(key, None)

    def set_group(self, time: float, group: str, level: Level, texts: Mapping[str, str]) -> None:
        """Make the alerts `group/subject` exactly those of `texts`, which is keyed by subject."""
        wanted = {f"{group}/{subject}": text for subject, text in texts.items()}
        for key in [key for key in self._alerts if key.startswith(f"{group}/")]:
            if key not in wanted:
                self.clear(key)
        for key, text in wanted.items():
            self.raise_(time, key, level, text)

    def get(self, key: str) -> Alert | None:
        return self._alerts.get(key)

    def obey(self, time: float, command: Acknowledge | Silence) -> None:
        if isinstance(command, Silence):
            self._silent_until = time + SILENCE
            return
        for key, alert in self._alerts.items():
            if command.key in (None, key):
                self._alerts[key] = msgspec.structs.replace(alert, acknowledged=True)

    def standing(self) -> tuple[Alert, ...]:
        """The most urgent first."""
        return tuple(
            sorted(
                self._alerts.values(),
                key=lambda alert: (LEVELS.index(alert.level), alert.acknowledged, -alert.since),
            )
        )

    def sounding(self, time: float) -> bool:
        return time >= self._silent_until and any(
            alert.level == "alarm" and not alert.acknowledged for alert in self._alerts.values()
        )

    def drain(self) -> list[Output]:
        outputs, self._outputs = self._outputs, []
        return outputs
