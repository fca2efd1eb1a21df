"""Progress in the terminal."""

import shutil
import sys
import threading

from console.runtime.loading import compiling

PERIOD = 0.25  # s
SPINNER = "|/-\\"


class Progress:
    """One line that rewrites itself, on a terminal only. Call it with what is being done.

    A thread draws it, so that it also moves while a large file is read or a kernel compiled.
    """

    def __init__(self, text: str) -> None:
        self._text = text
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._work, name="progress", daemon=True)

    def __call__(self, text: str) -> None:
        self._text = text

    def __enter__(self) -> "Progress":
        if sys.stderr.isatty():
            self._thread.start()
        return self

    def __exit__(self, *error: object) -> None:
        self._done.set()
        if self._thread.is_alive():
            self._thread.join()

    def _work(self) -> None:
        turn = 0
        while not self._done.wait(PERIOD):
            turn += 1
            text = "Compiling an estimator, this once" if compiling() else self._text
            _draw(f"{SPINNER[turn % len(SPINNER)]} {text}")
        if turn:
            _draw("")


def _draw(text: str) -> None:
    width = shutil.get_terminal_size().columns - 1
    print(f"\r{text:<{width}.{width}}\r", end="", file=sys.stderr, flush=True)
