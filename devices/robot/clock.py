"""The robot's own clock, related to the clock of the packets."""

import math

DRIFT = 0.01  # s/s that a robot's clock may lose; a ceramic resonator loses half of that
STEP = 2.0  # s behind, from which a clock may have been set back
STEP_LINES = 5  # lines in a row that must be that far behind to prove it


class RobotClock:
    """The offset between the clocks is that of the line which arrived soonest.

    A line that was held up therefore keeps its true age, and so does a backlog. Only a clock that
    steps back and stays there, as after a restart, is followed.
    """

    def __init__(self) -> None:
        self.restarts = 0
        self._offset = math.inf
        self._last_stamp = -math.inf
        self._last_arrival = math.inf
        self._behind = 0
        self._leapt = True

    def convert(self, stamp: float, arrival: float) -> float:
        """When a line that was stamped so was sent, on the clock of `arrival`."""
        self._offset += DRIFT * min(max(arrival - self._last_arrival, 0.0), STEP)
        offset = arrival - stamp
        if offset < self._offset - STEP and not self._leapt:  # one damaged stamp moves nothing
            self._leapt = True
            return arrival
        self._leapt = False
        if offset - self._offset < STEP:
            self._behind = 0
        elif self._behind or stamp < self._last_stamp:
            self._behind += 1
        if self._behind >= STEP_LINES:
            self._offset, self._behind = offset, 0
            self.restarts += 1
        self._last_stamp, self._last_arrival = stamp, arrival
        if offset <= self._offset + 1e-6:
            self._offset = offset
            return arrival
        return stamp + self._offset
