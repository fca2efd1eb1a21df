"""From the flags that several commands share to a run."""

import argparse
import tomllib
from collections.abc import Sequence
from typing import Any

from console.runtime import Run, Setup
from core.errors import InputError
from core.settings import Settings
from core.settings.tree import flatten
from devices.inputs import Inputs, open_inputs, open_map
from devices.settings_file import read_settings


def open_run(names: Sequence[str], arguments: argparse.Namespace) -> Run:
    overrides = read_overrides(arguments)
    return make_run(open_inputs(names), arguments, overrides)


def make_run(inputs: Inputs, arguments: argparse.Namespace, overrides: dict[str, Any]) -> Run:
    maps = tuple(open_map(path) for path in arguments.map)
    return Run(inputs.source, Setup(overrides, inputs.extras + maps))


def read_overrides(arguments: argparse.Namespace) -> dict[str, Any]:
    """`--config`, then `--set`, then `--seed`, all checked."""
    overrides = read_settings(arguments.config) if arguments.config else {}
    defaults = Settings().values()
    for assignment in arguments.set:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not equals:
            raise InputError(f"--set {assignment}: expected KEY=VALUE")
        overrides |= flatten({key: _value(text, isinstance(defaults.get(key), str))})
    if arguments.seed is not None:
        overrides["sim.seed"] = arguments.seed
    Settings().changed(overrides)
    return overrides


def _value(text: str, is_text: bool) -> object:
    """A TOML value. Text needs no quotes, and a list of numbers no brackets."""
    for form in (text, f"[{text}]") if text else ():
        try:
            value = tomllib.loads(f"value = {form}")["value"]
        except (tomllib.TOMLDecodeError, RecursionError):
            continue
        return text if is_text and not isinstance(value, str) else value
    return text if text or is_text else None
