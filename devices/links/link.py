"""A thread that keeps one device connected."""

import contextlib
import logging
import threading
import time
from collections import deque
from collections.abc import Callable

from core.links import LinkReport, LinkState
from core.messages import Outbound
from devices.links.driver import Driver
from devices.links.monitor import Monitor
from devices.links.network import explain
from devices.links.profiles import Device, Radar
from devices.links.radar import RadarDriver
from devices.links.streams import StreamDriver, place_of
from devices.navico.discovery import Announcement

FIRST_PAUSE, LONGEST_PAUSE = 0.25, 4.0  # s; a radar waits 20 for its keep-alive
STEADY = 2.0  # s that a connection must have lasted for the pause to start afresh
OUTBOX = 512
SHELF_LIFE = 1.0  # s, after which something that could not be sent is never sent
RATE_TIME = 4.0  # s over which rates are taken

log = logging.getLogger(__name__)


class Link:
    """Opens nothing until `start`. `deliver` gets each packet's source and data, in its thread."""

    def __init__(
        self, device: Device, deliver: Callable[[str, bytes], None], monitor: Monitor
    ) -> None:
        self.device = device
        self.found: dict[str, Announcement] = {}  # the radars that have answered
        self._deliver, self._monitor = deliver, monitor
        self._status: tuple[LinkState, str] = ("opening", "")
        self._outbox: deque[tuple[float, Outbound]] = deque(maxlen=OUTBOX)
        self._messages = self._octets = 0
        self._tallies = deque([(time.monotonic(), 0, 0)])
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._work, name=f"link {device.name}", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        """What is waiting to be sent still goes."""
        self._stopping.set()

    def join(self) -> None:
        if self._thread.ident is not None:
            self._thread.join()

    def send(self, output: Outbound) -> None:
        if self.device.sends:
            self._outbox.append((time.monotonic(), output))

    @property
    def status(self) -> tuple[LinkState, str]:
        return self._status

    def report(self) -> LinkReport:
        """For one caller, which gives it a time."""
        now, tallies, device = time.monotonic(), self._tallies, self.device
        tallies.append((now, self._messages, self._octets))
        while now - tallies[1][0] > RATE_TIME:
            tallies.popleft()
        span, *counts = (new - old for old, new in zip(tallies[0], tallies[-1], strict=True))
        messages, octets = (round(count / max(span, 1.0), 1) for count in counts)
        return LinkReport(
            0.0, device.name, device.KIND, *self._status, device.sends, messages, octets
        )

    def _work(self) -> None:
        pause, device = FIRST_PAUSE, self.device
        while not self._stopping.is_set():
            began = None
            try:
                with contextlib.closing(self._open()) as driver:
                    began = time.monotonic()
                    self._serve(driver)
            except OSError as error:
                place = device.interface if isinstance(device, Radar) else place_of(device)
                self._set_status("down", explain(error, place))
            except Exception as error:
                log.exception("The link to %s failed", device.name)
                self._set_status("down", f"the link failed ({error!r}); see the log")
            if began is not None and time.monotonic() - began > STEADY:
                pause = FIRST_PAUSE
            self._stopping.wait(pause)
            pause = min(2 * pause, LONGEST_PAUSE)

    def _open(self) -> Driver:
        if isinstance(self.device, Radar):
            return RadarDriver(self.device, self._note_sent, self.found)
        return StreamDriver(self.device, self._note_sent)

    def _serve(self, driver: Driver) -> None:
        self._outbox.clear()  # an order given while the cable was out is never carried out later
        stopping, framed = False, isinstance(self.device, Radar)
        while not stopping:
            for source, data in driver.poll():
                self._messages += 1 if framed else data.count(b"\n")
                self._octets += len(data)
                self._monitor.add(self.device, data, sent=False)
                self._deliver(source, data)
            stopping = self._stopping.is_set()
            while self._outbox:
                queued, output = self._outbox.popleft()
                if time.monotonic() - queued < SHELF_LIFE:
                    driver.send(output)
            state, text = driver.status()
            if state != "opening" or self._status[0] == "opening":  # a fault stands until mended
                self._set_status(state, text)

    def _set_status(self, state: LinkState, text: str) -> None:
        if state != self._status[0]:
            log.info("%s is %s: %s", self.device.name, state, text)
        self._status = state, text

    def _note_sent(self, data: bytes) -> None:
        self._monitor.add(self.device, data, sent=True)
