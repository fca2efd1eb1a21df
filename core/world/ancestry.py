"""How the likeliest world came about: the latest doubts that were settled, and what came and went.

The hypotheses keep no past of their own. A few times a second each new doubt is put into words, and
its leaves are then followed through their descendants until only one rival's are left.
"""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.geometry import Floats, Ints, Point
from core.world.beliefs import Beliefs
from core.world.census import Census
from core.world.doubts import Account, Doubt, Teller, doubts
from core.world.names import Names

MOST_STEPS = 4
MOST_FOLLOWED = 3  # doubts at a time
REVIEW = 0.5  # s between two looks at the doubts; briefer ones may go unrecorded
SERIOUS = 0.02  # probability of a rival, from which its doubt is followed
SETTLED = 0.002  # and below which that is over


class Step(NamedTuple):
    """Something that the likeliest world took in, with the rivals that were dropped for it."""

    number: int
    time: float
    kept: Account
    dropped: tuple[Account, ...] = ()


@dataclass
class _Followed:
    time: float
    doubt: Doubt
    accounts: list[Account]
    probabilities: list[float]
    ancestors: Ints  # of each present leaf, among the `leaves` of that time
    leaves: int

    def winner(self, marginals: Floats) -> int | None:
        """The rival that the present hypotheses descend from, once they all agree."""
        differing = self.doubt.differing
        heirs = np.bincount(self.ancestors, marginals, self.leaves)[differing]
        if (np.minimum(heirs, 1 - heirs) > SETTLED).any():
            return None
        holds = [[leaf in world for leaf in differing] for world in self.doubt.worlds]
        return int(np.argmax(np.equal(holds, heirs > 0.5).sum(axis=1)))

    def outcome(self, winner: int, time: float) -> tuple[Account, tuple[Account, ...]]:
        told = []
        for index, (one, chance) in enumerate(zip(self.accounts, self.probabilities, strict=True)):
            fate = "won" if index == winner else "was dropped"
            text = f"It had {chance:.0%} then, and {fate} {time - self.time:.1f} s later."
            told.append(one._replace(story=f"{text}\n{one.story}"))
        return told.pop(winner), tuple(told)


class Ancestry:
    def __init__(self) -> None:
        self.steps: deque[Step] = deque(maxlen=MOST_STEPS)  # the latest last
        self._count = 0
        self._followed: list[_Followed] = []
        self._objects: dict[int, str] = {}  # the names at the latest review, by number
        self._reviewed = -math.inf

    def follow(
        self, beliefs: Beliefs, names: Names, detections: Sequence[Point], time: float
    ) -> None:
        """Call after each look."""
        for one in self._followed:
            one.ancestors = one.ancestors[beliefs.parents]
        if abs(time - self._reviewed) < REVIEW:
            return
        self._reviewed = time
        self._settle(beliefs, time)
        change, fresh = self._change(names), self._fresh(beliefs)
        if not (change or fresh):
            return
        teller = Teller(beliefs, Census.of(beliefs, names.numbers), detections)
        if change:
            self._add(time, teller.likeliest(change))
        leaves = beliefs.anchors.leaves
        for doubt in fresh:
            chances = beliefs.hypotheses.probability[doubt.rivals].tolist()
            self._followed.append(
                _Followed(time, doubt, teller.rivals(doubt), chances, np.arange(leaves), leaves)
            )

    def _settle(self, beliefs: Beliefs, time: float) -> None:
        marginals = beliefs.hypotheses.marginals(beliefs.anchors.leaves)
        followed, self._followed = self._followed, []
        for one in followed:
            if (winner := one.winner(marginals)) is None:
                self._followed.append(one)
            else:
                self._add(one.time, *one.outcome(winner, time))

    def _fresh(self, beliefs: Beliefs) -> list[Doubt]:
        """The serious doubts that are no sequel to one that is being followed."""
        fresh = [
            doubt
            for doubt in doubts(beliefs, SERIOUS)
            if not any(
                set(one.ancestors[doubt.differing].tolist()) & set(one.doubt.differing)
                for one in self._followed
            )
        ]
        return fresh[: MOST_FOLLOWED - len(self._followed)]

    def _change(self, names: Names) -> str:
        """The objects that have come and gone since the last review, in words."""
        before = self._objects
        self._objects = {
            number: f"{label} {number}" for number, (_, label) in names.believed().items()
        }
        come = [name for number, name in self._objects.items() if number not in before]
        gone = [name for number, name in before.items() if number not in self._objects]
        parts = (
            f"{found[0] if len(found) == 1 else f'{len(found)} objects'} {verb}"
            for found, verb in ((come, "found"), (gone, "gone"))
            if found
        )
        return ", ".join(parts)

    def _add(self, time: float, kept: Account, dropped: tuple[Account, ...] = ()) -> None:
        self._count += 1
        self.steps.append(Step(self._count, time, kept, dropped))
