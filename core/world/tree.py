"""The world model as a hypothesis tree. Its trunk leads to the likeliest world.

The trunk begins with the latest steps of that world's ancestry, beside their dropped rivals.
It goes on through each doubt that is still open. Those are independent of each other, so their
probabilities multiply, and a rival stands for all worlds that share the trunk up to it.
"""

from collections.abc import Mapping, Sequence

from core.hypotheses import Hypothesis, HypothesisTree, Verdict
from core.world.ancestry import Step
from core.world.beliefs import Beliefs
from core.world.doubts import Doubt, Teller, doubts
from core.world.verdicts import BEST, OPEN, keys

TREE = "World"
MOST_DOUBTS = 2  # beside those with a verdict
MOST_LEVELS = 4  # steps and doubts together, so that their titles can be read


def publish(
    beliefs: Beliefs, teller: Teller, steps: Sequence[Step], verdicts: Mapping[str, Verdict]
) -> HypothesisTree:
    own, hypotheses = keys(beliefs), beliefs.hypotheses
    judged = {index for index, key in enumerate(own) if key in verdicts}
    shown = [
        doubt
        for rank, doubt in enumerate(doubts(beliefs, OPEN, judged))
        if rank < MOST_DOUBTS or judged.intersection(doubt.rivals)
    ]
    nodes: list[Hypothesis] = []
    trunk, share = None, 1.0
    latest = list(steps)[max(len(steps) + len(shown) - MOST_LEVELS, 0) :]
    for step in sorted(latest, key=lambda step: step.time):
        level = _past(step, trunk, beliefs.time or 0.0)
        nodes += level
        trunk = level[0].key
    for doubt in sorted(shown, key=lambda doubt: _oldest(beliefs, doubt)):
        level = [
            Hypothesis(
                own[index],
                trunk,
                title,
                share * float(hypotheses.probability[index]),
                story,
                sketch,
                verdict=verdicts.get(own[index]),
            )
            for index, (title, story, sketch) in zip(
                doubt.rivals, teller.rivals(doubt), strict=True
            )
        ]
        nodes += level
        trunk, share = level[0].key, level[0].probability
    title, story, sketch = teller.likeliest("Likeliest")
    story = f"The likeliest world, as it is now.\n{story}"
    chance = float(hypotheses.probability[hypotheses.starts].prod())
    nodes.append(
        Hypothesis(BEST, trunk, title, min(chance, share), story, sketch, judgeable=bool(shown))
    )
    return HypothesisTree(TREE, tuple(nodes), BEST)


def _past(step: Step, parent: str | None, now: float) -> list[Hypothesis]:
    """What was kept, and then what was dropped. No verdict can change either."""
    when = f"The world of {abs(now - step.time):.0f} s ago."
    return [
        Hypothesis(
            f"step {step.number}/{index}",
            parent,
            title,
            float(not index),
            f"{when}\n{story}",
            sketch,
            pruned=index > 0,
            judgeable=False,
        )
        for index, (title, story, sketch) in enumerate((step.kept, *step.dropped))
    ]


def _oldest(beliefs: Beliefs, doubt: Doubt) -> int:
    """An order that does not change with the probabilities."""
    return int(beliefs.anchors.life.symbol[doubt.differing].min(initial=beliefs.first))
