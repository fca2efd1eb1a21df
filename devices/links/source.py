"""The devices of a profile as one source of packets."""

import contextlib
import queue
import threading
import time
from collections.abc import Iterator

from core.links import Overload
from core.messages import Outbound
from core.messages.robot import Drive, Halt
from core.settings import Settings
from devices.links.link import Link
from devices.links.monitor import Monitor
from devices.links.profiles import Profile
from devices.packets import Packet, Source, json_packet

TICK = 0.1  # s of silence
REPORT_PERIOD = 1.0  # s
BACKLOG = 4096  # packets; beyond it the readers wait, and the system's own buffers fill
# Seconds behind the devices: from which the bridge sheds sweeps and the lab stops driving,
# and at which they go on again.
BEHIND = {"bridge": 2.0, "lab": 0.7}
CAUGHT_UP = 0.2


class LiveSource(Source):
    """`profile` and `monitor` may be read from any thread."""

    kind = "live devices"
    mode = "live"

    def __init__(self, profile: Profile) -> None:
        self.profile = profile
        self.title, self.workspace = profile.name, profile.workspace
        self.defaults = profile.settings
        self.monitor = Monitor()
        self._links: list[Link] = []
        self._queue: queue.Queue[Packet] = queue.Queue(BACKLOG)
        self._closing = threading.Event()
        self._epoch = 0.0
        self._overloaded = False

    def packets(self, settings: Settings) -> Iterator[Packet]:
        self._epoch = time.time() - time.monotonic()  # a clock that is set later moves nothing
        self._links = [Link(one, self._receive, self.monitor) for one in self.profile.devices]
        try:
            for link in self._links:
                link.start()
            yield from self._drain()
        finally:
            self._closing.set()
            for link in self._links:
                link.stop()
            for link in self._links:
                link.join()

    def send(self, output: Outbound) -> None:
        """A robot is not driven on what was true a while ago."""
        if isinstance(output, Drive) and self._overloaded:
            output = Halt()
        for link in self._links:
            link.send(output)

    def _now(self) -> float:
        return self._epoch + time.monotonic()

    def _receive(self, source: str, data: bytes) -> None:
        packet = Packet(self._now(), source, data)
        while not self._closing.is_set():
            with contextlib.suppress(queue.Full):
                return self._queue.put(packet, timeout=TICK)
        return None

    def _drain(self) -> Iterator[Packet]:
        told: dict[Link, tuple[float, object]] = {}
        while True:
            try:
                packet = self._queue.get(timeout=TICK)
            except queue.Empty:
                packet = Packet(self._now(), "tick", b"")
            now = self._now()
            limit = CAUGHT_UP if self._overloaded else BEHIND[self.workspace]
            if self._overloaded != (now - packet.time > limit):
                self._overloaded = not self._overloaded
                yield json_packet(packet.time, "overload", Overload(0.0, self._overloaded))
            for link in self._links:
                when, status = told.get(link, (0.0, None))
                if link.status != status or now - when >= REPORT_PERIOD:
                    told[link] = now, link.status
                    yield json_packet(packet.time, "link", link.report())
            yield packet
