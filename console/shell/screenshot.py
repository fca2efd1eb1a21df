"""The window as a picture."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtGui import QCursor

from console.preferences import Preferences
from console.runtime import Run
from console.shell.application import application
from console.shell.window import MainWindow


@contextmanager
def still_window(run: Run, seconds: float, palette: str = "dusk") -> Iterator[MainWindow]:
    """The window paused that long after the start. No preference is read or kept."""
    application()
    preferences = Preferences()
    preferences.set("palette", palette)
    window = MainWindow(preferences)
    stage = window.show_run(run)
    try:
        QCursor.setPos(-99, -99)  # so that nothing is drawn as under the pointer
        window.show()
        stage.player.pause(True)
        stage.player.skip(seconds)
        stage.player.start()
        settle(window)
        yield window
    finally:
        window.close()
        window.deleteLater()


def settle(window: MainWindow) -> None:
    """Wait until all that was asked of the player is done and shown."""
    if (stage := window.stage) is not None:
        wait_until(stage.player.barrier().is_set)
        stage.show_latest()
        stage.workspace.refresh_panels()
        application().processEvents()


def wait_until(condition: Callable[[], object], period: int = 10) -> None:
    loop, timer = QEventLoop(), QTimer(interval=period)
    timer.timeout.connect(lambda: loop.quit() if condition() else None)
    timer.start()
    loop.exec()
    timer.stop()
