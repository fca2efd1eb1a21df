"""The one tree type that every estimator publishes."""

from typing import Literal

import msgspec

from core.messages import Command
from core.sketch import Sketch

Verdict = Literal["confirmed", "ruled out"]


class Hypothesis(msgspec.Struct, frozen=True):
    """One node. Its key stays the same from one update to the next, so a selection survives."""

    key: str
    parent: str | None
    label: str
    probability: float  # of this node with all below it, out of the whole tree
    explanation: str = ""
    sketch: Sketch = ()  # drawn on the map when the node is selected
    pruned: bool = False
    verdict: Verdict | None = None
    judgeable: bool = True  # whether a verdict on it has any effect


class HypothesisTree(msgspec.Struct, frozen=True):
    """Nodes with each parent before its children. `best` is the key where the best branch ends."""

    name: str
    nodes: tuple[Hypothesis, ...] = ()
    best: str | None = None
    thumbnails: bool = False  # whether each leaf is shown with a small picture of its sketch

    def branch(self, key: str | None) -> list[Hypothesis]:
        """The nodes from a root down to that key; empty if there is no such node."""
        by_key = {node.key: node for node in self.nodes}
        branch = []
        while key is not None and key in by_key:
            branch.append(by_key[key])
            key = by_key[key].parent
        return branch[::-1]


class Judge(Command, frozen=True):
    """The operator's verdict on a node of the tree of that name; None takes it back."""

    tree: str
    key: str
    verdict: Verdict | None
