"""The clusters whose hypotheses disagree, and each of those hypotheses in words and shapes."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from core.geometry import Point
from core.sketch import Ellipse, Ink, Line, Shape, Sketch, Spot
from core.world.beliefs import Beliefs
from core.world.census import Census, WorldObject, ink_of
from core.world.names import BELIEVED

MOST_RIVALS = 3  # of one doubt, the likeliest among them
WORTH_NAMING = 0.1  # existence of an anchor


class Doubt(NamedTuple):
    """Rival hypotheses of one cluster, the likeliest first."""

    rivals: list[int]
    worlds: list[list[int]]  # the leaves of each
    differing: list[int]  # the leaves that are worth naming, and that not all of them hold


class Account(NamedTuple):
    """A hypothesis as the operator meets it."""

    title: str
    story: str
    sketch: Sketch


def doubts(beliefs: Beliefs, least: float, judged: Collection[int] = ()) -> list[Doubt]:
    """Where a rival has at least that probability, or has been judged; the gravest first."""
    hypotheses, existence = beliefs.hypotheses, beliefs.anchors.life.existence
    sureness, spans, found = hypotheses.probability[hypotheses.starts], hypotheses.spans(), []
    likely = (hypotheses.probability >= least).tolist()
    for cluster in sureness.argsort(kind="stable").tolist():
        first, *others = range(spans[cluster].start, spans[cluster].stop)
        rivals = [first, *(one for one in others[: MOST_RIVALS - 1] if likely[one])]
        rivals += [one for one in others if one in judged and one not in rivals]
        has_verdict = any(one in judged for one in rivals)
        if len(rivals) > 1 or has_verdict:
            worlds = [row[row >= 0].tolist() for row in hypotheses.members[rivals]]
            sets = list(map(set, worlds))
            leaves = set.union(*sets) - set.intersection(*sets) or sets[0]
            differing = sorted(leaf for leaf in leaves if existence[leaf] > WORTH_NAMING)
            if differing or has_verdict:
                found.append(Doubt(rivals, worlds, differing))
    return found


class Teller:
    """Gives accounts of the present hypotheses. Detections are counted from 1."""

    def __init__(self, beliefs: Beliefs, census: Census, detections: Sequence[Point]) -> None:
        self._objects, self._symbols, self._detections = census.objects, census.symbols, detections
        self._existence = beliefs.anchors.life.existence
        self._best: list[int] = beliefs.hypotheses.best().tolist()

    def likeliest(self, title: str) -> Account:
        story = self._story(self._best, range(len(self._detections)))
        return Account(title, story, self._sketch(self._best, self._best))

    def rivals(self, doubt: Doubt) -> list[Account]:
        """Each is drawn among the likeliest of all other objects."""
        rest = [leaf for leaf in self._best if leaf not in doubt.worlds[0]]
        taken = {self._objects[leaf].detection for world in doubt.worlds for leaf in world}
        contested = [index for index in range(len(self._detections)) if index in taken]
        accounts: list[Account] = []
        titles: list[str] = []
        for world in doubt.worlds:
            title = self._title(world, doubt)
            titles.append(title)
            if (way := titles.count(title)) > 1:
                title += ", by another way" if way == 2 else ", by yet another way"
            story, sketch = self._story(world, contested), self._sketch(rest + world, world)
            accounts.append(Account(title, story, sketch))
        return accounts

    def _title(self, world: list[int], doubt: Doubt) -> str:
        """What sets a rival apart. A detection is named only where an object has a choice."""

        def brief(leaf: int) -> str:
            one = self._objects[leaf]
            if one.number is None:
                return one.name
            versions = (own for own in doubt.differing if self._symbols[own] == self._symbols[leaf])
            choices = {self._objects[own].detection for own in versions} - {None}
            if one.detection is None or len(choices) == 1:
                return f"{one.name} {one.state}"
            return f"{one.name} {'in' if one.state == 'merged' else 'is'} D{one.detection + 1}"

        own = [leaf for leaf in world if leaf in doubt.differing]
        own.sort(key=lambda leaf: self._objects[leaf].number or 0)
        return ", ".join(map(brief, own)) or "nothing there"

    def _story(self, leaves: list[int], detections: Iterable[int]) -> str:
        lines = []
        for detection in detections:
            takers = [leaf for leaf in leaves if self._objects[leaf].detection == detection]
            names = " and ".join(map(self._chance, takers)) or "clutter"
            lines.append(f"Detection D{detection + 1}: {names}{' together' * (len(takers) > 1)}")
        for leaf in sorted(leaves, key=lambda leaf: _age(self._objects[leaf])):
            one = self._objects[leaf]
            if one.detection is None and self._existence[leaf] > WORTH_NAMING:
                x, y = one.position
                lines.append(f"Not detected: {self._chance(leaf)}, last at ({x:.2f}, {y:.2f})")
        return "\n".join(lines)

    def _sketch(self, leaves: list[int], stressed: list[int]) -> Sketch:
        real = [leaf for leaf in leaves if self._existence[leaf] > BELIEVED]
        taken = {self._objects[leaf].detection for leaf in real}
        shapes: list[Shape] = [
            Spot(place, f"D{index + 1}", "muted")
            for index, place in enumerate(self._detections)
            if index not in taken
        ]
        for leaf in real:
            one = self._objects[leaf]
            if one.state != "lost":
                ink: Ink = ink_of(one) if leaf in stressed else "muted"
                name = one.name
                if one.detection is not None and leaf in stressed:
                    shapes.append(
                        Line(np.array([self._detections[one.detection], one.position]), ink)
                    )
                    name += f" (D{one.detection + 1})"
                shapes += [
                    Ellipse(one.position, one.covariance, ink),
                    Spot(one.position, name, ink),
                ]
        return tuple(shapes)

    def _chance(self, leaf: int) -> str:
        one, existence = self._objects[leaf], self._existence[leaf]
        otherwise = "gone" if one.detection is None else "clutter"
        return one.name if existence > 0.95 else f"{one.name} ({existence:.0%}, else {otherwise})"


def _age(one: WorldObject) -> float:
    return one.number or np.inf
