"""One source per quantity, by priority, with fail-over."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

LEAST_SILENCE = 1.0  # s before a source is given up, however often it spoke
MISSED_REPORTS = 2.5
MOST_SOURCES = 64

Choice = Literal["ignore", "same", "better", "equal", "worse"]


@dataclass
class _Source:
    quality: int
    heard: float
    interval: float = 1.0  # s; the longest recent silence


class Selector:
    """Keeps to its source until a better one speaks or its own falls silent."""

    def __init__(self) -> None:
        self.current: str | None = None
        self._sources: dict[str, _Source] = {}

    def choose(self, time: float, name: str, quality: int, preferred: Sequence[str]) -> Choice:
        """Whether to use this report, and if its source takes over, how it compares.

        The operator's preference counts first, and then `quality`, of which less is better.
        """
        if name not in self._sources and len(self._sources) >= MOST_SOURCES:
            return "ignore"
        source = self._sources.setdefault(name, _Source(quality, time))
        source.interval = min(max(time - source.heard, 0.8 * source.interval), 2.0)
        source.quality, source.heard = quality, time
        if self.current is None:
            self.current = name
            return "better"
        if name == self.current:
            return "same"
        mine, theirs = self._rank(self.current, preferred), self._rank(name, preferred)
        held = self._sources[self.current]
        silent = time - held.heard > max(LEAST_SILENCE, MISSED_REPORTS * held.interval)
        if theirs >= mine and not silent:
            return "ignore"
        self.current = name
        return "better" if theirs < mine else "equal" if theirs == mine else "worse"

    def _rank(self, name: str, preferred: Sequence[str]) -> tuple[int, int]:
        places = (place for place, part in enumerate(preferred) if part.lower() in name.lower())
        return next(places, len(preferred)), self._sources[name].quality
