"""Scenario files: what every kind shares, and which simulator runs which kind."""

import importlib
from pathlib import Path
from typing import Any, Literal

import msgspec

from core.errors import InputError
from core.settings import Settings
from core.settings.tree import flatten
from devices.packets import Source
from devices.text import check_version, convert, read_toml
from resources import DEMOS

VERSION = 1


class Scenario(msgspec.Struct, frozen=True, kw_only=True):
    """The keys of every scenario. A simulator's schema is a subclass that adds its own.

    `kind` names a module of this package that has `open_scenario(document, path) -> Source`.
    """

    kind: Literal["boats", "robot", "tabletop", "roboflag", "odour"]
    version: int = VERSION
    title: str = ""
    summary: str = ""
    settings: dict[str, Any] = msgspec.field(default_factory=dict)


def open_scenario(path: Path) -> Source:
    document = read_toml(path)
    check_version(document.get("version"), VERSION, path)
    scenario = convert(document, Scenario, path)
    try:
        Settings().changed(scenario.settings)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    simulator = importlib.import_module(f"{__package__}.{scenario.kind}")
    source: Source = simulator.open_scenario(document, path)
    source.kind, source.mode = "scenario", "simulation"
    source.title = scenario.title or path.stem
    source.defaults = {**source.defaults, **flatten(scenario.settings)}
    return source


def demos() -> dict[str, Scenario]:
    """The built-in scenarios by name."""
    paths = sorted(DEMOS.glob("*.toml"))
    return {path.stem: convert(read_toml(path), Scenario, path) for path in paths}


def demo_path(name: str) -> Path:
    if name not in demos():
        raise InputError(f"demo:{name}: no such demo; there are {', '.join(demos())}")
    return DEMOS / f"{name}.toml"
