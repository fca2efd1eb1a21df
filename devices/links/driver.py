"""What a link needs of the code for one kind of device."""

from abc import ABC, abstractmethod
from collections.abc import Iterable

from core.links import LinkState
from core.messages import Outbound

PATIENCE = 4.0  # s of silence before it is remarked on


class Driver(ABC):
    """It opens its device when it is made, is used by one thread, and raises OSError."""

    @abstractmethod
    def poll(self) -> Iterable[tuple[str, bytes]]:
        """Wait a moment, and give what arrived with each packet's source."""

    @abstractmethod
    def send(self, output: Outbound) -> None:
        """Pass it on, if it is for this kind of device."""

    @abstractmethod
    def status(self) -> tuple[LinkState, str]: ...

    @abstractmethod
    def close(self) -> None: ...
