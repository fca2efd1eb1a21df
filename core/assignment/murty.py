"""The k best assignments by Murty's method, for one problem or for many that compete."""

import math
from typing import NamedTuple

import numpy as np

from core.geometry import Floats, Ints
from core.kernels import kernel

_TIE = 1e-9  # gains that differ by less are equal


class Problems(NamedTuple):
    """Assignment problems cut from one table of gains. Indices are padded with -1, anywhere."""

    rows: Ints  # (p, r)
    columns: Ints  # (p, c)
    offsets: Floats  # (p,) added to every total of the problem
    groups: Ints  # (p,) ascending; the problems of one group compete for its places


class Ranking(NamedTuple):
    """Solutions by group, the best of each group first."""

    problems: Ints  # (k,)
    totals: Floats  # (k,)
    choices: Ints  # (k, r) for each place in `Problems.rows` a place in `columns`, or -1


def k_best(gains: Floats, count: int) -> tuple[Floats, Ints]:
    """The totals (k,) and each row's column (k, rows) of the `count` best assignments.

    As in `assign`, a row may stay unpaired (-1) for no gain, and minus infinity forbids a pair.
    """
    rows, columns = (np.arange(size)[None] for size in gains.shape)
    ranking = rank(gains, Problems(rows, columns, np.zeros(1), np.zeros(1, int)), count)
    return ranking.totals, ranking.choices


def rank(gains: Floats, problems: Problems, count: int, margin: float = math.inf) -> Ranking:
    """The `count` best solutions of each group that lie within `margin` of the group's best."""
    rows, columns, groups = (
        np.ascontiguousarray(indices, np.int64)
        for indices in (problems.rows, problems.columns, problems.groups)
    )
    height, width = rows.shape[1], rows.shape[1] + columns.shape[1]
    room = count * (int(groups[-1]) + 1 if len(groups) else 0)
    ranking = Ranking(np.empty(room, np.int64), np.empty(room), np.empty((room, height), np.int64))
    nodes = len(groups) + count * height
    found = _search(
        np.ascontiguousarray(gains, float),
        rows,
        columns,
        np.ascontiguousarray(problems.offsets, float),
        groups,
        count,
        float(margin),
        *ranking,
        np.empty((room, 2), np.int64),
        np.empty((nodes, 3), np.int64),
        np.empty(nodes),
        np.empty((height, width)),
        np.empty((3, width)),
        np.empty((3, width), np.int64),
    )
    choices = ranking.choices[:found]
    choices[choices >= columns.shape[1]] = -1
    return Ranking(ranking.problems[:found], ranking.totals[:found], choices)


@kernel
def _search(
    gains: Floats,
    rows: Ints,
    columns: Ints,
    offsets: Floats,
    groups: Ints,
    count: int,
    margin: float,
    problems: Ints,
    totals: Floats,
    choices: Ints,
    origins: Ints,
    nodes: Ints,
    bounds: Floats,
    costs: Floats,
    reals: Floats,
    links: Ints,
) -> int:
    """Best-first search over Murty's partitions. All arrays after `margin` are written to.

    A node (problem, parent, row) keeps the choices of the solution `parent` above that row, and
    forbids its choice in that row. It waits under an upper bound from the parent's dual
    variables, and is solved only if it comes to the front. The caller allocates, since that
    halves the time that this takes to compile.
    """
    found = end = 0
    while end < len(groups):
        size, first, floor = 0, found, -math.inf
        group = groups[end]
        while end < len(groups) and groups[end] == group:
            nodes[size, 0], nodes[size, 1], nodes[size, 2], bounds[size] = end, -1, 0, math.inf
            size, end = size + 1, end + 1
        while found - first < count:
            top = 0
            for node in range(size):
                if bounds[node] > bounds[top]:
                    top = node
            if bounds[top] <= floor:
                break
            problem, parent, start = nodes[top, 0], nodes[top, 1], nodes[top, 2]
            _cut(gains, rows[problem], columns[problem], choices, origins, parent, start, costs)
            total = offsets[problem] - _solve(costs, choices[found], reals, links)
            if total < bounds[top] - _TIE:
                bounds[top] = total
                continue
            if found == first:
                floor = total - margin
            problems[found], totals[found], bounds[top] = problem, total, -math.inf
            origins[found, 0], origins[found, 1] = parent, start
            for row in range(start, len(costs)):
                bounds[size] = total - _slack(costs, row, choices[found, row], reals)
                nodes[size, 0], nodes[size, 1], nodes[size, 2] = problem, found, row
                size += bounds[size] > floor
            found += 1
    return found


@kernel
def _cut(
    gains: Floats,
    rows: Ints,
    columns: Ints,
    choices: Ints,
    origins: Ints,
    parent: int,
    start: int,
    costs: Floats,
) -> None:
    """Fill in a node's costs. After the real columns, each row has its own for staying unpaired."""
    for i in range(len(rows)):
        for j in range(costs.shape[1]):
            if i < start and j != choices[parent, i]:
                costs[i, j] = math.inf
            elif j < len(columns) and rows[i] >= 0 and columns[j] >= 0:
                costs[i, j] = -gains[rows[i], columns[j]]
            else:
                costs[i, j] = 0.0 if j == len(columns) + i else math.inf
    row = start
    while parent >= 0 and row == start:
        costs[start, choices[parent, start]] = math.inf
        parent, row = origins[parent, 0], origins[parent, 1]


@kernel
def _solve(costs: Floats, choice: Ints, reals: Floats, links: Ints) -> float:
    """The least total cost by shortest augmenting paths; the duals are left in `reals`."""
    height, width = costs.shape
    u, v, distance, owner, via, reached = 0, 1, 2, 0, 1, 2  # the rows of `reals` and `links`
    for j in range(width):
        reals[u, j], reals[v, j], links[owner, j] = 0.0, 0.0, -1
    for start in range(height):
        for j in range(width):
            reals[distance, j], links[reached, j] = math.inf, 0
        i, length, column = start, 0.0, -1
        while i >= 0:
            base, length = length - reals[u, i], math.inf
            for j in range(width):
                if not links[reached, j]:
                    if base + costs[i, j] - reals[v, j] < reals[distance, j]:
                        reals[distance, j], links[via, j] = base + costs[i, j] - reals[v, j], i
                    if reals[distance, j] < length:
                        length, column = reals[distance, j], j
            if length == math.inf:
                return math.inf
            links[reached, column], i = 1, links[owner, column]
        reals[u, start] += length
        for j in range(width):
            if links[reached, j] and j != column:
                reals[u, links[owner, j]] += length - reals[distance, j]
                reals[v, j] -= length - reals[distance, j]
        while i != start:
            i = links[owner, column] = links[via, column]
            choice[i], column = column, choice[i]
    total = 0.0
    for i in range(height):
        total += costs[i, choice[i]]
    return total


@kernel
def _slack(costs: Floats, row: int, chosen: int, duals: Floats) -> float:
    """The least that any other choice in this row adds: its smallest reduced cost."""
    slack = math.inf
    for j in range(costs.shape[1]):
        reduced = costs[row, j] - duals[0, row] - duals[1, j]
        if j != chosen and reduced < slack:
            slack = reduced
    return slack
