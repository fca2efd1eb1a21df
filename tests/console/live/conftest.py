import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from devices.links.profiles import read_profile

PATIENCE = 60_000  # ms


class Simulator:
    """`crossfix simulate`, in a process of its own."""

    def __init__(self, arguments):
        self.process = subprocess.Popen(
            [sys.executable, "-m", "console", "simulate", *arguments],
            env=os.environ | {"PYTHONPATH": str(Path(__file__).parents[3])},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            encoding="utf-8",
        )
        offers = (re.search('crossfix live "(.*)"', line) for line in self.process.stdout)
        self.path = Path(next(filter(None, offers))[1])
        self.profile = read_profile(self.path)

    def toggle(self, *names):
        print(*names, file=self.process.stdin, flush=True)
        return [self.process.stdout.readline() for _ in names]


@pytest.fixture
def simulate():
    started = []
    yield lambda *arguments: started.append(Simulator(arguments)) or started[-1]
    for one in started:
        one.process.terminate()
        one.process.communicate()


@pytest.fixture
def until(qtbot):
    return lambda condition: qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE)
