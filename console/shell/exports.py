"""The Export menu. A range is the timeline's selection, or else the whole replay."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QMenu

from console.home import sessions_folder
from console.runtime import Run
from console.runtime.export import Span, export_session, export_tables, export_track
from console.shell.jobs import JobBar, Report
from console.shell.stage import Stage
from console.widgets.controls import action
from console.widgets.files import ask_save
from console.widgets.flash import save_picture
from core.errors import InputError
from devices.sessions import Session

_Export = Callable[[Run, Span, Path, Report], None]


class ExportMenu(QMenu):
    def __init__(self, stage: Stage, jobs: JobBar) -> None:
        super().__init__("Export", stage)
        self._stage, self._jobs = stage, jobs
        source = stage.desk.source
        self.addAction(action(stage, "Save the window as a picture…", self._ask_picture, "Ctrl+P"))
        if isinstance(source, Session):
            self._offer("The range as a session…", "Sessions (*.mcap)", ".mcap", export_session)
            self._offer("The range as a folder of CSV files…", "Folder name (*)", "", export_tables)
            if source.workspace == "bridge":
                self._offer(
                    "Own track in the range as GPX…", "Tracks (*.gpx)", ".gpx", export_track
                )

    def _offer(self, text: str, kinds: str, suffix: str, export: _Export) -> None:
        def ask() -> None:
            ask_save(
                self._stage,
                text.rstrip("…"),
                kinds,
                _suggested(suffix),
                lambda path: self._start(export, path),
            )

        self.addAction(action(self._stage, text, ask))

    def _start(self, export: _Export, path: Path) -> None:
        run, track = self._stage.player.run, self._stage.timeline.track
        span, source, setup = track.selection or track.span, run.source, run.setup
        if isinstance(source, Session):  # the player's own copy belongs to its thread
            self._jobs.start(
                "Exporting",
                lambda report: export(Run(Session(source.path), setup), span, path, report),
                lambda result: self._stage.desk.notify(f"Exported to {path}"),
            )

    def _ask_picture(self) -> None:
        ask_save(
            self._stage,
            "Save a picture",
            "Pictures (*.png)",
            _suggested(".png"),
            self._save_picture,
        )

    def _save_picture(self, path: Path) -> None:
        try:
            save_picture(self._stage, path)
        except InputError as error:
            self._stage.desk.notify(str(error))
        else:
            self._stage.desk.notify(f"Saved {path}")


def _suggested(suffix: str) -> Path:
    return (sessions_folder() if sessions_folder().is_dir() else Path.home()) / f"export{suffix}"
