"""The commands that open the window, on a screen or into a picture."""

import argparse
import os
import signal
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from console.cli.display import display_problem, qt_problem
from console.home import config_folder
from console.preferences import Preferences
from core.errors import InputError

if TYPE_CHECKING:
    from console.runtime import Run
    from console.shell.jobs import Report

HEADLESS_SECONDS = 60.0
SCREENSHOT_SECONDS = 30.0  # without --at


def launch(arguments: argparse.Namespace) -> int:
    if arguments.command == "live":
        from console.cli.live import check_live

        check_live(arguments)
    unloadable = qt_problem()
    if getattr(arguments, "screenshot", None) and not unloadable:
        _screenshot(arguments, arguments.screenshot, SCREENSHOT_SECONDS)
    elif not (problem := unloadable or display_problem()):
        return _show(arguments)
    elif arguments.command == "demo" and not arguments.screenshot:
        _headless_demo(arguments, problem, can_draw=not unloadable)
    else:
        raise InputError(f"no window: {problem}. `crossfix run` needs none.")
    return 0


def _names(arguments: argparse.Namespace) -> list[str]:
    if arguments.command == "live":
        return [arguments.profile]
    return [f"demo:{arguments.name}"] if arguments.command == "demo" else list(arguments.inputs)


def _load(arguments: argparse.Namespace, report: "Report" = lambda text: None) -> "Run":
    from console.cli.options import open_named
    from console.runtime.loading import seekable_run

    if arguments.command == "live":
        from console.cli.live import open_live

        return open_live(arguments)
    run = seekable_run(*open_named(_names(arguments), arguments), report)
    if arguments.record:
        run.record(arguments.record)
    return run


def _show(arguments: argparse.Namespace) -> int:
    from PySide6.QtWidgets import QApplication

    from console.shell.application import application, close_on_signals
    from console.shell.window import MainWindow

    application()
    preferences = Preferences(config_folder() / "preferences.toml")
    if getattr(arguments, "palette", None):
        preferences.set("palette", arguments.palette)
    window, refusals = MainWindow(preferences), []

    def load(report: "Report") -> "Run":
        try:
            return _load(arguments, report)
        except (InputError, OSError) as error:
            refusals.append(error)
            raise

    sys.excepthook = lambda kind, error, trace: window.report_failure(error)
    window.jobs.failed.connect(lambda: window.close() if refusals else None)
    close_on_signals(window, (signal.SIGINT, signal.SIGTERM))
    window.show()
    if arguments.command == "live" and not arguments.profile:
        window.connect_action.trigger()
    elif arguments.command is not None:
        window.load(_names(arguments), load, getattr(arguments, "at", None) or 0.0)
    code = QApplication.exec()
    if refusals:
        raise refusals[0]
    return code


def _screenshot(arguments: argparse.Namespace, path: Path, seconds: float) -> "Run":
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    from console.cli.progress import Progress
    from console.shell.screenshot import still_window
    from console.widgets.flash import save_picture

    if not path.absolute().parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}")
    moment = seconds if arguments.at is None else arguments.at
    with Progress(f"Reading {', '.join(_names(arguments))}") as progress:
        run = _load(arguments, progress)
        progress(f"Playing the first {moment:g} s")
        with still_window(run, moment, arguments.palette or "dusk") as window:
            save_picture(window, path)
    return run


def _headless_demo(arguments: argparse.Namespace, problem: str, can_draw: bool) -> None:
    from console.cli.state import describe_state
    from console.runtime.batch import play_through

    print(f"No window: {problem}. Playing a minute of the demo off screen.", flush=True)
    if can_draw:
        path = Path(f"crossfix-{arguments.name}.png")
        run = _screenshot(arguments, path, HEADLESS_SECONDS)
        print(f"The window at that moment is saved as {path}.")
    else:
        run = _load(arguments)
        for _ in play_through(run, HEADLESS_SECONDS):
            pass
        run.close()
    print(describe_state(run.station.snapshot()))
