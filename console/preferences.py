"""What the window remembers between runs: palette, layout, display options, recent files."""

import logging
from pathlib import Path
from typing import Any, TypeVar

import tomli_w

from core.errors import InputError
from devices.storage import set_aside, write_atomically
from devices.text import NewerFormatError, check_version, read_toml

VERSION = 1
_Value = TypeVar("_Value")

log = logging.getLogger(__name__)


class Preferences:
    """Plain values by key. Without a path nothing is read or kept.

    A file that cannot be read is set aside, and `problem` says so.
    """

    def __init__(self, path: Path | None = None) -> None:
        self.problem: str | None = None
        self._path = path
        self._values: dict[str, Any] = {}
        if path is not None and path.exists():
            self._load(path)

    def get(self, key: str, default: _Value) -> _Value:
        """The stored value, if it is of the default's type."""
        value = self._values.get(key)
        return value if isinstance(value, type(default)) else default

    def set(self, key: str, value: object) -> None:
        if self._values.get(key) == value:
            return
        self._values[key] = value
        if self._path is not None:
            try:
                write_atomically(self._path, tomli_w.dumps(self._values | {"version": VERSION}))
            except (OSError, UnicodeError):
                log.exception("The preferences could not be saved")

    def _load(self, path: Path) -> None:
        try:
            values = read_toml(path)
            check_version(values.get("version"), VERSION, path)
        except NewerFormatError as error:
            self.problem, self._path = f"{error}. It is left as it is.", None
        except InputError as error:
            try:
                self.problem = f"{error}. It is kept as {set_aside(path).name}."
            except OSError:
                self.problem, self._path = str(error), None
        else:
            self._values = values
