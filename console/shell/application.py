"""The Qt application."""

import logging
import signal
import sys
from collections.abc import Iterable

from PySide6.QtCore import QTimer, qInstallMessageHandler
from PySide6.QtWidgets import QApplication, QWidget

SWITCH_INTERVAL = 0.0003  # s that the window waits, at most, for a busy estimation thread
SIGNAL_CHECK = 500  # ms

log = logging.getLogger(__name__)


def application() -> QApplication:
    sys.setswitchinterval(SWITCH_INTERVAL)
    qInstallMessageHandler(lambda kind, context, text: log.info("Qt: %s", text))
    existing = QApplication.instance()
    return existing if isinstance(existing, QApplication) else QApplication(["crossfix"])


def close_on_signals(window: QWidget, numbers: Iterable[int]) -> None:
    """Ctrl+C then closes the window in good order, which finishes a recording."""
    for number in numbers:
        signal.signal(number, lambda *_: QTimer.singleShot(0, window.close))
    timer = QTimer(window, interval=SIGNAL_CHECK)  # Python sees a signal only while it runs
    timer.timeout.connect(lambda: None)
    timer.start()
