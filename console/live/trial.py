"""Trying devices out before connecting: their links run, and nothing is estimated or recorded."""

from collections.abc import Collection

from devices.links.link import Link
from devices.links.monitor import Monitor
from devices.links.profiles import Device


class Trial:
    def __init__(self) -> None:
        self.monitor = Monitor()
        self.links: dict[Device, Link] = {}
        self._stopped: list[Link] = []

    def run(self, devices: Collection[Device]) -> None:
        """Have links to exactly these. It does not wait for the others to close."""
        for device in self.links.keys() - devices:
            self._stopped.append(self.links.pop(device))
            self._stopped[-1].stop()
        for device in set(devices) - self.links.keys():
            self.links[device] = Link(device, lambda source, data: None, self.monitor)
            self.links[device].start()

    def close(self) -> None:
        """Waits until every port is free."""
        self.run(())
        while self._stopped:
            self._stopped.pop().join()
