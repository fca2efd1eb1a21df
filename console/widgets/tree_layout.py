"""Where the nodes of a hypothesis tree go: roots on the left, and one row for each leaf."""

import numpy as np

from core.geometry import Floats
from core.hypotheses import HypothesisTree


class TreeLayout:
    """Parallel arrays, in the order of the tree's nodes. A root's parent is -1."""

    def __init__(self, tree: HypothesisTree) -> None:
        self.tree = tree
        self.index = {node.key: number for number, node in enumerate(tree.nodes)}
        parents = [self.index.get(node.parent or "", -1) for node in tree.nodes]
        self.children: list[list[int]] = [[] for _ in range(len(parents) + 1)]  # last: the roots
        depths, leaves = [0] * len(parents), [0] * (len(parents) + 1)
        for number, parent in enumerate(parents):
            self.children[parent].append(number)
            depths[number] = depths[parent] + 1 if parent >= 0 else 0
        for number in reversed(range(len(parents))):
            leaves[number] = leaves[number] or 1
            leaves[parents[number]] += leaves[number]
        tops, free = [0] * len(parents), [0] * (len(parents) + 1)
        for number, parent in enumerate(parents):
            tops[number] = free[number] = free[parent]
            free[parent] += leaves[number]
        self.parents = np.array(parents, int)
        self.leaves = np.array([not children for children in self.children[:-1]], bool)
        self.depths = np.array(depths, int)
        self.heights = np.array(leaves[:-1], float)  # rows that each node's branch takes
        self.rows = np.array(tops) + self.heights / 2
        self.row_count = leaves[-1]
        self.column_count = max(depths, default=0) + 1
        self.probabilities = np.array([node.probability for node in tree.nodes], float)
        self.pruned = np.array(
            [node.pruned or node.verdict == "ruled out" for node in tree.nodes], bool
        )
        self.longest_label = max(
            (len(tree.nodes[number].label) for number in np.flatnonzero(self.leaves).tolist()),
            default=0,
        )
        self.best = np.zeros(len(parents), bool)
        number = self.index.get(tree.best or "", -1)
        while number >= 0:
            self.best[number], number = True, parents[number]

    def claims(self, selected: int) -> Floats:
        """To scarce room: the selected node has the strongest, then the best, then the likely."""
        picked = np.arange(len(self.best)) == selected
        return np.asarray(self.probabilities + self.best + 2 * picked)

    def neighbour(self, number: int, across: int, down: int) -> int:
        """The node that an arrow key leads to: the parent, the likeliest child, or one beside."""
        if across < 0:
            return int(self.parents[number]) if self.parents[number] >= 0 else number
        if across > 0:
            return max(self.children[number], key=self.probabilities.__getitem__, default=number)
        gaps = (self.rows - self.rows[number]) * down
        gaps[(gaps <= 0) | (self.depths != self.depths[number])] = np.inf
        return int(gaps.argmin()) if np.isfinite(gaps.min()) else number
