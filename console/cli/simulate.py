"""`crossfix simulate`: a scenario as devices, whose cables can be pulled from the keyboard."""

import argparse
import contextlib
import os
import signal
import tempfile
import threading
from pathlib import Path

from console.cli.options import read_overrides
from core.errors import InputError
from core.settings import Settings
from devices.inputs import open_inputs
from devices.links.profiles import is_profile, profile_text, read_profile, write_profile
from devices.simulators.served.rig import TITLE, Options, Rig


def simulate(arguments: argparse.Namespace) -> int:
    name, stop = arguments.name, threading.Event()
    named = Path(name).is_file() or Path(name).suffix or name.startswith("demo:")
    source = open_inputs([name if named else f"demo:{name}"]).source
    settings = Settings().changed(source.defaults).changed(read_overrides(arguments))
    options = Options(arguments.via, arguments.radar, arguments.interface, arguments.transmit)
    if arguments.profile and arguments.profile.exists() and not _is_ours(arguments.profile):
        raise InputError(f"{arguments.profile}: not a simulation's profile, so it is left as it is")
    with (
        tempfile.TemporaryDirectory(prefix="crossfix-") as folder,
        contextlib.closing(Rig(source, settings, Path(folder), options)) as rig,
    ):
        path = (arguments.profile or Path(folder) / "profile.toml").absolute()
        write_profile(profile := rig.profile(path), path)
        names = ", ".join(device.name for device in profile.devices)
        print(profile_text(profile))
        print(f"# To pull a cable or plug it in, type its name ({names}). Ctrl+C stops.")
        print(f'# Connect with: crossfix live "{path}"', flush=True)
        signal.signal(signal.SIGTERM, lambda *_: stop.set())
        if hasattr(signal, "SIGTTIN"):  # or reading the keyboard would halt a background job
            signal.signal(signal.SIGTTIN, signal.SIG_IGN)
        threading.Thread(target=_read_keyboard, args=(rig,), daemon=True).start()
        rig.serve(stop, arguments.until)
    print("# The scenario has ended.")
    return 0


def _is_ours(path: Path) -> bool:
    return is_profile(path) and read_profile(path).name.startswith(TITLE)


def _read_keyboard(rig: Rig) -> None:
    """Unbuffered, because a thread that waits in `sys.stdin` aborts the interpreter's exit."""
    with contextlib.suppress(OSError):
        while typed := os.read(0, 1024):
            for name in typed.decode(errors="replace").split():
                rig.toggle(name, lambda text: print(f"# {text}", flush=True))
