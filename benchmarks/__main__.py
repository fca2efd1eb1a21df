"""Run the benchmarks that are named, or all of them, and print each figure beside its goal."""

import importlib
import subprocess
import sys
import time
from pathlib import Path

from benchmarks.harness import Figure, NoDataError


def describe(figure: Figure) -> str:
    bounds = ((">=", figure.at_least), ("<=", figure.at_most))
    goal = " and ".join(f"{sign} {bound:g}" for sign, bound in bounds if bound is not None)
    verdict = f"{'met' if figure.met else 'MISSED'} ({goal})" if goal else ""
    return f"  {figure.name:<64} {figure.value:>9.4g} {figure.unit:<6} {verdict}".rstrip()


def run(name: str) -> bool:
    """Whether one benchmark met all its goals."""
    print(name, flush=True)
    start, met = time.monotonic(), True
    try:
        for figure in importlib.import_module(f"benchmarks.{name}").measure():
            print(describe(figure), flush=True)
            met &= bool(figure.met)
    except NoDataError as reason:
        print(f"  skipped: {reason}")
    print(f"  ({(time.monotonic() - start) / 60:.1f} min)", flush=True)
    return met


def main(names: list[str]) -> int:
    """Each has a process of its own, so that none is charged for another's memory."""
    if len(names) == 1:
        return 0 if run(names[0]) else 1
    files = sorted(Path(__file__).parent.glob("*.py"))
    every = [file.stem for file in files if "\ndef measure(" in file.read_text(encoding="utf-8")]
    codes = [subprocess.call([sys.executable, "-m", "benchmarks", name]) for name in names or every]
    return 1 if any(codes) else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
