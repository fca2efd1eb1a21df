"""A thread that writes a session, so that a slow disk does not hold up estimation."""

import contextlib
import logging
import queue
import threading
import time
from pathlib import Path

from core.messages import Row
from devices.packets import Packet
from devices.sessions.layout import Preface
from devices.sessions.writer import SessionWriter

FLUSH_PERIOD = 0.4  # s, which is about what a killed process loses
BACKLOG = 8192  # items; beyond it the caller waits, because no packet may be dropped

log = logging.getLogger(__name__)


class Recorder:
    """After a failure of the disk, `failure` says why, and what is added is let go."""

    def __init__(self, path: Path, preface: Preface) -> None:
        self.path = path
        self.failure: str | None = None
        self._writer = SessionWriter(path, preface)
        self._queue: queue.Queue[Packet | Row | None] = queue.Queue(BACKLOG)
        self._thread = threading.Thread(target=self._work, name="recorder", daemon=True)
        self._thread.start()

    def add(self, item: Packet | Row) -> None:
        self._queue.put(item)

    def close(self) -> None:
        self._queue.put(None)
        self._thread.join()

    def _work(self) -> None:
        closed = False
        try:
            while not closed:
                closed = self._write_for(FLUSH_PERIOD)
                self._writer.flush()
            self._writer.close()
        except Exception as error:
            log.exception("Recording to %s failed", self.path)
            cause = error.strerror if isinstance(error, OSError) else repr(error)
            self.failure = f"Recording stopped: {cause} ({self.path})"
            with contextlib.suppress(Exception):
                self._writer.close()
            while not closed:
                closed = self._queue.get() is None

    def _write_for(self, seconds: float) -> bool:
        """Returns whether the recording was closed meanwhile."""
        deadline = time.monotonic() + seconds
        with contextlib.suppress(queue.Empty):
            while (left := deadline - time.monotonic()) > 0:
                if (item := self._queue.get(timeout=left)) is None:
                    return True
                self._writer.write(item)
        return False
