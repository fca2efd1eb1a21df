"""From arguments to a command. Heavy modules are imported only by the command that needs them."""

import argparse
import io
import sys
from collections.abc import Sequence

from console.cli.arguments import build_parser
from console.home import start_log
from core.errors import InputError

BAD_INPUT, INTERRUPTED = 2, 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit code."""
    try:
        return _dispatch(build_parser().parse_args(argv))
    except (InputError, OSError) as error:
        print(f"crossfix: {' '.join(str(error).splitlines())}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("crossfix: interrupted", file=sys.stderr)
        return INTERRUPTED


def _dispatch(arguments: argparse.Namespace) -> int:
    start_log()
    if isinstance(sys.stdout, io.TextIOWrapper):  # a ship's name must not stop an ASCII terminal
        sys.stdout.reconfigure(errors="replace")
    if arguments.command in ("run", "info", "settings") or getattr(arguments, "list", False):
        from console.cli import terminal

        return terminal.COMMANDS[arguments.command](arguments)
    if arguments.command == "simulate":
        from console.cli.simulate import simulate

        return simulate(arguments)
    from console.cli import desktop

    return desktop.launch(arguments)
