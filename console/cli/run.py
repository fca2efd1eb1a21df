"""`crossfix run`: estimation without a window."""

import argparse
import contextlib
import sys
from pathlib import Path

from console.cli.options import open_named
from console.cli.progress import Progress
from console.runtime import Run, run_to_folder
from console.runtime.batch import RESULT_FILES
from core.errors import InputError


def run(arguments: argparse.Namespace) -> int:
    folder: Path = arguments.out
    earlier = [name for name in RESULT_FILES if (folder / name).is_file()]
    for path in map(Path, (*arguments.inputs, *arguments.map)):
        if path.is_file() and any(path.samefile(folder / name) for name in earlier):
            raise InputError(f"{path}: the results could overwrite it; choose another --out")
    with (
        Progress(f"Reading {', '.join(arguments.inputs)}") as progress,
        contextlib.closing(Run(*open_named(arguments.inputs, arguments))) as job,
    ):

        def report(seconds: float) -> None:
            progress(f"{job.source.how_far(seconds)}; Ctrl+C stops and keeps the results")

        if arguments.record:
            job.record(arguments.record)
        summary = run_to_folder(job, folder, arguments.until, arguments.accept_paths, report)
    for warning in summary["warnings"]:
        print(f"warning: {warning}", file=sys.stderr)
    if stale := [name for name in earlier if name not in summary["files"]]:
        print(f"warning: left from an earlier run: {', '.join(stale)}", file=sys.stderr)
    files = ", ".join(summary["files"])
    print(f"{job.source.title}: {summary['seconds']:.1f} s of input. In {folder}: {files}")
    return 0
