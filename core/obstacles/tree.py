"""The latest association decisions as a hypothesis tree: a root for each, with its sources."""

import numpy as np

from core.hypotheses import Hypothesis, HypothesisTree, Judge
from core.obstacles.estimator import ObstacleMap
from core.obstacles.register import FALSE, NEW, Association
from core.sketch import Line, Sketch, Spot

TREE = "Obstacles"
MOST_DECISIONS = 3
MOST_SOURCES = 3  # of one detection, beside the chosen one and any that were judged
LEAST_CHANCE = 0.005
STATES = {
    "followed": "It carries on from the look before.",
    "deferred": "A lone detection: the decision waits for a second.",
    "decided": "Decided.",
    "dropped": "No second detection came, so no obstacle was named.",
}


def publish(estimator: ObstacleMap) -> HypothesisTree:
    """The newest decision first. One that the operator has judged stays for as long as it can."""
    decisions = list(estimator.decisions.values())[::-1]
    nodes, best = [], None
    for age, one in enumerate(decisions):
        verdicts = estimator.verdicts.get(one.key, {})
        if age >= MOST_DECISIONS and not verdicts:
            continue
        x, y = one.position
        when = f"Seen {estimator.belief.time - one.time:z.0f} s ago"
        explanation = (
            f"Detected at ({x:.1f}, {y:.1f}) m. {STATES[one.state]} "
            f"Taken for: {_name(one, one.choice).lower()}, wrong with a chance of {one.error:.1%}."
        )
        nodes.append(Hypothesis(one.key, None, when, 1.0, explanation, _sketch(one, one.choice)))
        ranked = sorted(one.chances, key=lambda source: -one.chances[source])
        nodes += [
            Hypothesis(
                f"{one.key}/{source}",
                one.key,
                _name(one, source),
                min(one.chances[source], 1.0),
                _reason(one, source),
                _sketch(one, source),
                verdict=verdicts.get(source),
            )
            for rank, source in enumerate(ranked)
            if source in (one.choice, *verdicts)
            or (rank < MOST_SOURCES and one.chances[source] >= LEAST_CHANCE)
        ]
        best = best or f"{one.key}/{one.choice}"
    return HypothesisTree(TREE, tuple(nodes), best)


def obey(estimator: ObstacleMap, command: Judge) -> None:
    """Apply a verdict. One on a detection itself says whether that was real."""
    key, _, source = command.key.partition("/")
    if key not in estimator.decisions:
        return
    sources = {str(one): one for one in estimator.decisions[key].chances}
    if source in sources:
        estimator.judge(key, sources[source], command.verdict)
    elif not source:
        real = command.verdict == "confirmed"
        estimator.judge(key, FALSE, command.verdict and ("ruled out" if real else "confirmed"))


def _name(one: Association, source: int) -> str:
    if source == NEW:
        return (
            f"A new obstacle, number {one.obstacle + 1}" if one.choice == NEW else "A new obstacle"
        )
    return "A false detection" if source == FALSE else f"Obstacle {source + 1}"


def _reason(one: Association, source: int) -> str:
    if source == FALSE:
        return "Nothing was there."
    if source == NEW:
        return "One of the obstacles that had not been seen before."
    time, place = one.before[source]
    gap = np.hypot(*np.subtract(place, one.position))
    return f"Obstacle {source + 1} had been seen {one.time - time:.1f} s before, {gap:.1f} m away."


def _sketch(one: Association, source: int) -> Sketch:
    if source < 0:
        return (Spot(one.position, _name(one, source), "muted" if source == FALSE else "accent"),)
    _, place = one.before[source]
    way = Line(np.array([place, one.position]), source, dashed=True, arrow=True)
    return way, Spot(place, ink=source), Spot(one.position, _name(one, source), source)
