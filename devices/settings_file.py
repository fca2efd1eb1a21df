"""Settings as a TOML file."""

import json
from pathlib import Path
from typing import Any

from core.errors import InputError
from core.settings import Settings
from core.settings.catalogue import entries
from core.settings.tree import flatten
from devices.text import read_toml

VERSION = 1


def read_settings(path: Path) -> dict[str, Any]:
    """The file's values by dotted key, checked."""
    document = read_toml(path)
    version = document.pop("version", VERSION)
    if not isinstance(version, int) or version > VERSION:
        raise InputError(f"{path}: version: {version!r} needs a newer Crossfix")
    try:
        Settings().changed(document)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return flatten(document)


def settings_text(settings: Settings) -> str:
    """Every setting with its help. One that has no value is a comment."""
    lines, section, values = [f"version = {VERSION}"], "", settings.values()
    for entry in entries():
        if entry.section != section:
            section = entry.section
            lines += ["", f"[{section}]"]
        value = values[entry.key]
        lines.append(f"# {entry.help}" + (f" ({entry.unit})" if entry.unit else ""))
        text = json.dumps(value, ensure_ascii=False)
        lines.append(f"# {entry.name} =" if value is None else f"{entry.name} = {text}")
    return "\n".join(lines) + "\n"
