"""A dialog made from the typed settings. A change applies at once, and is recorded."""

import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from msgspec import inspect
from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QGridLayout,
    QLayout,
    QLineEdit,
    QListWidget,
    QWidget,
)

from console.widgets.controls import STRETCH, button, column, label, row, scrolled
from console.widgets.files import ask_open, ask_save
from core.errors import InputError
from core.settings import Settings
from core.settings.catalogue import Entry, entries
from devices.settings_file import parse_value, read_settings, settings_text
from devices.storage import write_atomically

FILTER = "Settings (*.toml);;All files (*)"


class Field:
    """One setting's editor: a tick, a choice, or text that is read as on the command line."""

    def __init__(self, entry: Entry, change: Callable[[dict[str, Any]], None]) -> None:
        self.entry = entry
        self.value = entry.default
        self.editor: QCheckBox | QComboBox | QLineEdit
        if isinstance(entry.kind, inspect.BoolType):
            self.editor = tick = QCheckBox()
            tick.clicked.connect(lambda ticked: change({entry.key: ticked}))
        elif isinstance(entry.kind, inspect.LiteralType):
            self.editor, choices = QComboBox(), entry.kind.values
            self.editor.addItems([str(choice) for choice in choices])
            self.editor.activated.connect(lambda index: change({entry.key: choices[index]}))
        else:
            self.editor = line = QLineEdit(placeholderText="not set" if entry.optional else "")
            line.editingFinished.connect(
                lambda: (
                    change({entry.key: parse_value(entry.key, line.text())})
                    if line.isModified()
                    else None
                )
            )
        self.editor.setFixedWidth(130)
        self.editor.setAccessibleName(entry.help)
        self.reset = button(
            "Reset",
            lambda: change({entry.key: entry.default}),
            "small",
            hint=f"To {_words(entry.default) or 'nothing'}",
        )

    def show(self, value: object) -> None:
        self.value = value
        self.reset.setEnabled(value != self.entry.default)
        if isinstance(self.editor, QCheckBox):
            self.editor.setChecked(bool(value))
        elif isinstance(self.editor, QComboBox):
            self.editor.setCurrentText(str(value))
        else:
            self.editor.setText(_words(value))

    def describe(self) -> str:
        low, high = getattr(self.entry.kind, "ge", None), getattr(self.entry.kind, "le", None)
        limits = f" · {low:.9g} to {high:.9g}" if low is not None and high is not None else ""
        return f"{self.entry.key}{limits}"


class SettingsDialog(QDialog):
    """It is not modal, and the picture goes on behind it."""

    def __init__(
        self,
        parent: QWidget,
        sections: Sequence[str],
        settings: Settings,
        apply: Callable[[dict[str, Any]], None],
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Settings")
        self._settings, self._apply = settings, apply
        self.fields = {
            one.key: Field(one, self._change) for one in entries() if one.section in sections
        }
        self.sections = QListWidget()
        self.sections.setMaximumWidth(130)
        self.sections.ensurePolished()  # or the rows keep the height that they had without a style
        self.sections.addItems([section.title() for section in sections])
        self.search = QLineEdit(placeholderText="Search all settings", clearButtonEnabled=True)
        self.problem = label(role="problem", wrap=True)
        self._rows: dict[str, list[QWidget]] = {}
        scroll = scrolled(self._page())
        buttons = row(
            button("Load…", self._load),
            button("Save…", self._save),
            button("Reset these", self._reset_shown),
            STRETCH,
            button("Close", self.close),
        )
        self.setLayout(
            column(self.search, row(self.sections, scroll), self.problem, buttons, margin=12)
        )
        self.sections.currentRowChanged.connect(self.search.clear)
        self.sections.currentRowChanged.connect(self._filter)
        self.search.textChanged.connect(self._filter)
        self.sections.setCurrentRow(0)
        self.resize(760, 560)
        self._show_values()

    def _page(self) -> QLayout:
        grid = QGridLayout()
        grid.setHorizontalSpacing(10)
        grid.setVerticalSpacing(0)
        for number, (key, field) in enumerate(self.fields.items()):
            text, detail = label(field.entry.help, wrap=True), label(field.describe(), "small")
            detail.setContentsMargins(0, 2, 0, 12)
            unit = label(field.entry.unit, "muted")
            grid.addWidget(text, 2 * number, 0)
            grid.addWidget(detail, 2 * number + 1, 0)
            for place, widget in enumerate((field.editor, unit, field.reset), 1):
                grid.addWidget(widget, 2 * number, place, 2, 1, Qt.AlignmentFlag.AlignVCenter)
            self._rows[key] = [text, detail, field.editor, unit, field.reset]
        grid.setColumnStretch(0, 1)
        return column(grid, STRETCH, margin=6)

    def _shown(self) -> list[Entry]:
        words, section = (
            self.search.text().lower().split(),
            self.sections.currentItem().text().lower(),
        )
        every = [field.entry for field in self.fields.values()]
        if words:
            return [
                one
                for one in every
                if all(word in f"{one.key} {one.help}".lower() for word in words)
            ]
        return [one for one in every if one.section == section]

    def _filter(self) -> None:
        shown = {entry.key for entry in self._shown()}
        for key, widgets in self._rows.items():
            for widget in widgets:
                widget.setVisible(key in shown)

    def _change(self, values: dict[str, Any]) -> None:
        try:
            changed = self._settings.changed(values)
            before, after = self._settings.values(), changed.values()
            if differences := {key: value for key, value in after.items() if value != before[key]}:
                self._apply(differences)
        except InputError as error:
            self._show_values(str(error))
        else:
            self._settings = changed
            self._show_values()

    def _show_values(self, problem: str = "") -> None:
        self.problem.tell(problem)
        for key, value in self._settings.values().items():
            if key in self.fields:
                self.fields[key].show(value)

    def _reset_shown(self) -> None:
        self._change({entry.key: entry.default for entry in self._shown()})

    def _load(self) -> None:
        ask_open(
            self,
            "Load settings",
            FILTER,
            lambda paths: self._with_file(lambda: self._change(read_settings(paths[0]))),
        )

    def _save(self) -> None:
        def save(path: Path) -> None:
            self._with_file(lambda: write_atomically(path, settings_text(self._settings)))

        ask_save(self, "Save settings, for --config", FILTER, Path("settings.toml"), save)

    def _with_file(self, work: Callable[[], None]) -> None:
        try:
            work()
        except (InputError, OSError) as error:
            self._show_values(str(error))


def _words(value: object) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    return f"{value:.10g}" if isinstance(value, float) else json.dumps(value, ensure_ascii=False)
