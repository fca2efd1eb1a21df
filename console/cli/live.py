"""`crossfix live`: from its flags to a run."""

import argparse

import msgspec

from console.cli.options import read_overrides
from console.live import shelf
from console.live.running import LiveRun
from console.runtime import Setup
from core.errors import InputError
from devices.inputs import open_map


def check_live(arguments: argparse.Namespace) -> None:
    """Bad input is refused before there is any window."""
    flags = (arguments.map, arguments.config, arguments.set, arguments.record, arguments.no_record)
    if arguments.record and arguments.no_record:
        raise InputError("--record and --no-record contradict each other")
    if arguments.profile:
        shelf.find(arguments.profile)
    elif any(flags):
        raise InputError("those flags need a profile; `crossfix live` alone makes one")


def open_live(arguments: argparse.Namespace) -> LiveRun:
    profile = shelf.find(arguments.profile)
    if arguments.no_record:
        profile = msgspec.structs.replace(profile, record=False)
    setup = Setup(read_overrides(arguments), tuple(map(open_map, arguments.map)))
    return LiveRun(profile, setup, arguments.record)
