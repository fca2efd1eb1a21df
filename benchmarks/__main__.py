"""Run the benchmarks that are named, or all of them, and print each figure beside its goal."""

import importlib
import sys
import time
from pathlib import Path

from benchmarks.harness import Figure, NoDataError


def describe(figure: Figure) -> str:
    bounds = ((">=", figure.at_least), ("<=", figure.at_most))
    goal = " and ".join(f"{sign} {bound:g}" for sign, bound in bounds if bound is not None)
    verdict = f"{'met' if figure.met else 'MISSED'} ({goal})" if goal else ""
    return f"  {figure.name:<64} {figure.value:>9.4g} {figure.unit:<6} {verdict}".rstrip()


def main(names: list[str]) -> int:
    files = sorted(Path(__file__).parent.glob("*.py"))
    every = [file.stem for file in files if "\ndef measure(" in file.read_text(encoding="utf-8")]
    missed = 0
    for name in names or every:
        print(name, flush=True)
        start = time.monotonic()
        try:
            for figure in importlib.import_module(f"benchmarks.{name}").measure():
                print(describe(figure), flush=True)
                missed += not figure.met
        except NoDataError as reason:
            print(f"  skipped: {reason}")
        print(f"  ({(time.monotonic() - start) / 60:.1f} min)", flush=True)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
