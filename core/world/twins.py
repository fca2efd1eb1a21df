"""Leaves that have become so alike that no future detection could tell them apart.

Without this, hypotheses that differ only in the distant past would use up the whole budget and
tie clusters together for ever.
"""

import numpy as np

from core.geometry import Floats, Ints
from core.kernels import kernel
from core.world.anchors import Anchors

SIGMAS = 0.35  # by which the estimates of twins may differ
CHANCE = 0.15  # by which their probabilities may


def find_twins(anchors: Anchors, marginals: Floats) -> tuple[Ints, Ints]:
    """For each leaf the likeliest of its twins, and the likeliest of those with its own symbol."""
    life, looks = anchors.life, anchors.appearance
    position, velocity, pp, _, vv = anchors.moments
    variances = np.concatenate([pp, vv, looks.variance])
    chances = [life.existence[None], life.hidden[None], anchors.motion.roaming, looks.words]
    state = np.concatenate([position, velocity, looks.mean, np.log(pp[:1]) / 4, *chances])
    tolerance = np.full(state.shape, CHANCE)
    tolerance[: len(variances)] = SIGMAS * np.sqrt(variances)
    twins, aliases = np.arange(anchors.leaves), np.arange(anchors.leaves)
    order = np.lexsort((-marginals, life.last))
    _match(order, life.last, life.symbol, state, tolerance, twins, aliases)
    return twins, aliases


@kernel
def _match(
    order: Ints,
    last: Ints,
    symbol: Ints,
    state: Floats,
    tolerance: Floats,
    twins: Ints,
    aliases: Ints,
) -> None:
    """Compare each leaf with the likelier ones that have the same latest detection."""
    start = 0
    for place in range(len(order)):
        leaf = order[place]
        if last[leaf] != last[order[start]]:
            start = place
        for earlier in range(start, place):
            other = order[earlier]
            if twins[leaf] == leaf and twins[other] == other:
                twins[leaf] = other
                for row in range(len(state)):
                    if abs(state[row, leaf] - state[row, other]) > tolerance[row, other]:
                        twins[leaf] = leaf
                        break
            if twins[leaf] == twins[other] and symbol[leaf] == symbol[other]:
                aliases[leaf] = other
                break
