"""Long work in a thread, with progress and Cancel."""

import logging
import threading
import time
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QProgressBar, QWidget

from console.widgets.controls import button, label, row, set_role
from core.errors import InputError

Report = Callable[[str], None]  # tells the operator how far the work is; raises once cancelled
REPORT_PERIOD = 0.1  # s

log = logging.getLogger(__name__)


class _CancelledError(Exception):
    pass


class JobBar(QWidget):
    """Shown while a job runs. A new job cancels the one before."""

    failed = Signal(str)
    _reported = Signal(object, str)
    _ended = Signal(object, object, str)

    def __init__(self) -> None:
        super().__init__()
        self.text = label()
        self.cancel_button = button("Cancel", self.cancel)
        self._job: threading.Event | None = None  # set to cancel
        self._threads: list[threading.Thread] = []
        self._then: Callable[[Any], None] = lambda result: None
        bar = QProgressBar(minimum=0, maximum=0, textVisible=False)
        bar.setMaximumWidth(160)
        self.setLayout(layout := row(bar, self.text, self.cancel_button, margin=8, spacing=14))
        layout.setStretch(1, 1)
        set_role(self, "bar")
        self._reported.connect(self._show_report)
        self._ended.connect(self._finish)
        self.hide()

    @property
    def busy(self) -> bool:
        return self._job is not None

    def start(self, title: str, work: Callable[[Report], Any], then: Callable[[Any], None]) -> None:
        """`work` runs in a thread, and `then` gets its result in the window's."""
        self.cancel()
        self._job, self._then = threading.Event(), then
        thread = threading.Thread(
            target=self._work, args=(self._job, work), name="job", daemon=True
        )
        self._threads = [*filter(threading.Thread.is_alive, self._threads), thread]
        self.text.setText(title)
        self.show()
        thread.start()

    def cancel(self) -> None:
        if self._job is not None:
            self._job.set()
        self._job = None
        self.hide()

    def shut_down(self) -> None:
        self.cancel()
        for thread in self._threads:
            thread.join()

    def _work(self, job: threading.Event, work: Callable[[Report], Any]) -> None:
        reported = 0.0

        def report(text: str) -> None:
            nonlocal reported
            if job.is_set():
                raise _CancelledError
            if time.monotonic() - reported > REPORT_PERIOD:
                reported = time.monotonic()
                self._reported.emit(job, text)

        try:
            self._ended.emit(job, work(report), "")
        except _CancelledError:
            pass
        except (InputError, OSError) as error:
            self._ended.emit(job, None, str(error))
        except Exception as error:
            log.exception("A job failed")
            self._ended.emit(job, None, f"That failed ({error!r}). See the log.")

    def _show_report(self, job: threading.Event, text: str) -> None:
        if job is self._job:
            self.text.setText(text)

    def _finish(self, job: threading.Event, result: object, problem: str) -> None:
        if job is not self._job:
            return
        self.cancel()
        if problem:
            self.failed.emit(problem)
        else:
            self._then(result)
