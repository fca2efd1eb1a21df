"""Asking for a file, without blocking the console."""

from collections.abc import Callable
from functools import cache
from pathlib import Path

from PySide6.QtCore import QFileInfo, Qt
from PySide6.QtGui import QAbstractFileIconProvider, QIcon
from PySide6.QtWidgets import QFileDialog, QHeaderView, QToolButton, QWidget

from console.widgets.theme import icon, set_icon
from devices.storage import write_atomically

_BUTTONS = {
    "backButton": "left",
    "forwardButton": "right",
    "toParentButton": "up",
    "newFolderButton": "plus",
    "listModeButton": "menu",
    "detailModeButton": "settings",
}


class _Icons(QAbstractFileIconProvider):
    def icon(self, subject: QAbstractFileIconProvider.IconType | QFileInfo) -> QIcon:
        is_file = (
            subject.isFile() if isinstance(subject, QFileInfo) else subject == self.IconType.File
        )
        return icon("file" if is_file else "open", "muted")


@cache
def _icons() -> _Icons:
    """One for all dialogs, which do not keep it alive."""
    return _Icons()


def ask_open(
    parent: QWidget, title: str, kinds: str, chosen: Callable[[list[Path]], object]
) -> None:
    """`kinds` is a Qt name filter, such as "Routes (*.gpx)"."""
    dialog = _dialog(parent, title, kinds)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles)
    dialog.filesSelected.connect(lambda names: chosen([Path(name) for name in names]))
    dialog.show()


def ask_save(
    parent: QWidget, title: str, kinds: str, suggested: Path, chosen: Callable[[Path], object]
) -> None:
    dialog = _dialog(parent, title, kinds)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suggested.suffix)
    dialog.selectFile(str(suggested))
    dialog.fileSelected.connect(lambda name: chosen(Path(name)))
    dialog.show()


def save_text(
    parent: QWidget, what: str, kinds: str, name: str, text: str, notify: Callable[[str], None]
) -> None:
    """Ask where to save `what`, such as "the route", write it, and say how that went."""

    def save(path: Path) -> None:
        try:
            write_atomically(path, text)
        except OSError as error:
            notify(f"{path}: cannot be saved: {error.strerror}")
        else:
            notify(f"{what.capitalize()} is saved as {path.name}.")

    ask_save(parent, f"Save {what}", kinds, Path(name), save)


def _dialog(parent: QWidget, title: str, kinds: str) -> QFileDialog:
    dialog = QFileDialog(parent, title, filter=kinds)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setIconProvider(_icons())
    for control in dialog.findChildren(QToolButton):  # the style's own icons are white at night
        if shape := _BUTTONS.get(control.objectName()):
            set_icon(control, shape)
    for header in dialog.findChildren(QHeaderView):
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
    dialog.resize(760, 480)
    return dialog
