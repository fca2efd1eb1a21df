import threading

import pytest
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QKeySequence, QMouseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from console.preferences import Preferences
from console.runtime import Setup
from console.runtime.loading import seekable_run
from console.shell.screenshot import settle
from console.shell.window import MainWindow
from devices.inputs import open_inputs


class Console:
    """The real window, paused, with shorthands for what an operator does."""

    def __init__(self, qtbot, preferences):
        self.qtbot = qtbot
        self.window = MainWindow(preferences)
        self.window.show()

    def open(self, *names, at=0.0, settings=None):
        inputs = open_inputs(names)
        run = seekable_run(inputs.source, Setup(settings or {}, inputs.extras), lambda text: None)
        player = self.window.show_run(run).player
        player.pause(True)
        player.start()
        self.window.activateWindow()
        return self.skip(at)

    @property
    def stage(self):
        return self.window.stage

    @property
    def workspace(self):
        return self.stage.workspace

    @property
    def snapshot(self):
        return self.stage.playback.snapshot

    def settle(self):
        settle(self.window)
        return self

    def skip(self, seconds):
        self.stage.player.skip(seconds)
        return self.settle()

    def pixel(self, point):
        return QPointF(*self.workspace.view.camera.to_screen(point).tolist()).toPoint()

    def click(self, widget, position=None):
        position = widget.rect().center() if position is None else position
        self.qtbot.mouseClick(widget, Qt.MouseButton.LeftButton, pos=position)
        return self.settle()

    def click_map(self, point):
        return self.click(self.workspace.view, self.pixel(point))

    def drag(self, widget, start, end, modifier=None):
        left, none = Qt.MouseButton.LeftButton, Qt.MouseButton.NoButton
        for kind, place, button, held in (
            (QEvent.Type.MouseButtonPress, start, left, left),
            (QEvent.Type.MouseMove, end, none, left),
            (QEvent.Type.MouseButtonRelease, end, left, none),
        ):
            keys = modifier or Qt.KeyboardModifier.NoModifier
            event = QMouseEvent(
                kind, QPointF(place), QPointF(widget.mapToGlobal(place)), button, held, keys
            )
            QApplication.sendEvent(widget, event)
        return self.settle()

    def drag_map(self, start, end):
        return self.drag(self.workspace.view, self.pixel(start), self.pixel(end))

    def press(self, keys):
        QTest.keySequence(self.window.focusWidget() or self.window, QKeySequence(keys))
        return self.settle()


@pytest.fixture
def console(qtbot):
    """A test fails if it leaves a thread behind."""
    before = set(threading.enumerate())
    console = Console(qtbot, Preferences())
    yield console
    console.window.close()
    console.window.deleteLater()
    assert set(threading.enumerate()) <= before
