"""A panel beside the picture, and the desk through which it acts."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic

from PySide6.QtWidgets import QWidget

from console.preferences import Preferences
from console.widgets.plan import S_contra
from core.messages import Command
from devices.packets import Packet, Source, command_packet


@dataclass(frozen=True)
class Desk:
    """All that a workspace may do beyond drawing."""

    source: Source  # for its mode and title; it belongs to the estimation thread
    preferences: Preferences
    post: Callable[[Packet], None]  # a map or a route, to the station
    notify: Callable[[str], None]  # a line of text, to the operator

    def send(self, command: Command) -> None:
        self.post(command_packet(0.0, command))


class Panel(QWidget, Generic[S_contra]):
    """Refreshed a few times a second, and only while it is shown."""

    title = ""  # of its tab; a stored layout knows it by this

    def refresh(self, snapshot: S_contra) -> None:
        raise NotImplementedError

    def wanted(self, snapshot: S_contra) -> bool:
        """Whether this input has any use for it; its tab is hidden otherwise."""
        return True
