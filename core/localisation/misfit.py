"""How much of what one sensor sees is not on the map, as a rule and of late."""

from collections.abc import Sequence

from scipy.special import bdtrc

LONG_MEMORY, SHORT_MEMORY = 300, 20  # features
MOST_CLUTTER = 0.8
POOR_FIT = 0.35  # share of the usual matches that must be missing for the pose to be doubted
DOUBT_FEATURES = 3  # in one look, so that a new candidate can prove itself at once
SURPRISE = 0.05  # chance of so many misfits in one look, below which that look is suspect


class Misfit:
    def __init__(self) -> None:
        self.surprised = False  # by the latest look
        self._usual = self._recent = 0.0
        self._count = 0

    def clutter(self, least: float) -> float:
        return max(min(self._usual, MOST_CLUTTER), least)

    def take_doubt(self, features: int, least: float) -> bool:
        """Whether to search now. A wrong pose can live for long on one lucky match."""
        usual = self.clutter(least)
        doubt = features >= DOUBT_FEATURES and self._recent > usual + POOR_FIT * (1 - usual)
        self._recent = usual if doubt else self._recent
        return doubt

    def add(self, used: Sequence[bool], least: float, trusted: bool) -> None:
        """Take the outcome of each feature of a look."""
        missed = len(used) - sum(used)
        self.surprised = bool(bdtrc(missed - 1, len(used), self.clutter(least)) < SURPRISE)
        for one in used:
            self._recent += (1 - one - self._recent) / SHORT_MEMORY
            if trusted:
                self._count += 1
                self._usual += (1 - one - self._usual) / min(
                    self._count + SHORT_MEMORY, LONG_MEMORY
                )
