"""The hypotheses as a tree for the operator, and the operator's verdicts on them.

Below the root hang the likeliest world and each cluster that is in doubt, the latter with its
rival hypotheses. Clusters are independent, so the rivals of each add up to one.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from core.geometry import Floats, Point
from core.hypotheses import Hypothesis, HypothesisTree, Verdict
from core.sketch import Ellipse, Ink, Line, Shape, Spot
from core.world.beliefs import Beliefs
from core.world.census import Census, WorldObject
from core.world.hypotheses import scramble
from core.world.names import BELIEVED

TREE, ROOT, BEST = "World", "all", "best"
MOST_DOUBTS, MOST_RIVALS = 4, 4
WORTH_SHOWING = 0.002  # probability of a rival
WORTH_NAMING = 0.1  # existence of an anchor
RULED_OUT = 1e-3  # the odds that a rejected hypothesis is held to, so that it can be taken back


def keys(beliefs: Beliefs) -> list[str]:
    """For each hypothesis a key that its likeliest child inherits."""
    members = beliefs.hypotheses.members
    sums = (scramble(beliefs.anchors.life.branch)[members] * (members >= 0)).sum(1)
    names = _doubt_keys(beliefs)
    return [
        f"{total:x}" if total else f"{names[cluster]}/none"
        for total, cluster in zip(sums.tolist(), beliefs.hypotheses.cluster.tolist(), strict=True)
    ]


def _doubt_keys(beliefs: Beliefs) -> list[str]:
    """For each cluster, after its oldest anchor."""
    members, symbols = beliefs.hypotheses.members, beliefs.anchors.life.symbol
    held = np.where(members >= 0, symbols[members], np.iinfo(int).max)
    return [f"doubt {held[span].min()}" for span in beliefs.hypotheses.spans()]


class Verdicts:
    """A verdict stands for as long as its hypothesis does."""

    def __init__(self) -> None:
        self.standing: dict[str, Verdict] = {}
        self._pressed: dict[str, float] = {}  # what each probability has been multiplied by

    def judge(self, beliefs: Beliefs, key: str, verdict: Verdict | None) -> None:
        """A verdict on a cluster is one on its likeliest hypothesis.

        To confirm the likeliest world settles every doubt; to rule it out overturns the greatest.
        """
        own, hypotheses = keys(beliefs), beliefs.hypotheses
        sureness = hypotheses.probability[hypotheses.starts]
        meant = sureness < 1 - WORTH_SHOWING
        if verdict == "ruled out":
            meant = (sureness == sureness.min(initial=1)) & (sureness < 1)
        named = [key]
        for span, doubt, open_ in zip(hypotheses.spans(), _doubt_keys(beliefs), meant, strict=True):
            if key == doubt or (key in (ROOT, BEST) and (open_ or not verdict)):
                named += [own[span.start]] if verdict else own[span]
            if verdict == "confirmed" and set(named) & set(own[span]):
                self.standing = {k: v for k, v in self.standing.items() if k not in own[span]}
        for one in named:
            self.standing.pop(one, None)
            if verdict:
                self.standing[one] = verdict
        beliefs.reweigh(np.array([1 / self._pressed.get(one, 1.0) for one in own]))
        self._pressed = {}
        self.enforce(beliefs)

    def enforce(self, beliefs: Beliefs) -> None:
        if not self.standing:
            return
        own, probability = keys(beliefs), beliefs.hypotheses.probability
        self.standing = {key: verdict for key, verdict in self.standing.items() if key in own}
        said = np.array([self.standing.get(key, "") for key in own])
        factors = np.ones(len(own))
        for span in beliefs.hypotheses.spans():
            confirmed = said[span] == "confirmed"
            allowed = confirmed if confirmed.any() else said[span] != "ruled out"
            if allowed.any():
                ceiling = RULED_OUT * probability[span][allowed].max()
                factors[span] = np.where(allowed, 1, np.minimum(ceiling / probability[span], 1))
        pressed = zip(own, factors.tolist(), strict=True)
        self._pressed = {key: max(self._pressed.get(key, 1.0) * f, 1e-30) for key, f in pressed}
        beliefs.reweigh(factors)


def grow(
    beliefs: Beliefs, census: Census, detections: Sequence[Point], verdicts: Verdicts
) -> HypothesisTree:
    hypotheses, existence = beliefs.hypotheses, beliefs.anchors.life.existence
    own, doubts, spans = keys(beliefs), _doubt_keys(beliefs), hypotheses.spans()
    worlds = [[leaf for leaf in row if leaf >= 0] for row in hypotheses.members.tolist()]
    best, sureness = hypotheses.best().tolist(), hypotheses.probability[hypotheses.starts]
    teller = _Teller(census, existence, detections)

    shown: dict[int, tuple[list[int], set[int]]] = {}  # rivals, and the leaves that they differ in
    for cluster in sureness.argsort(kind="stable").tolist():
        rivals = [
            index
            for place, index in enumerate(range(spans[cluster].start, spans[cluster].stop))
            if (place < MOST_RIVALS and hypotheses.probability[index] >= WORTH_SHOWING)
            or own[index] in verdicts.standing
        ] or [spans[cluster].start]
        sets = [set(worlds[index]) for index in rivals]
        differing = set.union(*sets) - set.intersection(*sets)
        if any(own[index] in verdicts.standing for index in rivals):
            shown[cluster] = rivals, differing or sets[0]
        elif len(shown) < MOST_DOUBTS and any(existence[list(differing)] > WORTH_NAMING):
            shown[cluster] = rivals, differing

    sketch, story = teller.sketch(best, best), teller.story(best, range(len(detections)))
    text = f"{len(worlds)} hypotheses in {len(spans)} independent clusters. The likeliest is shown."
    nodes = [
        Hypothesis(ROOT, None, "All worlds", 1.0, text, sketch),
        Hypothesis(BEST, ROOT, "The likeliest world", float(sureness.prod()), story, sketch),
    ]
    for cluster in sorted(shown, key=lambda cluster: (len(doubts[cluster]), doubts[cluster])):
        (rivals, differing), first = shown[cluster], worlds[spans[cluster].start]
        rest = [leaf for leaf in best if leaf not in first]
        taken = {census.objects[leaf].detection for index in rivals for leaf in worlds[index]}
        contested = [index for index in range(len(detections)) if index in taken]
        named = sorted({one.name for leaf in differing if (one := census.objects[leaf]).number})
        title = f"{_listed(named) or 'Something new'}?"
        text = "The rivals below are weighed independently of all other objects."
        nodes.append(Hypothesis(doubts[cluster], ROOT, title, 1, text, teller.sketch(best, first)))
        nodes += [
            Hypothesis(
                own[index],
                doubts[cluster],
                teller.title([leaf for leaf in worlds[index] if leaf in differing]),
                float(hypotheses.probability[index]),
                teller.story(worlds[index], contested),
                teller.sketch(rest + worlds[index], worlds[index]),
                verdict=verdicts.standing.get(own[index]),
            )
            for index in rivals
        ]
    return HypothesisTree(TREE, tuple(nodes), BEST)


class _Teller:
    """Puts a set of leaves into words and shapes. Detections are counted from 1."""

    def __init__(self, census: Census, existence: Floats, detections: Sequence[Point]) -> None:
        self._objects, self._existence, self._detections = census.objects, existence, detections

    def title(self, leaves: list[int]) -> str:
        def brief(one: WorldObject) -> str:
            if one.detection is None:
                return f"{one.name} {one.state}"
            return f"{one.name} {'in' if one.state == 'merged' else 'is'} D{one.detection + 1}"

        real = [self._objects[leaf] for leaf in leaves if self._existence[leaf] > WORTH_NAMING]
        return _listed([brief(one) for one in sorted(real, key=_age)]) or "Nothing there"

    def story(self, leaves: list[int], detections: Iterable[int]) -> str:
        lines = []
        for detection in detections:
            takers = [leaf for leaf in leaves if self._objects[leaf].detection == detection]
            names = " and ".join(map(self._chance, takers)) or "clutter"
            lines.append(f"Detection D{detection + 1}: {names}{' together' * (len(takers) > 1)}")
        for leaf in sorted(leaves, key=lambda leaf: _age(self._objects[leaf])):
            one = self._objects[leaf]
            if one.detection is None and self._existence[leaf] > WORTH_NAMING:
                x, y = one.position
                lines.append(
                    f"Not detected: {self._chance(leaf)}, last known at ({x:.2f}, {y:.2f})"
                )
        return "\n".join(lines)

    def sketch(self, leaves: list[int], stressed: list[int]) -> tuple[Shape, ...]:
        shapes: list[Shape] = []
        for leaf in leaves:
            one = self._objects[leaf]
            if self._existence[leaf] > BELIEVED and one.state != "lost":
                ink: Ink = (one.number or "accent") if leaf in stressed else "muted"
                name = one.name
                if one.detection is not None and leaf in stressed:
                    ends = np.array([self._detections[one.detection], one.position])
                    shapes.append(Line(ends, ink))
                    name += f" (D{one.detection + 1})"
                shapes += [
                    Ellipse(one.position, one.covariance, ink),
                    Spot(one.position, name, ink),
                ]
        return tuple(shapes)

    def _chance(self, leaf: int) -> str:
        one, existence = self._objects[leaf], self._existence[leaf]
        if existence > 0.95:
            return one.name
        return (
            f"{one.name} ({existence:.0%}, else {'gone' if one.detection is None else 'clutter'})"
        )


def _age(one: WorldObject) -> float:
    return one.number or np.inf


def _listed(parts: list[str]) -> str:
    return ", ".join(parts[:3]) + (", …" if parts[3:] else "")
