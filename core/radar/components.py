"""Connected components of a polar picture, by runs: 8-connected, and joined across the seam."""

from typing import NamedTuple

import numpy as np

from core.geometry import Bools, Bytes, Ints
from core.kernels import kernel

APPROACHING, RECEDING = 15, 14
_ALL_SET = 0x0101010101010101


class Runs(NamedTuple):
    """Stretches of occupied cells along the rows, in the order of the picture."""

    rows: Ints
    starts: Ints
    ends: Ints  # one past the last cell
    labels: Ints  # components, numbered from 0 in the order in which they are first met
    components: int


def find_runs(occupied: Bools) -> Runs:
    """`occupied` is (rows, cells), with cells a multiple of 8; its last row touches its first."""
    firsts = np.zeros(len(occupied) + 1, np.int64)
    edges = np.empty(occupied.size + len(occupied), np.int32)  # touched only as far as needed
    _find_edges(occupied, occupied.view(np.uint64), firsts, edges)
    starts, ends = edges[: 2 * firsts[-1]].reshape(-1, 2).T.astype(np.int64, order="C")
    labels = np.arange(len(starts))
    count = _label(firsts, starts, ends, labels)
    return Runs(np.repeat(np.arange(len(occupied)), np.diff(firsts)), starts, ends, labels, count)


def doppler_balance(runs: Runs, spokes: Bytes, rows: Ints) -> Ints:
    """For each run, its cells marked as approaching less those marked as receding."""
    balance = np.zeros(len(runs.rows), np.int64)
    _sum_doppler(spokes, rows[runs.rows], runs.starts, runs.ends, balance)
    return balance


@kernel
def _find_edges(occupied: Bools, words: Ints, firsts: Ints, edges: Ints) -> None:
    """Writes each run's start and end, and where each row's runs begin. Skips 8 cells at a time."""
    found = 0
    for row in range(words.shape[0]):
        inside = False
        for word in range(words.shape[1]):
            if words[row, word] == np.uint64(_ALL_SET if inside else 0):
                continue
            for cell in range(8 * word, 8 * word + 8):
                if occupied[row, cell] != inside:
                    inside = not inside
                    edges[found] = cell
                    found += 1
        if inside:
            edges[found] = occupied.shape[1]
            found += 1
        firsts[row + 1] = found // 2


@kernel
def _label(firsts: Ints, starts: Ints, ends: Ints, labels: Ints) -> int:
    """Union-find over touching runs. `labels` holds each run's parent, and finally its number."""
    rows = len(firsts) - 1
    for row in range(rows):
        following = (row + 1) % rows
        run, other = firsts[row], firsts[following]
        while run < firsts[row + 1] and other < firsts[following + 1]:
            if starts[run] <= ends[other] and starts[other] <= ends[run]:
                root, other_root = run, other
                while labels[root] != root:
                    root = labels[root]
                while labels[other_root] != other_root:
                    other_root = labels[other_root]
                oldest = min(root, other_root)
                labels[root] = labels[other_root] = labels[run] = labels[other] = oldest
            if ends[run] < ends[other]:
                run += 1
            else:
                other += 1
    count = 0
    for run in range(len(labels)):  # a parent is older than its child, so it is numbered already
        if labels[run] == run:
            labels[run] = count
            count += 1
        else:
            labels[run] = labels[labels[run]]
    return count


@kernel
def _sum_doppler(spokes: Bytes, indices: Ints, starts: Ints, ends: Ints, balance: Ints) -> None:
    for run in range(len(starts)):
        for cell in range(starts[run], ends[run]):
            value = spokes[indices[run], cell]
            balance[run] += int(value == APPROACHING) - int(value == RECEDING)
