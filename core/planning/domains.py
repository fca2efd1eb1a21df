"""What targets add to the cost grid, layer by layer: their domains, and fences that move with them.

Rates are in metres of detour for each metre that could have been sailed in the time spent there.
"""

import math
from collections.abc import Mapping

import numpy as np

from core.geometry import NAUTICAL_MILE, Floats, Pose, direction, length, rotate, unit
from core.kernels import kernel
from core.planning.scale import SHIP_PASSING
from core.planning.search import Costs
from core.planning.traffic import BOW_CROSSING, Traffic

# Goodwin's domain to starboard, to port and astern, in limits.
GOODWIN = np.array([0.85, 0.70, 0.45]) * NAUTICAL_MILE / SHIP_PASSING
GOODWIN_SPEED = 6.0  # m/s at which a domain has those sizes
GOODWIN_BOUNDS = (0.8, 1.25)  # of the factor for other speeds
PLAN_RESERVE = 1.15  # limits that a new path keeps from a target, besides the growth
# For the domain, the reserve and the limit: the rate at the edge, and what is added in the middle.
RING_RATES = np.array([(0.1, 2.5), (0.6, 45.0), (25.0, 1500.0)])

FENCE_BEATS = 0.7  # that the quickest crossing of a fence takes, so that no move leaps it
FENCE_LENGTH = 12.0  # spans
RULE_COST = 25.0  # spans of detour that it is worth to keep a rule
UNSEEN_COST = 3.0  # and not to cross ahead of where a lost target may be
SIDE_COST = 80.0  # as good as a wall: paths that change sides have been proposed without it


class Domains:
    """Paints into the timed costs of a grid that lies in `frame`, where own ship is at the origin.

    What own ship cannot reach at `top_speed` by a layer's time may be left out of that layer.
    """

    def __init__(
        self, traffic: Traffic, costs: Costs, frame: Pose, time: float, top_speed: float
    ) -> None:
        assert costs.timed is not None
        self._traffic, self._timed, self._grid = traffic, costs.timed, costs.grid
        self._far, self._step = FENCE_LENGTH * traffic.scale.span, costs.step
        seconds = np.arange(len(costs.timed)) * costs.step
        positions, bows, self._growth = traffic.forecast(time + seconds)
        self._places, self._bows = frame.to_body(positions), rotate(bows, -frame.heading)
        self._beyond = length(self._places) - top_speed * (seconds + 2 * costs.step)

    def add_rings(self) -> None:
        """Round each target: Goodwin's domain, a reserve, and the least passing distance."""
        traffic, growth = self._traffic, self._growth[..., None]
        limits, speeds = traffic.limits[:, None, None], traffic.speeds[..., None]
        pace = np.clip(np.sqrt((speeds + traffic.scale.speed) / 2 / GOODWIN_SPEED), *GOODWIN_BOUNDS)
        radii = [
            limits * np.where(speeds > 0, GOODWIN * pace, np.ones(3)) + growth / 2,
            PLAN_RESERVE * limits + growth,
            traffic.needed(self._growth)[..., None] + self._grid.cell / 2,
        ]
        sweep = self._bows * speeds * self._step / 2
        self._paint(slice(None), -sweep, sweep, np.concatenate(radii, axis=-1), RING_RATES)

    def add_rules(self) -> None:
        """A fence ahead of a ship that has right of way, and to starboard of one met head-on."""
        for row, encounter in enumerate(self._traffic.encounters):
            bow = self._bows[row]
            ahead = BOW_CROSSING * encounter.limit + self._growth[row, :, None]
            if encounter.role == "give-way":
                self._fence(row, bow, ahead, RULE_COST)
            elif encounter.role == "head-on":
                self._fence(row, rotate(bow, -math.pi / 2), self._far, RULE_COST)
            elif encounter.hidden and encounter.target.speed:
                self._fence(row, bow, ahead, UNSEEN_COST)

    def add_sides(self, sides: Mapping[int, int]) -> None:
        """A fence square to each target's present bearing, on the side that is not to be taken."""
        for row, encounter in enumerate(self._traffic.encounters):
            if (side := sides.get(encounter.target.id)) and not encounter.hidden:
                square = direction(self._places[row, 0]) + side * math.pi / 2
                self._fence(row, unit(square), self._far, SIDE_COST)

    def _fence(self, row: int, way: Floats, reach: Floats | float, cost: float) -> None:
        """From a target along a unit vector, and as thick as her speed across it calls for."""
        scale, bow = self._traffic.scale, self._bows[row, 0]
        across = self._traffic.speeds[row, 0] * np.linalg.det([bow, way.reshape(-1, 2)[0]])
        width = FENCE_BEATS * scale.beat * (scale.speed + abs(across)) / 2
        radii = np.array([0, 0, 0, 0, width])
        rates = np.array([(0, 0), (0, 0), (cost / FENCE_BEATS, 0)])
        self._paint(slice(row, row + 1), way * width, way * reach, radii, rates)

    def _paint(self, rows: slice, start: Floats, end: Floats, radii: Floats, rates: Floats) -> None:
        places, grid = self._places[rows], self._grid
        stamps = np.empty((*places.shape[:2], 12), np.float32)
        stamps[..., 0] = np.arange(len(self._timed))
        stamps[..., 1:3], stamps[..., 3:5] = (
            grid.to_cells(places + start),
            grid.to_cells(places + end),
        )
        stamps[..., 5:7], stamps[..., 7:] = self._bows[rows], radii / grid.cell
        felt = self._beyond[rows] < length(end) + radii.max(axis=-1)
        _stamp(self._timed, stamps[felt], (rates * self._traffic.scale.speed).astype(np.float32))


@kernel
def _stamp(timed: Floats, stamps: Floats, rates: Floats) -> None:
    """Add to the cells within three rings round a segment. Lengths are in cells.

    A stamp is: the layer; the segment's two ends; the bow's direction; the outer ring's reach in
    Goodwin's three sectors; the reach of the other two rings. A ring adds a + b (1 - gap / reach)².
    """
    _, rows, columns = timed.shape
    for k in range(len(stamps)):
        x0, y0, x1, y1 = stamps[k, 1], stamps[k, 2], stamps[k, 3], stamps[k, 4]
        cos, sin, layer = stamps[k, 5], stamps[k, 6], int(stamps[k, 0])
        most = max(stamps[k, 7], stamps[k, 10], stamps[k, 11])
        dx, dy = x1 - x0, y1 - y0
        inverse = 1 / max(dx * dx + dy * dy, 1e-9)
        for row in range(max(int(min(y0, y1) - most), 0), min(int(max(y0, y1) + most) + 1, rows)):
            west, east = min(x0, x1), max(x0, x1)
            if abs(dy) > most:  # only the part of a long segment that comes near this row
                a = x0 + dx * (row + 0.5 - most - y0) / dy
                b = x0 + dx * (row + 0.5 + most - y0) / dy
                west, east = max(west, min(a, b)), min(east, max(a, b))
            for column in range(max(int(west - most), 0), min(int(east + most) + 1, columns)):
                x, y = column + 0.5 - x0, row + 0.5 - y0
                share = min(max((x * dx + y * dy) * inverse, 0.0), 1.0)
                x, y = x - share * dx, y - share * dy
                if x * x + y * y >= most * most:
                    continue
                gap, rate = math.sqrt(x * x + y * y), 0.0
                astern = x * cos + y * sin < -0.3827 * gap  # cos 112.5°
                sector = 9 if astern else 8 if y * cos > x * sin else 7
                for ring in range(3):
                    reach = stamps[k, 9 + ring if ring else sector]
                    if gap < reach:
                        rate += rates[ring, 0] + rates[ring, 1] * (1 - gap / reach) ** 2
                timed[layer, row, column] += rate
