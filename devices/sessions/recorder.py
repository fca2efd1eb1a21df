"""A thread that writes a session, so that a slow disk does not hold up estimation."""

import contextlib
import logging
import math
import queue
import threading
import time
from collections.abc import Callable
from pathlib import Path

from core.messages import Row
from devices.packets import Packet
from devices.sessions.layout import Preface
from devices.sessions.writer import SessionWriter

FLUSH_PERIOD = 0.4  # s, which is about what a killed process loses
STALL = 15.0  # s that the disk may take over one write before it counts as gone
BACKLOG = 8192  # items; beyond it the caller waits, because no packet may be dropped

log = logging.getLogger(__name__)


class Recorder:
    """After a failure of the disk, `failure` says why, and what is added is let go."""

    def __init__(self, path: Path, preface: Preface) -> None:
        self.path = path
        self._failure: str | None = None
        self._writing_since = math.inf  # infinite while the thread is not at the disk
        self._closing = False
        self._writer = SessionWriter(path, preface)
        self._queue: queue.Queue[Packet | Row | None] = queue.Queue(BACKLOG)
        self._thread = threading.Thread(target=self._work, name="recorder", daemon=True)
        self._thread.start()

    @property
    def failure(self) -> str | None:
        if self._failure is None and time.monotonic() - self._writing_since > STALL:
            self._failure = f"Recording stopped: the disk does not answer ({self.path})"
        return self._failure

    def add(self, item: Packet | Row) -> None:
        while not self.failure:
            with contextlib.suppress(queue.Full):
                return self._queue.put(item, timeout=FLUSH_PERIOD)
        return None

    def close(self) -> None:
        """Does not wait for a stalled disk, which still gets the backlog if it comes back."""
        self._closing = True
        with contextlib.suppress(queue.Full):
            self._queue.put_nowait(None)  # only to wake the thread
        while self._thread.is_alive() and time.monotonic() - self._writing_since <= STALL:
            self._thread.join(FLUSH_PERIOD)

    def _work(self) -> None:
        try:
            while not (self._closing and self._queue.empty()):
                self._write_for(FLUSH_PERIOD)
                self._timed(self._writer.flush)
            self._timed(self._writer.close)
        except Exception as error:
            cause = error.strerror if isinstance(error, OSError) else repr(error)
            self._failure = f"Recording stopped: {cause} ({self.path})"
            log.exception("Recording to %s failed", self.path)
            with contextlib.suppress(Exception):
                self._timed(self._writer.close)

    def _write_for(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        with contextlib.suppress(queue.Empty):
            while (left := deadline - time.monotonic()) > 0:
                if (item := self._queue.get(timeout=left)) is None:
                    return
                self._timed(self._writer.write, item)

    def _timed(self, write: Callable[..., None], *items: Packet | Row) -> None:
        """A share on a lost network, or a dying stick, gives no error: it never returns."""
        self._writing_since = time.monotonic()
        try:
            write(*items)
        finally:
            self._writing_since = math.inf
