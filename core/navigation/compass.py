"""Own ship's heading at any recent moment, from whichever compass is best."""

import math
from bisect import bisect_left

import numpy as np

from core.geometry import Floats, wrap
from core.messages.marine import Heading, RateOfTurn
from core.navigation.selector import Selector
from core.settings.navigation import NavigationSettings

RADAR_SOURCE = "radar"
HISTORY = 10.0  # s, more than the slowest turn of an antenna
SETTLING = 0.6  # s to wait at the start, in case a better compass is about to speak
SLEW = math.radians(0.25)  # rad/s at which the step between two sources is eased out
FASTEST_TURN = math.radians(60)  # rad/s
SPIKE = math.radians(15)  # a step beyond the fastest turn that must be repeated to be believed
RATE_BASE = 0.8  # s over which the rate of turn is taken
LONGEST_GUESS = 1.5  # s for which that rate is carried forward


class Compass:
    """A change of source never shows as a step.

    The difference is eased out, or kept while a worse compass stands in for a better one.
    """

    def __init__(self) -> None:
        self.variation: float | None = None  # as received
        self.magnetic = False  # the heading is magnetic, because no variation is known
        self.selector = Selector()
        self._times: list[float] = []
        self._angles: list[float] = []  # unwrapped
        self._settled_at = math.inf
        self._correction = 0.0
        self._offset = 0.0
        self._slew = SLEW
        self._doubted = False
        self._gyro: RateOfTurn | None = None

    def add(self, heading: Heading, settings: NavigationSettings) -> None:
        time = heading.time
        quality = 4 * heading.relayed + 2 * heading.magnetic + (heading.source == RADAR_SOURCE)
        choice = self.selector.choose(time, heading.source, quality, settings.heading_sources)
        if choice == "ignore":
            return
        variation = (
            self.variation if settings.variation is None else -math.radians(settings.variation)
        )
        correction = (variation or 0.0) if heading.magnetic else 0.0
        stepped = choice != "same" or abs(correction - self._correction) > 1e-3
        self.magnetic, self._correction = heading.magnetic and variation is None, correction
        angle = heading.angle + correction
        if not self._times:
            best = quality == 0 and not settings.heading_sources
            self._settled_at = time if best else time + SETTLING
        if self.age(time) > settings.heading_timeout or (stepped and time < self._settled_at):
            self._times, self._angles, self._offset = [time], [angle], 0.0
            return
        if stepped:
            self._offset = wrap(self.at(time) - angle)
            self._slew = 0.0 if choice == "worse" else SLEW
        self._append(time, angle)

    def add_rate(self, rate: RateOfTurn) -> None:
        self._gyro = rate

    def age(self, time: float) -> float:
        """Seconds since the last heading; infinite if there never was one."""
        return time - self._times[-1] if self._times else math.inf

    def settled(self, time: float) -> bool:
        return time >= self._settled_at

    def at(self, time: float) -> float:
        if time < self._times[-1]:
            return float(self.along(np.array([time]))[0])
        return self._angles[-1] + self._rate() * min(time - self._times[-1], LONGEST_GUESS)

    def along(self, times: Floats) -> Floats:
        """Unwrapped headings: interpolated, and after the last report carried on at its rate."""
        ahead = np.minimum(np.maximum(times - self._times[-1], 0.0), LONGEST_GUESS)
        return np.asarray(np.interp(times, self._times, self._angles) + self._rate() * ahead)

    def _append(self, time: float, angle: float) -> None:
        elapsed = max(0.0, time - self._times[-1])
        self._offset -= math.copysign(min(abs(self._offset), self._slew * elapsed), self._offset)
        step = wrap(angle + self._offset - self._angles[-1])
        self._doubted = abs(step) > SPIKE + FASTEST_TURN * elapsed and not self._doubted
        if self._doubted:
            return
        self._times.append(self._times[-1] + elapsed)
        self._angles.append(self._angles[-1] + step)
        if time - self._times[0] > 1.5 * HISTORY:
            old = bisect_left(self._times, time - HISTORY)
            del self._times[:old], self._angles[:old]

    def _rate(self) -> float:
        if self._gyro is not None and self._times[-1] - self._gyro.time < LONGEST_GUESS:
            return self._gyro.rate
        base = max(0, bisect_left(self._times, self._times[-1] - RATE_BASE) - 1)
        elapsed = max(self._times[-1] - self._times[base], RATE_BASE)
        rate = (self._angles[-1] - self._angles[base]) / elapsed
        return max(-FASTEST_TURN, min(rate, FASTEST_TURN))
