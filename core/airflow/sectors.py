"""Layers and sectors, read off a stream function: its contours, and its hills and hollows."""

import heapq
from typing import NamedTuple

import numpy as np
import shapely
from scipy import ndimage

from core.airflow.field import Field
from core.geometry import Bools, Floats, Point

LEAST_AREA = 0.015  # share of the floor below which an eddy is no sector
LEAST_FLUX = 0.002  # m x inlet speed in the paper's room, below which an eddy is no sector
INSET = 0.04  # share of a sector's circulating air that runs outside its drawn boundary
LAYERS = (0.35, 0.75)  # shares of a sector's circulating air outside each further layer


class Sector(NamedTuple):
    """A region of circulating air. Its boundary and layers (n, 2) run with the wind."""

    centre: Point
    clockwise: bool
    boundary: Floats
    layers: tuple[Floats, ...]
    area: shapely.Polygon


def find_sectors(field: Field) -> tuple[Sector, ...]:
    """The sectors, largest first. Each reaches from a peak of the stream function down to the level
    at which it would spill on to the outer wall or into a higher peak."""
    mesh, sectors = field.space.mesh, []
    wall = (mesh.body == mesh.body[0])[mesh.node_at]
    for sign in (1, -1):
        height = sign * field.stream[mesh.node_at]
        highest, lowest = ndimage.maximum_filter(height, 3), ndimage.minimum_filter(height, 3)
        peaks = np.argwhere((height == highest) & (height > lowest) & ~wall)
        claimed: set[tuple[int, int]] = set()
        for column, row in sorted(peaks.tolist(), key=lambda peak: -height[*peak]):
            if (column, row) in claimed:
                continue
            top, foot = height[column, row], _flood(height, wall, (column, row), claimed)
            if top - foot > LEAST_FLUX * field.space.scale:
                peak = mesh.nodes[mesh.node_at[column, row]]
                sectors += _sector(field, peak, sign * top, sign * foot)
    return tuple(sorted(sectors, key=lambda sector: -sector.area.area))


def streamlines(field: Field, level: float) -> list[Floats]:
    """The contours of the stream function at a level, each (n, 2) and running with the wind."""
    mesh = field.space.mesh
    left, right = field.stream[mesh.left] - level, field.stream[mesh.right] - level
    faces = np.flatnonzero((left > 0) != (right > 0))
    share = (left[faces] / (left[faces] - right[faces]))[:, None]
    points = mesh.nodes[mesh.left[faces]] * (1 - share) + mesh.nodes[mesh.right[faces]] * share
    forward = left[faces] > 0
    source = np.where(forward, mesh.behind[faces], mesh.ahead[faces]).tolist()
    sink = np.where(forward, mesh.ahead[faces], mesh.behind[faces]).tolist()
    exits: dict[int, list[int]] = {}
    for crossing, cell in enumerate(source):
        exits.setdefault(cell, []).append(crossing)
    lines = []
    for start in sorted(exits):  # those that come in from beyond the grid are first
        while exits[start]:
            chain = [exits[start].pop()]
            while sink[chain[-1]] not in (-1, start):
                chain.append(exits[sink[chain[-1]]].pop())
            lines.append(points[chain + chain[:1] * (start >= 0)])
    return lines


def _sector(field: Field, peak: Floats, top: float, foot: float) -> list[Sector]:
    rings = []
    for share in (INSET, *LAYERS):
        lines = [line for line in streamlines(field, foot + share * (top - foot)) if len(line) > 3]
        areas = [(shapely.Polygon(line), line) for line in lines if (line[0] == line[-1]).all()]
        around = [pair for pair in areas if shapely.contains_xy(pair[0], *peak)]
        rings += sorted(around, key=lambda pair: pair[0].area)[:1]
    if not rings or rings[0][0].area < LEAST_AREA * field.space.floor.area:
        return []
    lines, eye = [line for _, line in rings], rings[-1][0].centroid
    return [Sector((eye.x, eye.y), bool(top < foot), lines[0], tuple(lines[1:]), rings[0][0])]


def _flood(
    height: Floats, wall: Bools, peak: tuple[int, int], claimed: set[tuple[int, int]]
) -> float:
    """The level at which a peak's hill ends. The nodes passed are added to `claimed`."""
    heights, walls = height.tolist(), wall.tolist()
    top = level = heights[peak[0]][peak[1]]
    frontier, seen = [(-top, peak)], {peak}
    while True:
        depth, (column, row) = heapq.heappop(frontier)
        level = min(level, -depth)
        if walls[column][row] or -depth > top:
            return float(level)
        claimed.add((column, row))
        for node in ((column + 1, row), (column - 1, row), (column, row + 1), (column, row - 1)):
            if node not in seen:
                seen.add(node)
                heapq.heappush(frontier, (-heights[node[0]][node[1]], node))
