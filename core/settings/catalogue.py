"""Every setting with its type, help, unit and range, for files and for the dialog."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from msgspec import inspect

from core.settings.tree import Settings


class Entry(NamedTuple):
    section: str
    name: str
    kind: inspect.Type  # without the None of an optional setting
    optional: bool
    help: str
    unit: str
    default: Any

    @property
    def key(self) -> str:
        return f"{self.section}.{self.name}"


def entries() -> Iterator[Entry]:
    defaults = Settings().values()
    for section in _fields(inspect.type_info(Settings)):
        for field in _fields(section.type):
            notes: dict[str, Any] = {}
            kinds = list(_plain_kinds(field.type, notes))
            optional = any(isinstance(kind, inspect.NoneType) for kind in kinds)
            kind = next(kind for kind in kinds if not isinstance(kind, inspect.NoneType))
            text, unit = notes.get("description", ""), notes.get("unit", "")
            default = defaults[f"{section.name}.{field.name}"]
            yield Entry(section.name, field.name, kind, optional, text, unit, default)


def _fields(kind: inspect.Type) -> tuple[inspect.Field, ...]:
    return kind.fields if isinstance(kind, inspect.StructType) else ()


def _plain_kinds(kind: inspect.Type, notes: dict[str, Any]) -> Iterator[inspect.Type]:
    if isinstance(kind, inspect.Metadata):
        notes |= (kind.extra_json_schema or {}) | (kind.extra or {})
        yield from _plain_kinds(kind.type, notes)
    elif isinstance(kind, inspect.UnionType):
        for member in kind.types:
            yield from _plain_kinds(member, notes)
    else:
        yield kind
