import threading
import time

import pytest

from devices.links import radar, streams
from devices.links.link import Link
from devices.links.monitor import Monitor


def wait_for(condition, seconds=30):
    deadline, pause = time.monotonic() + seconds, threading.Event()
    while not (result := condition()):
        assert time.monotonic() < deadline, "timed out"
        pause.wait(0.01)
    return result


class Watched(Link):
    """A running link that keeps what it receives."""

    def __init__(self, device):
        self.received = []
        super().__init__(device, lambda source, data: self.received.append(data), Monitor())
        self.start()

    def says(self, state, words=""):
        return wait_for(lambda: self.status[0] == state and words in self.status[1])


@pytest.fixture
def until():
    return wait_for


@pytest.fixture
def link(monkeypatch):
    """Starts links that are quick to remark on silence."""
    for module, name in ((streams, "PATIENCE"), (radar, "PATIENCE"), (radar, "REPORT_PATIENCE")):
        monkeypatch.setattr(module, name, 0.3)
    monkeypatch.setattr(radar, "BEAT", 0.05)
    links = []
    yield lambda device: links.append(Watched(device)) or links[-1]
    for one in links:
        one.stop()
    for one in links:
        one.join()
