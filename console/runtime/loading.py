"""Getting a run ready for the window."""

import contextlib
from collections.abc import Callable, Sequence
from typing import Any

import numba
from numba.core import event

from console.home import cache_folder
from console.runtime.batch import play_through
from console.runtime.reel import spool
from console.runtime.run import Run
from console.runtime.setup import Setup
from devices.inputs import join_inputs, open_input
from devices.packets import Packet, Source, Workspace
from devices.sessions import Session
from devices.simulators.scenario import demo_path, open_scenario
from devices.storage import write_atomically
from resources import FOLDER

# Demos, and the seconds of each, that between them call every kernel of a workspace.
REHEARSALS: dict[Workspace, dict[str, float]] = {
    "bridge": {"bridge": 25.0},
    "lab": {"localisation": 20.0, "table": 2.0, "roboflag": 2.0, "odour": 15.0},
}


class _Compiler(event.Listener):  # type: ignore[misc]
    """Knows whether a kernel is being compiled, in any thread."""

    def __init__(self) -> None:
        self.depth = 0
        event.register("numba:compile", self)

    def on_start(self, happening: Any) -> None:
        self.depth += 1

    def on_end(self, happening: Any) -> None:
        self.depth -= 1


_compiler = _Compiler()


def compiling() -> bool:
    return _compiler.depth > 0


def rehearse(source: Source, report: Callable[[str], None]) -> None:
    """Have the kernels ready now, so that none holds up the run later.

    That is done once after each installation, and always before going live.
    """
    rehearsals, stamp = (
        REHEARSALS[source.workspace],
        cache_folder() / f"{source.workspace}.compiled",
    )
    installation = f"{numba.__version__} {(FOLDER / '__init__.py').stat().st_mtime_ns}".encode()
    if source.mode != "live" and stamp.is_file() and stamp.read_bytes() == installation:
        return
    for number, (name, seconds) in enumerate(rehearsals.items()):
        run = Run(open_scenario(demo_path(name)))
        for _ in play_through(run, seconds, accept_paths=True):
            share = (number + run.pipeline.elapsed / seconds) / len(rehearsals)
            report(f"Compiling the estimators, which is slow the first time only: {share:.0%}")
    with contextlib.suppress(OSError):
        write_atomically(stamp, installation.decode())


def open_dropped(
    names: Sequence[str], post: Callable[[Packet], None] | None, report: Callable[[str], None]
) -> Run | None:
    """A run of those files; or, if they are only maps and routes, None once they are posted."""
    opened = [open_input(name) for name in names]
    packets = [one for one in opened if isinstance(one, Packet)]
    if post is not None and len(packets) == len(opened):
        for packet in packets:
            post(packet)
        return None
    inputs = join_inputs(opened, names[0])
    return seekable_run(inputs.source, Setup(extras=inputs.extras), report)


def seekable_run(source: Source, setup: Setup, report: Callable[[str], None]) -> Run:
    """A run whose source is a session if it is any kind of recording."""
    if source.mode == "replay" and not isinstance(source, Session):
        source = spool(source, setup, report)
    return Run(source, setup)
