"""The commands and their flags."""

import argparse
import math
from importlib import metadata
from pathlib import Path
from typing import Any, NoReturn

from core.errors import InputError

INPUT_HELP = "a session, capture, log, plots file, situation, scenario or map; or demo:NAME"


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options, allow_abbrev=False)  # or each new flag would break a script

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def _seconds(text: str) -> float:
    try:
        if 0 <= (seconds := float(text)) < math.inf:
            return seconds
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number of seconds")


def _version() -> str:
    try:
        return metadata.version("crossfix")
    except metadata.PackageNotFoundError:
        return "(not installed)"


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="crossfix",
        description="An operator console for a small boat's bridge and a robot lab. "
        "With no command it shows the start screen.",
    )
    parser.add_argument("--version", action="version", version=f"crossfix {_version()}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    settings = _Parser(add_help=False)
    add = settings.add_argument
    add("--config", type=Path, metavar="FILE", help="settings, as TOML")
    add(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="one setting; `crossfix settings` lists them",
    )
    add("--seed", type=int, metavar="N", help="the seed of a simulation")

    setup = _Parser(add_help=False, parents=[settings])
    add = setup.add_argument
    add(
        "--map",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="a shoreline or room (GeoJSON), an occupancy map (YAML) or a route (GPX)",
    )
    add("--record", type=Path, metavar="FILE.mcap", help="record a session")

    window = _Parser(add_help=False)
    window.add_argument("--palette", choices=("day", "dusk", "night"), help="the window's colours")

    picture = _Parser(add_help=False, parents=[window])
    add = picture.add_argument
    add(
        "--screenshot",
        type=Path,
        metavar="FILE.png",
        help="save the window and exit; needs no display",
    )
    add(
        "--at",
        type=_seconds,
        metavar="SECONDS",
        help="the moment to show, from the start of the input",
    )

    add = commands.add_parser(
        "demo", parents=[setup, picture], help="play a built-in scenario"
    ).add_argument
    add("name", nargs="?", default="bridge", metavar="NAME", help="bridge, unless told")
    add("--list", action="store_true", help="name the demos")

    add = commands.add_parser(
        "open", parents=[setup, picture], help="open files in the console"
    ).add_argument
    add("inputs", nargs="+", metavar="INPUT", help=INPUT_HELP)

    add = commands.add_parser(
        "live", parents=[setup, window], help="connect to the devices of a profile"
    ).add_argument
    add("profile", nargs="?", metavar="PROFILE", help="a file or a saved name; else, the dialog")
    add("--no-record", action="store_true", help="record no session")

    add = commands.add_parser(
        "simulate", parents=[settings], help="serve a scenario as real devices"
    ).add_argument
    add("name", nargs="?", default="bridge", metavar="NAME", help="a demo or a scenario file")
    add("--profile", type=Path, metavar="FILE.toml", help="where to write the profile")
    add("--via", choices=("serial", "tcp", "udp"), help="for every device but the radar")
    add(
        "--radar",
        choices=("BR24", "3G", "4G", "HALO20", "HALO24"),
        default="HALO24",
        help="the model",
    )
    add("--transmit", action="store_true", help="the radar transmits from the start")
    add(
        "--interface",
        default="",
        metavar="NAME",
        help="the radar multicasts here, and not on loopback",
    )
    add("--until", type=_seconds, default=math.inf, metavar="SECONDS", help="stop after this long")

    add = commands.add_parser(
        "run", parents=[setup], help="estimate without a window, at full speed"
    ).add_argument
    add("inputs", nargs="+", metavar="INPUT", help=INPUT_HELP)
    add("--out", type=Path, required=True, metavar="DIR", help="the folder for the results")
    add("--accept-paths", action="store_true", help="stand in for the operator (simulations only)")
    add(
        "--until",
        type=_seconds,
        default=math.inf,
        metavar="SECONDS",
        help="stop this long after the start",
    )

    add = commands.add_parser("info", help="say what a file holds").add_argument
    add("input", metavar="INPUT", help=INPUT_HELP)
    add("--json", action="store_true", help="as JSON, for a script")

    commands.add_parser("settings", help="print every setting, as a file for --config")
    return parser
