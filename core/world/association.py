"""The children of all hypotheses, ranked by equations 4 to 11.

With Poisson numbers of new objects and of false detections, the factorials of equation 8 cancel,
and a child's probability is its parent's times

    new / V  or  clutter / V   for each detection that is explained so,
    p(D) p(z | anchor)         for each detection of an existing anchor,
    1 - p(D)                   for each anchor that is not detected.

Divided by the case "all clutter, all missed", its logarithm is a sum over pairs, which Murty's
method ranks.
"""

import math
from typing import NamedTuple

import numpy as np

from core.assignment import clusters
from core.assignment.murty import Problems, rank
from core.geometry import Floats, Ints
from core.settings.world import WorldSettings
from core.world import merges
from core.world.anchors import Anchors
from core.world.hypotheses import Hypotheses
from core.world.knowledge import Kinds
from core.world.percepts import Percepts, Vocabulary

PROBATION = 1.5  # a hypothesis is first kept down to odds of `prune` to this power
RISING = 0.3  # gain in log odds, each look, that keeps it until it has passed `prune`
YOUNG = 1.5  # support below which an anchor's detection keeps it as well
DISAGREEMENT = 0.5  # the paper's gate on the likelihood ratio of each discrete attribute
_WIDEST = 100.0  # log odds between hypotheses when nothing is pruned
_FORCED = 2 * _WIDEST  # a gain that no row goes without
_TINY = 1e-300


class Look(NamedTuple):
    """What one look gives the association. Arrays end with the blank detection or anchor."""

    percepts: Percepts
    regions: Floats  # (regions, detections) uniform densities
    new: Floats  # (detections,) density of new objects
    clutter: Floats  # (detections,)
    missed: Floats  # (anchors,) 1 - p(D)
    kinds: Kinds
    vocabulary: Vocabulary
    height: float


class Children(NamedTuple):
    """Hypotheses over new leaves, each of which is a parent leaf and a percept (or the blank)."""

    hypotheses: Hypotheses
    parent: Ints
    percept: Ints
    percepts: Percepts  # the detections, then the parts of merged ones, then the blank
    detection: Ints  # the detection that each of those percepts came from; -1 for the blank


def associate(
    anchors: Anchors, parents: Hypotheses, look: Look, settings: WorldSettings
) -> Children:
    """The likeliest children of each cluster.

    In the extended method "new" and "clutter" are one child, whose anchor exists with probability
    new / (new + clutter). That stands for the same worlds with far fewer hypotheses.
    """
    count, blank = len(look.new) - 1, anchors.leaves - 1
    floor = -math.log(settings.prune) if settings.prune else _WIDEST
    margin = min(PROBATION * floor, _WIDEST)
    extended = settings.method == "extended"
    unexplained = np.log(look.clutter + extended * look.new)
    life = anchors.life
    sight = life.existence * (1 - life.hidden) * look.kinds["detection"][life.kind]
    detected = np.log(sight / look.missed + _TINY)

    leaves, detections = _gated(anchors, look, settings)
    gain = _likelihoods(anchors, leaves, detections, look, extended)
    gain += detected[leaves] - unexplained[detections]
    keep, column_best = _contenders(gain, leaves, detections, parents, look, margin)
    leaves, detections, gain = leaves[keep], detections[keep], gain[keep]
    gains = np.full((2 * count, blank + count), -np.inf)  # columns: leaves, then new anchors
    gains[detections, leaves] = gain + extended * _FORCED
    births = _FORCED if extended else (np.log(look.new) - unexplained)[:-1]
    gains[np.arange(count), blank + np.arange(count)] = births

    nothing = np.full(anchors.leaves, -1)
    covers = merges.covering(anchors, look.percepts, look.kinds) if extended else nothing
    covered = (covers >= 0).nonzero()[0]
    links = np.concatenate([leaves, covered]), np.concatenate([detections, covers[covered]])
    problems, odds = _problems(parents, *links, look, settings.hypotheses, margin)

    percepts, sources = look.percepts, np.append(np.arange(count), -1)
    origin: Ints = np.arange(len(odds))
    fixed: Ints = np.full(problems.columns.shape, -1)
    members = problems.columns
    blobs = merges.candidates(members[:, : members.shape[1] - problems.rows.shape[1]], covers)
    if blobs is not None:
        gain, parts = merges.likelihoods(blobs, anchors, percepts, look.kinds, look.vocabulary)
        gain += detected[blobs.leaves].sum(0) - unexplained[blobs.detection]
        gain[gain < column_best[blobs.detection] - floor] = -np.inf
        problems, origin, fixed = merges.variants(problems, blobs, gain + _FORCED, count)
        fixed[fixed >= 0] += 2 * count
        inside, thirds = merges.thirds(anchors, covered, covers, percepts)
        gains[count + covers[covered], covered] = detected[covered] + inside
        percepts = Percepts._make(
            np.concatenate([own[..., :-1], third, part, own[..., -1:]], -1)
            for own, third, part in zip(percepts, thirds, parts, strict=True)
        )
        sources = np.concatenate([*2 * [sources[:-1]], *2 * [blobs.detection], [-1]])

    chosen, totals, choices = rank(gains, problems, settings.hypotheses, margin)
    groups = problems.groups[chosen]
    totals = totals - totals[groups.searchsorted(groups)]
    percept = fixed[chosen]
    child, row = (choices >= 0).nonzero()
    percept[child, choices[child, row]] = problems.rows[chosen[child], row]
    parent = np.minimum(members[origin[chosen]], blank) % anchors.leaves
    before, young = odds[origin[chosen]], (life.support < YOUNG) & (life.existence > 0)
    kept = (np.maximum(totals, before) > -floor) | (totals > before + RISING)
    kept |= (young[parent] & (percept >= 0)).any(1)
    parent, percept = parent[kept], percept[kept]

    codes = parent * len(sources) + percept % len(sources)
    used = np.zeros(anchors.leaves * len(sources), bool)
    used[codes] = used[-1] = True
    unique, numbers = used.nonzero()[0], np.empty(len(used), int)
    numbers[unique], numbers[-1] = np.arange(len(unique)), -1
    members = numbers[codes]
    hypotheses = Hypotheses.of(members, np.exp(totals[kept]), groups[kept])
    return Children(hypotheses, *np.divmod(unique, len(sources)), percepts, sources)


def _gated(anchors: Anchors, look: Look, settings: WorldSettings) -> tuple[Ints, Ints]:
    """The leaves and detections of the pairs that are worth a likelihood."""
    position, variance = look.percepts.position[:2, :-1], look.percepts.variance[0, :-1]
    x, y = anchors.moments[0, :2, :-1, None] - position[:, None]
    widest = np.maximum(anchors.motion.filters[2, :, :2].max((0, 1)), anchors.error() ** 2)
    widest = np.maximum(widest, anchors.stray() / 2)
    near = x * x + y * y < settings.gate**2 * (widest[:-1, None] + variance)
    roaming = anchors.motion.roaming[:, :-1]
    if (likely := roaming > 10 * settings.prune).any():
        near |= likely.T @ look.regions[:, :-1] > 0
    leaves, detections = near.nonzero()
    return leaves, detections


def _likelihoods(
    anchors: Anchors, leaves: Ints, detections: Ints, look: Look, extended: bool
) -> Floats:
    """The logarithm of equation 7 for each pair, with the attributes as further factors."""
    motion, appearance = anchors.motion.take(leaves), anchors.appearance.take(leaves)
    percepts = look.percepts.take(detections)
    density = motion.densities(percepts.position, percepts.variance, look.height).sum(0)
    density *= motion.located()
    density += anchors.elsewhere(leaves, percepts.position, look.regions[:, detections])
    agreement = appearance.agreement(percepts, look.vocabulary)
    if not extended:
        agreement *= agreement > DISAGREEMENT
    return np.asarray(
        np.log(density * agreement.prod(0) + _TINY) + appearance.resemblance(percepts)
    )


def _contenders(
    gain: Floats, leaves: Ints, detections: Ints, parents: Hypotheses, look: Look, margin: float
) -> tuple[Ints, Floats]:
    """Drop the pairs for which leaf and detection together have far better offers.

    Also gives each detection's best offer.
    """
    weighted = gain + np.log(parents.marginals(len(look.missed))[leaves])
    of_leaf, of_detection = np.zeros(len(look.missed)), np.zeros(len(look.new))
    np.maximum.at(of_leaf, leaves, gain)
    np.maximum.at(of_detection, detections, weighted)
    loss = of_leaf[leaves] + np.maximum(of_detection[detections], gain) - 2 * gain
    return ((loss < margin) | (gain > 0)).nonzero()[0], of_detection


def _problems(
    parents: Hypotheses, leaves: Ints, detections: Ints, look: Look, most: int, margin: float
) -> tuple[Problems, Floats]:
    """Join the clusters that compete for detections. Gives each parent's problem and log odds."""
    count, blank = len(look.new) - 1, len(look.missed) - 1
    shape = len(parents.starts), count
    of_cluster, of_detection = clusters(parents.homes(blank + 1)[leaves], detections, shape)
    groups = 1 + max(of_cluster.max(initial=-1), of_detection.max(initial=-1))
    members, odds, group = parents.joined(of_cluster, groups, most, margin)

    order = of_detection.argsort(kind="stable")
    place = np.arange(count) - of_detection[order].searchsorted(of_detection[order])
    table = np.full((groups, place.max(initial=0) + 1), -1)
    table[of_detection[order], place] = order
    rows = table[group]
    columns = np.concatenate([members, np.where(rows >= 0, blank + rows, -1)], 1)
    return Problems(rows, columns, odds + np.log(look.missed)[members].sum(1), group), odds
