"""One detection that covers two objects, which the paper's Assumption II rules out.

Two objects that touch may give one blob, centred between them and as large as both. That is no
assignment, so each way of merging becomes a problem of its own for Murty's method, with the two
anchors taken out. The detection's row then offers a third object a place inside the blob.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from core.assignment.murty import Problems
from core.geometry import Floats, Ints
from core.kernels import kernel
from core.world.anchors import Anchors
from core.world.appearance import log_student
from core.world.knowledge import Kinds
from core.world.percepts import UNKNOWN, Percepts, Vocabulary

CENTRE_ERROR = 0.08  # of a blob's centre as the middle of its objects, as a share of its size
MEMBER_ERROR = 0.5  # of an object's place within a blob, likewise
THIRD = 0.5  # chance that a third object inside a blob leaves it as it is
STEADY = 3.0  # innovation variance of a steadily tracked object over that of a detection
APART = 1.0  # mean sizes between two objects from which a blob may push them further apart
ECLIPSE = 1.5  # log odds against a blob that is no larger than one of its objects
LEAD = 3.0  # on the centre's innovation: the pair's middle is known far better than either
MOST_COVERED = 6  # a detection over more anchors than this is a table, say, and no blob
MOST_VARIANTS = 8  # problems with merges, for each problem without


class Merges(NamedTuple):
    """The candidates (q,), and where they occur (k,) among the problems."""

    leaves: Ints  # (2, q)
    detection: Ints  # (q,)
    problem: Ints  # (k,) ascending
    slots: Ints  # (2, k) places in that problem's columns
    candidate: Ints  # (k,)


def covering(anchors: Anchors, percepts: Percepts, kinds: Kinds) -> Ints:
    """For each leaf the nearest detection that covers it, or -1."""
    size = np.exp(percepts.features[0]) * (percepts.feature_variance[0] < UNKNOWN)
    able = anchors.appearance.size() * kinds["merging"][anchors.life.kind] > 0
    if not (size.any() and able.any()):
        return np.full(anchors.leaves, -1)
    x, y = anchors.moments[0, :2, :, None] - percepts.position[:2, None]
    depth = np.sqrt(x * x + y * y) - size / 2
    nearest = depth.argmin(1)
    within = depth[np.arange(anchors.leaves), nearest] < 2 * anchors.error()
    return np.where(able & within & (size[nearest] > 0), nearest, -1)


def candidates(members: Ints, covers: Ints) -> Merges | None:
    """Every two leaves of one hypothesis (p, w) that the same detection covers."""
    blobs = covers[members]
    pairs = np.empty((3, MOST_COVERED // 2 * np.count_nonzero(blobs >= 0)), int)
    if not (count := _pair(blobs, pairs)):
        return None
    problem, slots = pairs[0, :count], pairs[1:, :count]
    first, second = members[problem, slots]
    codes, candidate = np.unique(first * len(covers) + second, return_inverse=True)
    leaves = np.array(np.divmod(codes, len(covers)))
    return Merges(leaves, covers[leaves[0]], problem, slots, candidate)


@kernel
def _pair(blobs: Ints, pairs: Ints) -> int:
    """Write the row and the two columns of each two equal `blobs`, and give their number."""
    count = 0
    for row in range(len(blobs)):
        for first in range(blobs.shape[1]):
            blob, covered = blobs[row, first], 0
            if blob < 0:
                continue
            for other in range(blobs.shape[1]):
                covered += blobs[row, other] == blob
            for second in range(first + 1, blobs.shape[1] if 1 < covered <= MOST_COVERED else 0):
                if blobs[row, second] == blob:
                    pairs[0, count], pairs[1, count], pairs[2, count] = row, first, second
                    count += 1
    return count


def likelihoods(
    merges: Merges, anchors: Anchors, percepts: Percepts, kinds: Kinds, vocabulary: Vocabulary
) -> tuple[Floats, Percepts]:
    """The log likelihood (q,) of each blob, and what it says of its two objects (2 q).

    Two objects of mean size m at a distance d give a blob between sqrt(d^2 + m^2) (side by side)
    and d + m (end to end), centred a little towards the larger. The errors of that rule
    persist from look to look, so their width is paid for only when two objects first merge.
    Otherwise one large new object would always come to explain a lasting blob better.
    """
    life, leaves = anchors.life, merges.leaves
    position, _, variance = anchors.moments[:3, :, leaves]  # (3, 2, q)
    sizes = anchors.appearance.size()[leaves]
    blob = percepts.take(merges.detection)
    seen_size, noise = np.exp(blob.features[0]), blob.feature_variance

    offset = position[:, 1] - position[:, 0]
    distance = np.hypot(offset[0], offset[1]) + 1e-12
    distance_variance = variance[:2].sum((0, 1)) / 2
    span = sizes.sum(0) / 2
    least, most = np.maximum(sizes.max(0), [np.hypot(distance, span), distance + span])
    size = (least + most) / 2
    along = np.clip(0.5 + (sizes[1] - sizes[0]) / (4 * distance), 0.0, 1.0)
    centre = position[:, 0] + along * offset

    spread = (variance.sum(1) / 4 + blob.variance + (CENTRE_ERROR * seen_size) ** 2)[:2]
    size_spread = noise[0] + ((most - least) ** 2 / 8 + distance_variance / 2) / size**2
    misfit = ((blob.position - centre)[:2] ** 2 / spread).sum(0) / 2
    misfit -= log_student((blob.features[0] - np.log(size)) / np.sqrt(size_spread), 1.0)
    misfit += np.logaddexp(0, 1.7 * (distance - span) / np.sqrt(distance_variance + span**2 / 25))
    excess = np.log(seen_size / sizes.max(0)) / np.sqrt(noise[0])
    misfit += ECLIPSE * expit(2 * (2 - excess))

    # As for one object of just the blob's size and ratio, and of the colour of each of the two.
    both = percepts.take(np.tile(merges.detection, 2))
    looks = anchors.appearance.take(leaves.ravel())
    looks.mean[:2] = both.features[:2]
    predicates = np.log(looks.agreement(both, vocabulary)).sum(0)
    alike = (looks.resemblance(both) + predicates).reshape(2, -1).min(0)
    sharp = np.minimum(STEADY * blob.variance[:2], spread)
    fit = alike - np.log(math.tau * sharp).sum(0) / 2
    width = (
        np.log(spread / sharp).sum(0) + np.log(size_spread / noise[0]) + 3 * (noise[1] < UNKNOWN)
    )
    onset = np.log(kinds["merging"][life.kind[leaves]].min(0)) - width / 2
    lasting = life.shared[leaves[0]] & (life.last[leaves[0]] == life.last[leaves[1]])

    widest = np.sqrt(np.maximum(seen_size**2 - span**2, (span / 3) ** 2))
    measured = (widest + np.maximum(seen_size - span, 0.0)) / 2
    stretch = np.minimum(measured / distance - 1, 1.0)
    # Two that may be passing through each other are not pushed apart: it could be the wrong way.
    room = 1 + stretch * np.where(stretch < 0, 1.0, expit(8 * (measured / span - APART)))
    middle = centre + LEAD * (blob.position - centre)
    places = middle[:, None] + room * (position - centre[:, None])
    parts = percepts.take(np.full(leaves.size, -1))._replace(
        position=places.reshape(3, -1),
        variance=np.tile(blob.variance + (MEMBER_ERROR * seen_size) ** 2, 2),
    )
    return fit - misfit + np.where(lasting, 0.0, onset), parts


def thirds(
    anchors: Anchors, leaves: Ints, covers: Ints, percepts: Percepts
) -> tuple[Floats, Percepts]:
    """The log chance that each of those leaves lies within the blob that covers it, and for each
    detection what it says of such a third object."""
    size, blobs = np.exp(percepts.features[0]), covers[leaves]
    distance = np.hypot(*(anchors.moments[0, :2][:, leaves] - percepts.position[:2, blobs]))
    outside = distance + anchors.appearance.size()[leaves] / 4 - size[blobs] / 2
    error = np.hypot(anchors.error()[leaves], CENTRE_ERROR * size[blobs])
    said = percepts.take(np.full(len(size) - 1, -1))._replace(
        position=percepts.position[:, :-1], variance=(percepts.variance + size**2 / 4)[:, :-1]
    )
    return math.log(THIRD) - np.logaddexp(0, 1.7 * outside / error), said


def variants(
    problems: Problems, merges: Merges, gains: Floats, count: int
) -> tuple[Problems, Ints, Ints]:
    """The problems, with one more for each set of merges that can hold together.

    Also gives for each the problem that it came from, and for each of its columns the index among
    the parts of `likelihoods`, or -1. A gain of minus infinity drops a candidate. The row of a
    merged detection is moved on by `count`, the number of detections.
    """
    rows, columns, offsets, groups = problems
    origin, parts = np.arange(len(rows)), np.full(columns.shape, -1)
    levels = [(rows, columns, offsets, origin, parts)]
    possible = (gains[merges.candidate] > -np.inf).nonzero()[0]
    latest = np.full(len(rows), -1)  # blobs are added in ascending order, so each set comes once
    blobs = merges.detection[merges.candidate[possible]]
    bounds = merges.problem[possible].searchsorted(np.arange(len(rows) + 1))
    while len(possible):
        counts = bounds[origin + 1] - bounds[origin]  # of the merges in each one's own problem
        parent = np.arange(len(origin)).repeat(counts)
        choice = np.arange(len(parent)) + (bounds[origin + 1] - counts.cumsum())[parent]
        later = latest[parent] < blobs[choice]
        parent, choice = parent[later], choice[later]
        if not len(parent):
            break
        offsets = offsets[parent] + gains[merges.candidate[possible[choice]]]
        keep = _best_of_each(origin[parent], offsets)
        parent, choice, offsets = parent[keep], choice[keep], offsets[keep]
        origin, latest, found = origin[parent], blobs[choice], possible[choice]
        rows = rows[parent] + count * (rows[parent] == latest[:, None])
        columns, parts = columns[parent], parts[parent]
        places = np.arange(len(parent)), merges.slots[:, found]
        columns[places], parts[places] = -1, merges.candidate[found] + [[0], [len(gains)]]
        levels.append((rows, columns, offsets, origin, parts))
    rows, columns, offsets, origin, parts = map(np.concatenate, zip(*levels, strict=True))
    order = origin.argsort(kind="stable")
    origin = origin[order]
    return (
        Problems(rows[order], columns[order], offsets[order], groups[origin]),
        origin,
        parts[order],
    )


def _best_of_each(origin: Ints, offsets: Floats) -> Ints:
    order = np.lexsort((-offsets, origin))
    places = np.arange(len(order)) - origin[order].searchsorted(origin[order])
    return order[places < MOST_VARIANTS]
