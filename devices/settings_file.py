"""Settings as a TOML file."""

import json
import tomllib
from pathlib import Path
from typing import Any

from core.errors import InputError
from core.settings import Settings
from core.settings.catalogue import entries
from core.settings.tree import flatten
from devices.text import check_version, read_toml

VERSION = 1


def read_settings(path: Path) -> dict[str, Any]:
    """The file's values by dotted key, checked."""
    document = read_toml(path)
    check_version(document.pop("version", None), VERSION, path)
    try:
        Settings().changed(document)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return flatten(document)


def parse_value(key: str, text: str) -> object:
    """A value as someone types it: TOML, but text needs no quotes and a list no brackets."""
    default, text = Settings().values().get(key), text.strip()
    if isinstance(default, float):
        text = text.replace(",", ".")
    listed = isinstance(default, list | tuple)
    for form in (text, f"[{text}]")[listed and not text.startswith("[") :]:
        try:
            value = tomllib.loads(f"value = {form}")["value"]
        except (tomllib.TOMLDecodeError, RecursionError):
            continue
        if isinstance(default, str) and not isinstance(value, str):
            return text
        return value if text or listed else None
    return [part.strip() for part in text.split(",")] if listed else text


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
