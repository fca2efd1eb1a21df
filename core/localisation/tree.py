"""The belief as a hypothesis tree: searches, their candidates, and the branches of those."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from core.geometry import Floats, Ints
from core.hypotheses import Hypothesis, HypothesisTree
from core.localisation.bank import CANDIDATE, NUMBER, SEARCH, Bank
from core.localisation.belief import Belief
from core.localisation.state import position_sigma
from core.sketch import Ellipse, Ink, Sketch, Spot

TREE = "Pose"
ROOT, ELSEWHERE = "pose", "elsewhere"
PRUNED_TIME = 30.0  # s for which a pruned hypothesis stays in the tree
MOST_LEAVES, LEAST_LEAVES = 40, 6  # living ones; the rest of a search are shown as one
SLIGHT = 1e-3  # of the best hypothesis
MOST_DROPPED = 5  # pruned hypotheses that are shown
MOST_SET_ASIDE = 4  # shown for each verdict
_MINOR = -1
_LEVELS = {"search": SEARCH, "candidate": CANDIDATE, "hypothesis": NUMBER}


class _Leaf(NamedTuple):
    tags: list[int]
    pose: list[float]
    covariance: Floats
    probability: float
    end: str  # why it is gone, if it is
    minor: bool

    def sketch(self) -> Sketch:
        x, y, heading = self.pose
        ink: Ink = "muted" if self.end or self.minor else "text"
        spot = Spot((x, y), "", ink, heading)
        return (spot,) if self.minor else (Ellipse((x, y), self.covariance, ink), spot)


def chosen(belief: Belief, key: str) -> Ints | None:
    """The hypotheses below a node; None for a node on which there can be no verdict."""
    level, _, number = key.partition("/")
    if level not in _LEVELS or not number.isdecimal():
        return None
    below = np.flatnonzero(belief.bank.tags[:, _LEVELS[level]] == int(number))
    return below if len(below) else None


def publish(belief: Belief, time: float) -> HypothesisTree:
    searches: dict[int, dict[int, list[_Leaf]]] = defaultdict(lambda: defaultdict(list))
    for _, leaf in sorted({leaf.tags[NUMBER]: leaf for leaf in _leaves(belief, time)}.items()):
        searches[leaf.tags[SEARCH]][_MINOR if leaf.minor else leaf.tags[CANDIDATE]].append(leaf)
    nodes = [Hypothesis(ROOT, None, "Pose", 1.0, _overview(belief), judgeable=False)]

    def add(key: str, parent: str, label: str, text: str, leaves: list[_Leaf]) -> str:
        alive = [leaf for leaf in leaves if not leaf.end]
        sketch = tuple(shape for leaf in alive or leaves for shape in leaf.sketch())
        verdict = belief.judgements[key].verdict if key in belief.judgements else None
        probability = sum(leaf.probability for leaf in alive)
        judgeable = key.partition("/")[0] in _LEVELS
        nodes.append(
            Hypothesis(key, parent, label, probability, text, sketch, not alive, verdict, judgeable)
        )
        return key

    for number, candidates in sorted(searches.items()):
        began, cause = belief.searches[number]
        every = [leaf for leaves in candidates.values() for leaf in leaves]
        left = sum(not leaf.end for leaf in every)
        text = f"Begun {max(time - began, 0):.0f} s ago. Hypotheses left from it: {left}."
        search = add(f"search/{number}", ROOT, cause, text, every)
        minor = candidates.pop(_MINOR, [])
        for candidate, leaves in candidates.items():
            parent = search
            if len(leaves) > 1 or f"candidate/{candidate}" in belief.judgements:
                text = "One place, in versions that differ on which thing on the map was seen."
                parent = add(f"candidate/{candidate}", search, "One place", text, leaves)
            for leaf in leaves:
                x, y, heading = leaf.pose
                label = f"({x:z.1f}, {y:z.1f})  {math.degrees(heading):z.0f}°"
                add(f"hypothesis/{leaf.tags[NUMBER]}", parent, label, _explain(leaf), [leaf])
        if minor:
            text = "The least likely hypotheses of this search, which are still followed."
            add(f"rest/{number}", search, f"{len(minor)} more", text, minor)
    text = "None of the other hypotheses is right. When this grows, new candidates are drawn."
    nodes.append(
        Hypothesis(ELSEWHERE, ROOT, "Somewhere else", belief.elsewhere, text, judgeable=False)
    )
    found = belief.bank.size and belief.elsewhere <= 0.5
    best = f"hypothesis/{belief.bank.tags[0, NUMBER]}" if found else ELSEWHERE
    return HypothesisTree(TREE, tuple(nodes), best)


def _leaves(belief: Belief, time: float) -> list[_Leaf]:
    """The dead first, so that the living win where a number has come back."""
    banks: list[tuple[Bank, str]] = [
        (
            old.bank,
            f"Dropped {max(time - old.time, 0):.0f} s ago, as unlikely or the same as another.",
        )
        for old in list(belief.pruned)[-MOST_DROPPED:]
        if time - old.time < PRUNED_TIME
    ]
    for judgement in belief.judgements.values():
        ruled_out = judgement.verdict == "ruled out"
        why = "The operator ruled it out." if ruled_out else "The operator confirmed another."
        banks.append((judgement.bank.take(slice(MOST_SET_ASIDE)), why))
    weights = belief.bank.weights
    shown = np.clip((weights > SLIGHT * weights.max(initial=0)).sum(), LEAST_LEAVES, MOST_LEAVES)
    return [
        _Leaf(tags, pose, covariance, weight, end, rank >= shown)
        for bank, end in [*banks, (belief.bank, "")]
        for rank, tags, pose, covariance, weight in zip(
            range(bank.size),
            bank.tags.tolist(),
            bank.state.mean[:, :3].tolist(),
            bank.state.covariance[:, :2, :2].copy(),
            bank.weights.tolist(),
            strict=True,
        )
    ]


def _overview(belief: Belief) -> str:
    if not belief.bank.size:
        return "Nothing on the map has been recognised yet."
    return f"Hypotheses kept: {belief.bank.size}. The best has {belief.bank.weights[0]:.0%}."


def _explain(leaf: _Leaf) -> str:
    (x, y, heading), (*_, matched, missed) = leaf.pose, leaf.tags
    doubt = float(position_sigma(leaf.covariance))
    text = f"At x {x:.2f} m, y {y:.2f} m (±{doubt:.2f} m), heading {math.degrees(heading):.0f}°."
    if matched + missed:
        text += f" From here {matched} of {matched + missed} things seen fit the map."
    return f"{text} {leaf.end}".rstrip()
