"""Products of independent clusters of hypotheses, and their factors, as compiled loops.

Cluster c has the rows `bounds[c]` to `bounds[c + 1]` of `members` (h, w), the likeliest first.
`homes` gives each leaf's cluster. The caller allocates the results, as that compiles faster.
"""

import math

import numpy as np

from core.geometry import Floats, Ints
from core.kernels import kernel


@kernel
def multiply(
    members: Ints,
    odds: Floats,
    bounds: Ints,
    widths: Ints,
    groups: Ints,
    count: int,
    most: int,
    margin: float,
    products: Ints,
    totals: Floats,
    owners: Ints,
) -> int:
    """Write the `most` likeliest products of each group, their log odds and their group.

    Both factors are sorted, so their products come in order from a merge. No product precedes
    the row that it extends, which lets them be written in place, from the last to the first.
    """
    partners, sums = np.zeros(len(odds), np.int64), np.zeros(most)
    picks, first = np.zeros((most, 2), np.int64), 0
    for group in range(count):
        size, width, floor = 1, 0, -math.inf
        totals[first], owners[first] = 0.0, group
        for cluster in range(len(groups)):
            if groups[cluster] != group:
                continue
            found = 0
            while found < most:
                best, top = -1, floor
                for row in range(bounds[cluster], bounds[cluster + 1]):
                    if partners[row] < size and totals[first + partners[row]] + odds[row] > top:
                        best, top = row, totals[first + partners[row]] + odds[row]
                if best < 0:
                    break
                picks[found, 0], picks[found, 1], sums[found] = partners[best], best, top
                partners[best] += 1
                found += 1
            for new in range(found - 1, -1, -1):
                for slot in range(0 if picks[new, 0] != new else width, width):
                    products[first + new, slot] = products[first + picks[new, 0], slot]
                for slot in range(widths[cluster]):
                    products[first + new, width + slot] = members[picks[new, 1], slot]
                totals[first + new], owners[first + new] = sums[new], group
            size, width, floor = found, width + widths[cluster], -margin
        for row in range(first, first + size):
            for slot in range(width, products.shape[1]):
                products[row, slot] = -1
        first += size
    return first


@kernel
def separate(
    members: Ints,
    probability: Floats,
    bounds: Ints,
    homes: Ints,
    symbols: Ints,
    dependent: float,
    part: Ints,
) -> None:
    """Give each leaf, as its `part`, one leaf of those that are correlated or of one symbol.

    What is correlated is whether a hypothesis differs in a leaf from the best, which is rare and
    so both quick and free of cancellation. A cluster of at most one object is left as it is.
    """
    leaves, doubts = np.zeros(len(homes), np.int64), np.zeros(len(homes), np.int64)
    marks = np.zeros((2, len(homes)), np.int64)  # whether the best holds it; the last row to
    for cluster in range(len(bounds) - 1):
        best, objects = bounds[cluster], 0
        for leaf in members[best]:
            marks[0, leaf], objects = 1, objects + (leaf >= 0)
        if objects < 2:
            continue
        size = _gather(homes, cluster, leaves)
        joint = np.zeros((size, size))
        for row in range(best + 1, bounds[cluster + 1]):
            for leaf in members[row]:
                marks[1, leaf] = row
            found = 0
            for i in range(size):
                if (marks[1, leaves[i]] == row) != marks[0, leaves[i]]:
                    doubts[found], found = i, found + 1
                    for j in range(found):
                        joint[i, doubts[j]] += probability[row]
        for i in range(size):
            one, p = leaves[i], joint[i, i]
            part[one] = one
            for j in range(i):
                other, q = leaves[j], joint[j, j]
                bar = dependent**2 * (p * (1 - p) + 1e-15) * (q * (1 - q) + 1e-15)
                linked = (joint[i, j] - p * q) ** 2 > bar or symbols[one] == symbols[other]
                old = part[one]
                if linked and old != part[other]:
                    for k in range(i + 1):
                        if part[leaves[k]] == old:
                            part[leaves[k]] = part[other]


@kernel
def project(
    members: Ints,
    probability: Floats,
    bounds: Ints,
    homes: Ints,
    part: Ints,
    codes: Ints,
    sources: Ints,
    parts: Ints,
    weights: Floats,
) -> int:
    """Write the distinct hypotheses of each part: their likeliest row, part and summed weight.

    Two are the same if the `codes` of their leaves in that part have the same sum.
    """
    leaves, names = np.zeros(len(homes), np.int64), np.zeros(len(homes), np.int64)
    places, found = np.zeros(2 * len(homes) + len(bounds), np.int64), 0  # 1 + index in `names`
    for cluster in range(len(bounds) - 1):
        count, best, end = 0, bounds[cluster], bounds[cluster + 1]
        for i in range(_gather(homes, cluster, leaves)):
            name = part[leaves[i]]
            if not places[name]:
                names[count], places[name], count = name, count + 1, count + 1
        keys = np.zeros((count, end - best), np.int64)
        for row in range(best, end):
            for leaf in members[row]:
                if leaf >= 0:
                    keys[places[part[leaf]] - 1, row - best] += codes[leaf]
        for i in range(count):
            first = found
            for row in range(best, end):
                equal = first
                while equal < found and keys[i, sources[equal] - best] != keys[i, row - best]:
                    equal += 1
                if equal == found:
                    sources[found], parts[found], weights[found] = row, names[i], 0.0
                    found += 1
                weights[equal] += probability[row]
    return found


@kernel
def _gather(homes: Ints, cluster: int, leaves: Ints) -> int:
    """Write the leaves of a cluster, and give their number."""
    size = 0
    for leaf in range(len(homes)):
        if homes[leaf] == cluster:
            leaves[size], size = leaf, size + 1
    return size
