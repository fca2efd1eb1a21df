"""The main window. It is up before the estimators are imported, which happens in a job."""

import logging
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray, Qt, QTimer, QUrl
from PySide6.QtGui import (
    QCloseEvent,
    QDesktopServices,
    QDragEnterEvent,
    QDropEvent,
    QGuiApplication,
    QResizeEvent,
)
from PySide6.QtWidgets import QStackedWidget, QWidget

from console.home import sessions_folder
from console.preferences import Preferences
from console.shell.help_sheet import HelpSheet
from console.shell.jobs import JobBar, Report
from console.shell.start import StartScreen
from console.shell.toast import Toast
from console.widgets.controls import action, column
from console.widgets.files import ask_open
from console.widgets.theme import PALETTES, icon, theme
from core.errors import InputError

if TYPE_CHECKING:
    from console.live.dialog import ConnectDialog
    from console.runtime import Run
    from console.shell.stage import Stage
    from devices.links.profiles import Profile

SIZE = (1366, 768)
TITLE_BAR = 40  # pixels, at most
MOST_RECENT = 10
Loader = Callable[[Report], "Run | None"]
MOST_FAILURES = 50

log = logging.getLogger(__name__)


class MainWindow(QWidget):
    def __init__(self, preferences: Preferences) -> None:
        super().__init__(windowTitle="Crossfix", acceptDrops=True)
        self.preferences = preferences
        self.stage: Stage | None = None
        self._failures: set[str] = set()
        self.connection: ConnectDialog | None = None
        palette = preferences.get("palette", "dusk")
        theme.use(palette if palette in PALETTES else "dusk")
        self.setWindowIcon(icon("radar", "accent"))
        self.open_action = action(self, "Open…", self._ask_files, "Ctrl+O", "open")
        self.connect_action = action(self, "Connect…", self._ask_devices, "Ctrl+K", "connect")
        self.home_action = action(
            self, "Close, and go to the start screen", self.go_home, "Ctrl+W", "home"
        )
        self.palette_action = action(
            self, "Day, dusk or night", self._next_palette, "F2", "palette"
        )
        self.help_action = action(self, "Help", self._show_help, "F1 ?", "help")
        self._sessions = action(self, "Show the sessions folder", self._show_sessions)
        self._full_screen = action(self, "Full screen", self._toggle_full_screen, "F11", "fit")
        self._quit = action(self, "Quit", self.close, "Ctrl+Q")
        self.start = StartScreen(
            self.open_names,
            [self.open_action, self.connect_action],
            [self.palette_action, self.help_action],
        )
        self.jobs = JobBar()
        self.jobs.failed.connect(self.notify)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.start)
        self.setLayout(layout := column(self._pages, self.jobs, spacing=0))
        layout.setStretch(0, 1)
        self.toast = Toast(self)
        self.resize(*SIZE)
        if not self.restoreGeometry(
            QByteArray.fromBase64(preferences.get("geometry", "").encode())
        ):
            self._fit_screen()
        self.go_home()
        if preferences.problem:
            self.notify(preferences.problem)

    def notify(self, text: str) -> None:
        self.toast.tell(text)
        self._place_toast()
        QTimer.singleShot(0, self, self._place_toast)  # a new stage is not yet laid out

    def report_failure(self, error: BaseException) -> None:
        """An exception in the window's own thread: a log entry and an alarm, once for each."""
        text = (
            f"The display failed ({type(error).__name__}); do not trust the picture. See the log."
        )
        self.notify(text)
        if repr(error) not in self._failures and len(self._failures) < MOST_FAILURES:
            self._failures.add(repr(error))
            log.error("The window failed", exc_info=error)
            if self.stage is not None:
                self.stage.raise_fault("display", text)

    def open_names(self, names: Sequence[str]) -> None:
        """Files or `demo:NAME`. Maps and routes alone are added to the run on screen."""
        if len(names) == 1 and names[0].lower().endswith(".toml") and self._offer(Path(names[0])):
            return
        desk = self.stage.desk if self.stage else None

        def load(report: Report) -> "Run | None":
            from console.runtime.loading import open_dropped

            run = open_dropped(names, desk.post if desk else None, report)
            if run is not None and desk is not None and desk.source.mode == "live":
                raise InputError("A live run is on. Close it (Ctrl+W) before you open a recording.")
            return run

        self.load(names, load)

    def load(self, names: Sequence[str], loader: Loader, skip: float = 0.0) -> None:
        """Get a run ready in a job, and then play it from that many seconds in."""

        def work(report: Report) -> "Run | None":
            from console.runtime.loading import rehearse

            if (run := loader(report)) is not None:
                rehearse(run.source, report)
            return run

        def then(run: "Run | None") -> None:
            if run is not None:
                self.remember(names)
                player = self.show_run(run).player
                player.skip(skip)
                player.start()
                kind, _, demo = names[0].partition(":")
                if kind == "demo" and (card := self.start.cards.get(demo)):
                    self.notify(f"{card.summary}. F1 shows the keys.")

        self.jobs.start(f"Opening {', '.join(Path(name).name for name in names)}", work, then)

    def show_run(self, run: "Run") -> "Stage":
        """Put a run on screen in place of the one before. The caller starts its player."""
        from console.shell.stage import Stage

        self._close_stage()
        self.stage = stage = Stage(run, self.preferences, [self.palette_action, self.help_action])
        self._fill_menu(stage)
        stage.notified.connect(self.notify)
        stage.recording_began.connect(lambda path: self.remember([path]))
        self._pages.addWidget(stage)
        self._pages.setCurrentWidget(stage)
        self.home_action.setVisible(True)
        self.setWindowTitle(f"{run.source.title} – Crossfix")
        stage.workspace.view.setFocus()
        return stage

    def go_home(self) -> None:
        self._close_stage()
        self.home_action.setVisible(False)
        self.setWindowTitle("Crossfix")
        self.start.show_recent(
            [one for one in self._recent() if all(Path(name).exists() for name in one)]
        )

    def remember(self, names: Sequence[str]) -> None:
        if not any(name.startswith("demo:") for name in names):
            entry = [str(Path(name).resolve()) for name in names]
            others = [one for one in self._recent() if one != entry]
            self.preferences.set("recent", [entry, *others][:MOST_RECENT])

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(any(url.isLocalFile() for url in event.mimeData().urls()))

    def dropEvent(self, event: QDropEvent) -> None:
        self.open_names([url.toLocalFile() for url in event.mimeData().urls() if url.isLocalFile()])

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._place_toast()

    def closeEvent(self, event: QCloseEvent) -> None:
        self.preferences.set("geometry", bytes(self.saveGeometry().toBase64().data()).decode())
        if self.connection is not None:
            self.connection.close()
        self._close_stage()
        self.jobs.shut_down()

    def _fill_menu(self, stage: "Stage") -> None:
        from console.shell.exports import ExportMenu

        menu = stage.menu
        menu.addActions([self.open_action, self.connect_action, self.home_action])
        menu.addSeparator()
        menu.addActions([stage.record, stage.settings, stage.restore])
        menu.addMenu(ExportMenu(stage, self.jobs))
        menu.addActions([*stage.workspace.menu_actions, self._sessions])
        menu.addSeparator()
        menu.addMenu(stage.workspace.docks.menu)
        menu.addActions([self.palette_action, self._full_screen])
        menu.addSeparator()
        menu.addActions([self.help_action, self._quit])

    def _close_stage(self) -> None:
        if (stage := self.stage) is not None:
            self.stage = None
            stage.shut_down()
            self._pages.removeWidget(stage)
            stage.setParent(None)
            stage.deleteLater()

    def _recent(self) -> list[list[str]]:
        entries: list[object] = self.preferences.get("recent", [])
        return [[str(name) for name in one] for one in entries if isinstance(one, list)]

    def _ask_devices(self, given: "Profile | None" = None) -> None:
        from console.live import shelf
        from console.live.dialog import ConnectDialog
        from console.live.running import LiveRun

        def go_live(profile: "Profile") -> None:
            self.load([str(shelf.path_for(profile.name))], lambda report: LiveRun(profile))

        if self.connection is not None:
            self.connection.close()
            self.connection.deleteLater()
        self.connection = ConnectDialog(self, lambda: self.stage, go_live, given)
        self.connection.show()

    def _offer(self, path: Path) -> bool:
        """Whether the file is a profile. Opening one opens no port: it is put in the dialog."""
        from console.live import shelf
        from devices.links.profiles import is_profile

        try:
            if not is_profile(path):
                return False
            self._ask_devices(shelf.load(path))
        except InputError as error:
            self.notify(str(error))
        return True

    def _ask_files(self) -> None:
        ask_open(
            self,
            "Open recordings, maps or routes",
            "All files (*)",
            lambda paths: self.open_names(list(map(str, paths))),
        )

    def _next_palette(self) -> None:
        """From night it goes to dusk and not to day, so that a slip of the hand does not dazzle."""
        here = PALETTES.index(theme.palette.name)
        darker = here == 0 or (here == 1 and self.preferences.get("palette.darkening", True))
        name = PALETTES[here + (1 if darker else -1)]
        theme.use(name)
        self.preferences.set("palette", name)
        self.preferences.set("palette.darkening", darker)

    def _show_help(self) -> None:
        sheet = HelpSheet(self, self.stage.workspace.legend() if self.stage else None)
        sheet.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        sheet.show()

    def _show_sessions(self) -> None:
        sessions_folder().mkdir(parents=True, exist_ok=True)
        QDesktopServices.openUrl(QUrl.fromLocalFile(sessions_folder()))

    def _toggle_full_screen(self) -> None:
        self.setWindowState(self.windowState() ^ Qt.WindowState.WindowFullScreen)

    def _fit_screen(self) -> None:
        """On a small screen the title bar would push the timeline out of sight."""
        room = self.screen().availableSize()
        roomy = room.width() > SIZE[0] and room.height() > SIZE[1] + TITLE_BAR
        if not roomy and QGuiApplication.platformName() != "offscreen":
            self.resize(self.size().boundedTo(room))
            self.setWindowState(Qt.WindowState.WindowMaximized)

    def _place_toast(self) -> None:
        self.toast.place_over(self.stage.workspace.view if self.stage else self.start.gallery)
