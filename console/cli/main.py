"""From arguments to a command. Heavy modules are imported only by the command that needs them."""

import argparse
import io
import os
import sys
from collections.abc import Sequence

from console.cli.arguments import build_parser
from console.home import start_log
from console.processors import use_one_blas_thread
from core.errors import InputError

BAD_INPUT, INTERRUPTED = 2, 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit code."""
    use_one_blas_thread()
    try:
        code = _dispatch(build_parser().parse_args(argv))
        sys.stdout.flush()
        return code
    except BrokenPipeError:  # as when the output goes to `head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (InputError, OSError) as error:
        text = str(error)
        if isinstance(error, OSError) and error.filename:
            text = f"{error.filename}: {error.strerror}"
        print(f"crossfix: {' '.join(text.splitlines())}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("crossfix: interrupted", file=sys.stderr)
        return INTERRUPTED


def _dispatch(arguments: argparse.Namespace) -> int:
    start_log()
    if isinstance(sys.stdout, io.TextIOWrapper):  # a ship's name must not stop an ASCII terminal
        sys.stdout.reconfigure(errors="replace")
    match arguments.command:
        case "run":
            from console.cli.run import run as command
        case "info":
            from console.cli.info import info as command
        case "simulate":
            from console.cli.simulate import simulate as command
        case "settings":
            return _list_settings()
        case "demo" if arguments.list:
            return _list_demos()
        case _:
            from console.cli.desktop import launch as command
    return command(arguments)


def _list_settings() -> int:
    from core.settings import Settings
    from devices.settings_file import settings_text

    sys.stdout.buffer.write(settings_text(Settings()).encode())
    return 0


def _list_demos() -> int:
    from devices.simulators.scenario import demos

    for name, scenario in demos().items():
        print(f"{name:<16}{scenario.summary}")
    return 0
