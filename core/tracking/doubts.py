"""Doubtful associations as a hypothesis tree, and the operator's verdicts on them."""

from typing import NamedTuple

import numpy as np

from core.geometry import Floats, direction, length, to_compass
from core.hypotheses import Hypothesis, HypothesisTree, Verdict
from core.sketch import Ellipse, Line, Sketch, Spot
from core.tracking.tracker import MISSED, Outcome, Verdicts

TREE = "Radar association"
SURE = 0.9  # a track whose likeliest choice reaches this is in no doubt
UNLIKELY = 0.01  # a choice below this is not shown
MOST_SHOWN = 8


class Doubt(NamedTuple):
    """The plots that one track might have taken in one scan."""

    scan: int
    time: float
    key: int
    expected: Floats  # (2,)
    spread: Floats  # (2, 2)
    choices: dict[int, float]  # the probability of each plot's index, and of MISSED
    places: dict[int, Floats]
    taken: int

    @property
    def stem(self) -> str:
        """Its key in the tree. A leaf's has the plot added."""
        return f"{self.scan}/{self.key}"


def find(number: int, outcome: Outcome, verdicts: Verdicts) -> list[Doubt]:
    """The doubts about confirmed tracks in that scan, and those that the operator has settled."""
    tracks, pairs, chances = outcome.predicted, outcome.pairs, outcome.chances
    missed = np.maximum(1 - np.bincount(pairs.rows, chances, len(tracks.keys)), 0.0)
    best = missed.copy()
    np.maximum.at(best, pairs.rows, chances)
    best[~tracks.confirmed] = 1.0
    for key, _ in verdicts:
        best[tracks.keys == key] = 0.0
    doubts = []
    for row in np.argsort(best, kind="stable")[: min(MOST_SHOWN, int((best < SURE).sum()))]:
        own = np.flatnonzero(pairs.rows == row)
        plots = pairs.columns[own].tolist()
        taken = pairs.columns[outcome.chosen[pairs.rows[outcome.chosen] == row]]
        likeliest = tracks.weights[row].argmax()
        doubt = Doubt(
            scan=number,
            time=float(tracks.times[row]),
            key=int(tracks.keys[row]),
            expected=tracks.means[row, likeliest, :2].copy(),
            spread=tracks.covariances[row, likeliest, :2, :2].copy(),
            choices=dict(zip(plots, chances[own].tolist(), strict=True)) | {MISSED: missed[row]},
            places=dict(zip(plots, pairs.positions[own], strict=True)),
            taken=int(taken[0]) if len(taken) else MISSED,
        )
        doubts.append(doubt)
    return doubts


def parse_key(key: str) -> tuple[int, int, int] | None:
    """The scan, track and plot that a leaf of the tree stands for."""
    try:
        scan, track, plot = map(int, key.split("/"))
    except ValueError:
        return None
    return scan, track, plot


def tree(doubts: list[tuple[Doubt, int, Verdicts]], now: float) -> HypothesisTree:
    """A root for each doubt, which comes with its target's number and its scan's verdicts."""
    if not doubts:
        return HypothesisTree(TREE)
    nodes = [node for each in doubts[:MOST_SHOWN] for node in _branch(*each, now)]
    newest = doubts[0][0]
    return HypothesisTree(TREE, tuple(nodes), f"{newest.stem}/{newest.taken}")


def _branch(doubt: Doubt, number: int, verdicts: Verdicts, now: float) -> list[Hypothesis]:
    stem, centre = doubt.stem, (doubt.expected[0], doubt.expected[1])
    gate: Sketch = (Ellipse(centre, doubt.spread, "muted"), Spot(centre, str(number), "muted"))
    leaves, everything = [], gate
    for plot, chance in sorted(doubt.choices.items(), key=lambda choice: -choice[1]):
        said = verdicts.get((doubt.key, plot))
        if chance < UNLIKELY and said is None and plot != doubt.taken:
            continue
        label, story, sketch = "No plot", "gave no plot of its own", gate
        if plot != MISSED:
            place = doubt.places[plot]
            offset = place - doubt.expected
            label = f"Plot {length(offset):.0f} m to {to_compass(direction(offset)):03.0f}°"
            story = f"gave the plot {length(offset):.0f} m from where it was expected"
            link = Line(np.array([doubt.expected, place]), arrow=True)
            sketch += (link, Spot((place[0], place[1]), f"{chance:.0%}"))
            everything += sketch[2:]
        use = "The track follows this." if plot == doubt.taken else "Confirm it to track it so."
        verdict: Verdict | None = None if said is None else "confirmed" if said else "ruled out"
        leaf = Hypothesis(
            key=f"{stem}/{plot}",
            parent=stem,
            label=label,
            probability=float(chance),
            explanation=f"Target {number} {story}. {use}",
            sketch=sketch,
            verdict=verdict,
        )
        leaves.append(leaf)
    title = f"Target {number}, {max(now - doubt.time, 0):.0f} s ago"
    question = f"Which plot came from target {number}? A verdict here is on the one that it took."
    return [Hypothesis(stem, None, title, 1.0, question, everything), *leaves]
