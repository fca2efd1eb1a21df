"""A run on screen: the status strip, a workspace and the timeline, fed by a player."""

import time
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtGui import QAction, QKeyEvent
from PySide6.QtWidgets import QApplication, QInputDialog, QMenu, QWidget

from console.bridge.workspace import BridgeWorkspace
from console.home import new_session_path
from console.lab.workspace import LabWorkspace
from console.live.panel import DevicesPanel
from console.preferences import Preferences
from console.runtime.loading import compiling
from console.runtime.player import Playback, Player
from console.runtime.run import Run
from console.runtime.setup import change_packets
from console.shell.events import EventsPanel
from console.shell.sound import Buzzer
from console.shell.strip import StatusStrip
from console.shell.timeline import Timeline
from console.widgets.controls import action, column
from console.widgets.panel import Desk
from console.widgets.settings_dialog import SettingsDialog
from console.widgets.theme import set_icon
from console.widgets.workspace import Workspace
from core.decisions import Stop
from core.messages import Mark
from core.stations.base import Bookmark
from devices.decoders import fault_packet

WORKSPACES: dict[str, Callable[[Desk], Workspace[Any]]] = {
    "bridge": BridgeWorkspace,
    "lab": LabWorkspace,
}
SECTIONS = {
    "bridge": ("vessel", "radar", "navigation", "tracking", "planning"),
    "lab": ("robot", "localisation", "mapping", "world", "odour", "obstacles"),
}
MOST_NEWS = 3  # warnings shown at once; all are in the Events tab
FROZEN_AFTER = 1.5  # s without news from a running player, after which the picture is veiled


class Stage(QWidget):
    notified = Signal(str)
    recording_began = Signal(str)
    _changed = Signal()

    def __init__(self, run: Run, preferences: Preferences, others: list[QAction]) -> None:
        super().__init__()
        self.playback: Playback | None = None
        self.player = Player(run, self._changed.emit, self.notified.emit)
        self.desk = Desk(run.source, preferences, self.player.send, self.notified.emit)
        self.workspace: Workspace[Any] = WORKSPACES[run.source.workspace](self.desk)
        self.devices = DevicesPanel(self.workspace)
        self.workspace.add_panel(self.devices)
        self.events = EventsPanel(self.player.seek)
        self.workspace.add_panel(self.events)
        self.record = action(
            self, "Start or stop recording", self._toggle_recording, "Ctrl+R", "record"
        )
        self.settings = action(self, "Settings…", self._show_settings, "Ctrl+,", "settings")
        self.restore = action(self, "Replay as recorded", self.player.restore)
        self.restore.setVisible(run.source.mode == "replay")
        self.menu = QMenu(self)  # the window fills it
        self.strip = StatusStrip(run.source, self.menu, self.record, [self.settings, *others])
        self.timeline = Timeline(self.player, self._ask_bookmark)
        self.buzzer = Buzzer(self)
        self._dialog: SettingsDialog | None = None
        self._bookmarks_key = f"bookmarks.{run.source.title} {run.source.span}"
        self._told: set[str] = set()
        self._born = time.monotonic()
        self._watchdog = QTimer(self, interval=500)
        self.setLayout(layout := column(self.strip, self.workspace, self.timeline, spacing=1))
        layout.setStretch(1, 1)
        self._changed.connect(self.show_latest, Qt.ConnectionType.QueuedConnection)
        self._watchdog.timeout.connect(self._veil)
        self._watchdog.start()
        if isinstance(application := QApplication.instance(), QApplication):
            application.focusChanged.connect(self._watch_keys)

    def shut_down(self) -> None:
        self._watchdog.stop()
        self.buzzer.shut_down()
        self.player.close()

    def configure(self, values: dict[str, Any]) -> None:
        """Raises InputError if a file that a setting names cannot be used."""
        for packet in change_packets(values):
            self.desk.post(packet)

    def raise_fault(self, subject: str, text: str) -> None:
        self.desk.post(fault_packet(0.0, subject, text))

    def add_bookmark(self, name: str, moment: float) -> None:
        """It goes into the run, and so into a recording; a finished session is never written to."""
        if self.desk.source.mode != "replay" or (self.playback and self.playback.recording):
            self.desk.send(Bookmark(name))
        if self.desk.source.mode == "replay":
            kept: list[list[Any]] = self.desk.preferences.get(self._bookmarks_key, [])
            self.desk.preferences.set(self._bookmarks_key, [*kept, [moment, name]])
            self.show_latest()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """While a robot is under way the space bar stops it, even from a text box or a dialog."""
        pressed = isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress
        space = isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Space
        under_way = (
            self.playback is not None and self.playback.snapshot.decision.accepted is not None
        )
        if pressed and space and under_way and self.desk.source.workspace == "lab":
            self.desk.send(Stop())
            return True
        return False

    def _watch_keys(self, old: QWidget | None, new: QWidget | None) -> None:
        if old is not None:
            old.removeEventFilter(self)
        if new is not None:
            new.installEventFilter(self)

    def show_latest(self) -> None:
        before, playback = self.playback, self.player.take()
        if playback is None:
            return
        self.playback, snapshot = playback, playback.snapshot
        marks = self._marks(playback)
        self.events.marks, self.events.start = marks, playback.start
        self.workspace.pace = 0.0 if playback.paused or playback.behind else playback.speed
        self.workspace.show_snapshot(snapshot)
        if before is None and self.desk.source.mode == "live":
            self.workspace.raise_panel(self.devices)
        self.timeline.show_playback(playback, marks)
        self.strip.sensors.show_sensors(snapshot.sensors)
        self.buzzer.set_sounding(snapshot.sounding and not playback.paused)
        if before is None or playback.recording != before.recording:
            self._show_recording(playback, before)
        if playback.paused == self._watchdog.isActive():
            (self._watchdog.stop if playback.paused else self._watchdog.start)()
        self._veil()
        self.restore.setEnabled(playback.altered)
        self.strip.show_altered(playback.altered)
        if news := [text for text in snapshot.warnings if text not in self._told]:
            self._told.update(news)
            self.notified.emit("\n".join(news[:MOST_NEWS]))

    def _marks(self, playback: Playback) -> tuple[Mark, ...]:
        kept: list[list[Any]] = self.desk.preferences.get(self._bookmarks_key, [])
        if not kept:
            return playback.marks
        bookmarks = (Mark(moment, "bookmark", name) for moment, name in kept)
        return tuple(sorted((*playback.marks, *bookmarks), key=lambda mark: mark.time_s))

    def _veil(self) -> None:
        playback, view = self.playback, self.workspace.view
        silence = time.monotonic() - (playback.published if playback else self._born)
        veil = ""
        if silence > FROZEN_AFTER and not (playback and playback.paused):
            veil = (
                "Compiling an estimator, this once"
                if compiling()
                else "Estimation is not responding"
            )
        elif playback is not None and playback.provisional:
            done = (playback.scouted - playback.start) / max(playback.time - playback.start, 1e-9)
            veil = f"A likeness of this moment; the exact state follows ({done:.0%})"
        if veil != view.veil:
            view.veil = veil
            view.update()

    def _show_recording(self, playback: Playback, before: Playback | None) -> None:
        path = playback.recording
        self.record.setIconText("Recording" if path else "Not recording")
        self.record.setToolTip(f"Recording to {path}. Ctrl+R stops." if path else "Record (Ctrl+R)")
        set_icon(self.record, "recording" if path else "record", "good" if path else "muted")
        if path is not None:
            self.recording_began.emit(str(path))
        elif before is not None and before.recording is not None:
            self.notified.emit(f"The recording has ended: {before.recording}")

    def _toggle_recording(self) -> None:
        recording = self.playback is not None and self.playback.recording is not None
        self.player.record(None if recording else new_session_path(self.desk.source.workspace))

    def _show_settings(self) -> None:
        if self._dialog is not None:
            self._dialog.deleteLater()
        if self.playback is not None:
            sections = SECTIONS[self.desk.source.workspace]
            self._dialog = SettingsDialog(
                self, sections, self.playback.snapshot.settings, self.configure
            )
            self._dialog.show()

    def _ask_bookmark(self) -> None:
        moment = self.playback.time if self.playback else 0.0
        dialog = QInputDialog(self)
        dialog.setWindowTitle("Bookmark")
        dialog.setLabelText("A name for this moment")
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.textValueSelected.connect(lambda name: self.add_bookmark(name or "Bookmark", moment))
        dialog.show()
