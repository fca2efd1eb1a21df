"""From the flags that several commands share to a run."""

import argparse
from collections.abc import Sequence
from typing import Any

from console.runtime import Setup
from core.errors import InputError
from core.settings import Settings
from core.settings.tree import flatten
from devices.inputs import open_inputs, open_map
from devices.packets import Source
from devices.settings_file import parse_value, read_settings


def open_named(names: Sequence[str], arguments: argparse.Namespace) -> tuple[Source, Setup]:
    overrides, inputs = read_overrides(arguments), open_inputs(names)
    maps = tuple(open_map(path) for path in arguments.map)
    return inputs.source, Setup(overrides, inputs.extras + maps)


def read_overrides(arguments: argparse.Namespace) -> dict[str, Any]:
    """`--config`, then `--set`, then `--seed`, all checked."""
    overrides = read_settings(arguments.config) if arguments.config else {}
    for assignment in arguments.set:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not (key and equals):
            raise InputError(f"--set {assignment}: expected KEY=VALUE")
        if not (values := flatten({key: parse_value(key, text)})):
            raise InputError(f"--set {assignment}: that sets nothing")
        overrides |= values
    if arguments.seed is not None:
        overrides["sim.seed"] = arguments.seed
    Settings().changed(overrides)
    return overrides
