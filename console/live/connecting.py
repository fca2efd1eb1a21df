"""From the window's Connect action to a live run on screen."""

from pathlib import Path
from typing import TYPE_CHECKING

from console.live import shelf
from console.live.dialog import ConnectDialog
from console.live.running import LiveRun
from core.errors import InputError
from devices.links.profiles import Profile, is_profile

if TYPE_CHECKING:
    from console.shell.window import MainWindow


def show_dialog(window: "MainWindow", given: Profile | None = None) -> None:
    def go_live(profile: Profile) -> None:
        window.load([str(shelf.path_for(profile.name))], lambda report: LiveRun(profile))

    if window.connection is not None:
        window.connection.close()
        window.connection.deleteLater()
    window.connection = ConnectDialog(window, lambda: window.stage, go_live, given)
    window.connection.show()


def offer_profile(window: "MainWindow", path: Path) -> bool:
    """Whether the file is a profile. Opening one opens no port: it is put in the dialog."""
    try:
        if not is_profile(path):
            return False
        show_dialog(window, shelf.load(path))
    except InputError as error:
        window.notify(str(error))
    return True
