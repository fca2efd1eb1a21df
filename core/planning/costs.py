"""The cost grid: shore and route, and for each moment ahead the ship domains and the rules.

Rates are in metres of detour for each metre that could have been sailed in the time spent there.
"""

import math
from typing import NamedTuple

import msgspec
import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from core.geometry import Bools, Floats, Pose, direction, length, rotate, unit
from core.kernels import kernel
from core.planning.curves import along, mileage
from core.planning.route import Track
from core.planning.scale import SHIP_PASSING, Scale
from core.planning.search import Costs, Grid
from core.planning.shore import Shore
from core.planning.traffic import BOW_CROSSING, PORT_TOLERANCE, Passing, Traffic
from core.vessels import OwnShip, closest_approach

CELL = 0.2  # spans
LAYER = 0.25  # beats
SEA_ROOM = 5.0  # spans of grid to either side of the track
END_ROOM = 2.5  # and beyond its ends
LATENESS = 1.4  # the layers last this many times as long as the direct way takes,
SPARE_BEATS = 4.0  # and this much more
GOAL_RADIUS = 0.3  # spans
GOAL_LAYERS = 4  # for which the goal must stay clear

GOODWIN = np.array([0.85, 0.70, 0.45]) * 1852 / SHIP_PASSING  # limits to starboard, port, astern
GOODWIN_SPEED = 6.0  # m/s at which a domain has those sizes
GOODWIN_BOUNDS = (0.8, 1.25)  # of the factor for other speeds
PLAN_RESERVE = 1.15  # limits that a new path keeps from a target, besides the growth
FENCE_BEATS = 0.4  # that the quickest crossing of a fence takes, so that no move leaps it
FENCE_LENGTH = 8.0  # spans
SHORE_COMFORT = 1.0  # spans beyond the clearance in which the shore is still felt

RULE_COST = 25.0  # spans of detour that it is worth not to cross a fence
HABIT_COST = 15.0  # and not to pass a target on the other side than was last suggested

# Each pair is the rate at the edge and what is added, by the square of the depth, in the middle.
DOMAIN_RATE = (0.1, 2.5)
RESERVE_RATE = (0.6, 45.0)
LIMIT_RATE = (25.0, 1500.0)
PORT_RATE = 2.0
SHORE_RATE = 150.0
COMFORT_RATE = 0.5
ROUTE_RATE = 0.03  # for each span from the route


class Situation(msgspec.Struct, frozen=True):
    """All that one search depends on."""

    own: OwnShip
    course: float
    scale: Scale
    traffic: Traffic
    track: Track
    fresh: bool = True  # no evasive action is under way yet
    shore: Shore | None = None
    rules: bool = True
    # By target id, how the last suggestion passed her.
    habits: dict[int, Passing] = msgspec.field(default_factory=dict)


class CostMap(NamedTuple):
    """Costs on a grid that lies along the way to go, in a frame whose origin is own ship."""

    frame: Pose
    costs: Costs

    def rates(self, seconds: float) -> Floats:
        """The cost of a second in each cell, that long after the start."""
        _, static, timed, step = self.costs
        assert timed is not None
        return np.asarray(static + timed[min(max(round(seconds / step), 0), len(timed) - 1)])


def cost_map(situation: Situation, whole: bool = False) -> CostMap:
    """Unless `whole`, a target is left out of the layers in which she is beyond own ship's reach."""
    own, scale = situation.own, situation.scale
    bearing = float(direction(situation.track.line[-1] - own.position))
    frame = Pose(own.position[0], own.position[1], bearing)
    track = frame.to_body(situation.track.line)
    room, cell = np.array([END_ROOM, SEA_ROOM]) * scale.span, CELL * scale.span
    low = np.minimum(track.min(axis=0), 0) - room
    low = (np.floor(low / cell) - 0.5) * cell  # own ship is at the centre of a cell
    columns, rows = np.ceil((np.maximum(track.max(axis=0), 0) + room - low) / cell).astype(int)
    grid = Grid((low[0], low[1]), cell, (int(rows), int(columns)))
    miles = mileage(track)[-1]
    marks = _marked(grid, along(track, np.arange(0, miles + cell, cell / 2)))
    static = ROUTE_RATE * CELL * ndimage.distance_transform_edt(~marks)
    if situation.shore is not None:
        static += _shore_rates(situation.shore, frame, grid, scale)
    beats = LATENESS * (miles + length(track[0])) / scale.span + SPARE_BEATS
    times = own.time + np.arange(0, beats, LAYER) * scale.beat
    timed = np.zeros((len(times), *grid.shape), np.float32)
    if situation.traffic.encounters:
        stamps = _stamps(situation, frame, grid, times)
        _paint(
            timed, stamps if whole else stamps[_within_reach(stamps, grid, own.speed / scale.speed)]
        )
        _guard_goal(timed, grid, track[-1])
    if situation.rules:
        _bar_port_side(timed, situation, frame, grid)
    return CostMap(frame, Costs(grid, static * scale.speed, timed, LAYER * scale.beat))


def _marked(grid: Grid, points: Floats) -> Bools:
    marks = np.zeros(grid.shape, bool)
    marks[grid.locate(points[grid.holds(points)])] = True
    return marks


def _shore_rates(shore: Shore, frame: Pose, grid: Grid, scale: Scale) -> Floats:
    coast = _marked(grid, frame.to_body(shore.outline))
    if not coast.any():
        return np.zeros(grid.shape)
    spare = ndimage.distance_transform_edt(~coast) * grid.cell - scale.shore - grid.cell / 2
    rates = COMFORT_RATE * np.clip(1 - spare / (SHORE_COMFORT * scale.span), 0, 1) ** 2
    rates += SHORE_RATE * np.clip(0.5 - spare / grid.cell, 0, None) ** 2
    # The coast cuts the grid into regions, each all land or all water: one cell of each tells.
    regions, _ = ndimage.label(~coast)
    numbers, first = np.unique(regions, return_index=True)
    land = shore.covers(frame.to_map(grid.centres().reshape(-1, 2)[first])) & (numbers > 0)
    return np.where(np.isin(regions, numbers[land]), np.inf, rates)


def _stamps(situation: Situation, frame: Pose, grid: Grid, times: Floats) -> Floats:
    """Rows for `_paint`: what each target adds to each layer."""
    traffic, scale = situation.traffic, situation.scale
    positions, bows, growth = traffic.forecast(times)
    centres, bows = grid.to_cells(frame.to_body(positions)), rotate(bows, -frame.heading)
    sweep = bows * (traffic.speeds * LAYER * scale.beat / 2 / grid.cell)[..., None]
    layers = np.arange(len(times))
    blocks = []

    def stamp(
        rows: int | slice, start: Floats, end: Floats, radii: ArrayLike, rate: ArrayLike
    ) -> None:
        block = np.empty((*start.shape[:-1], 12))
        block[..., 0], block[..., 1:3], block[..., 3:5] = layers, start, end
        block[..., 5:7], block[..., 7:10] = bows[rows], np.divide(radii, grid.cell)
        block[..., 10:] = np.multiply(rate, scale.speed)
        blocks.append(block.reshape(-1, 12))

    every, limits = slice(None), traffic.limits[:, None, None]
    pace = np.clip(np.sqrt((traffic.speeds + scale.speed) / 2 / GOODWIN_SPEED), *GOODWIN_BOUNDS)
    domain = limits * np.where(traffic.speeds[..., None] > 0, GOODWIN * pace[..., None], 1.0)
    stamp(every, centres - sweep, centres + sweep, domain + growth[..., None] / 2, DOMAIN_RATE)
    reserve = PLAN_RESERVE * limits + growth[..., None]
    stamp(every, centres - sweep, centres + sweep, reserve, RESERVE_RATE)
    stamp(
        every,
        centres - sweep,
        centres + sweep,
        traffic.needed(growth)[..., None] + grid.cell / 2,
        LIMIT_RATE,
    )

    def fence(row: int, reach: Floats, cost: float) -> None:
        """A ray that moves with a target, dear enough however fast it is crossed."""
        width = FENCE_BEATS / 2 * (1 + traffic.speeds[row, 0] / scale.speed)
        rate = cost / FENCE_BEATS
        stamp(row, centres[row], centres[row] + reach, width * scale.span, (rate, 0.0))

    far = FENCE_LENGTH / CELL
    for row, encounter in enumerate(traffic.encounters):
        if situation.rules and encounter.role == "give-way":
            ahead = BOW_CROSSING * encounter.limit + growth[row, :, None]
            fence(row, bows[row] * ahead / grid.cell, RULE_COST)
        elif situation.rules and encounter.role == "head-on":
            fence(row, rotate(bows[row], -math.pi / 2) * far, RULE_COST)
        if (habit := situation.habits.get(encounter.target.id)) is not None:
            fence(row, -unit(direction(habit.offset) - frame.heading) * far, HABIT_COST)
    return np.concatenate(blocks)


def _within_reach(stamps: Floats, grid: Grid, pace: float) -> Bools:
    starts, ends = stamps[:, 1:3], stamps[:, 3:5]
    gaps = length((starts + ends) / 2 - grid.to_cells((0, 0))) - length(ends - starts) / 2
    return np.asarray(gaps - stamps[:, 7] < max(pace, 1) * (stamps[:, 0] + 1) * LAYER / CELL + 1)


def _guard_goal(timed: Floats, grid: Grid, goal: Floats) -> None:
    """A search stops at the goal, so it must be told there of a danger that is about to arrive."""
    row, column = grid.locate(goal)
    coming = np.convolve(timed[:, row, column], np.ones(GOAL_LAYERS))[GOAL_LAYERS - 1 :]
    reach = math.ceil(GOAL_RADIUS / CELL)
    rows, columns = slice(row - reach, row + reach + 1), slice(column - reach, column + reach + 1)
    timed[:, rows, columns] += coming[:, None, None]


def _bar_port_side(timed: Floats, situation: Situation, frame: Pose, grid: Grid) -> None:
    """No going to port of the line that was held, until a crossing or meeting ship is past."""
    own, scale = situation.own, situation.scale
    meetings = []
    for encounter in situation.traffic.encounters:
        if encounter.meeting and (line := encounter.line):
            holding = msgspec.structs.replace(own, velocity=scale.speed * unit(line.heading))
            meetings.append((closest_approach(holding, encounter.target)[1] / scale.beat, line))
    if meetings:
        beats, line = max(meetings)
        edge = max(line.to_body(own.position)[1], 0) + PORT_TOLERANCE * scale.span
        to_port = line.to_body(frame.to_map(grid.centres()))[..., 1] > edge
        layers = max(math.ceil((beats + 1) / LAYER), 0)
        timed[:layers] += np.float32(PORT_RATE * scale.speed) * to_port


@kernel
def _paint(timed: Floats, stamps: Floats) -> None:
    """Add the cells within reach of a segment. Lengths are in cells.

    A stamp is: layer; the segment's two ends; the bow's direction; the reach in Goodwin's three
    sectors (starboard, port, astern); the rate at the edge; what is added towards the middle.
    """
    _, rows, columns = timed.shape
    for k in range(len(stamps)):
        x0, y0, x1, y1 = stamps[k, 1], stamps[k, 2], stamps[k, 3], stamps[k, 4]
        cos, sin, layer = stamps[k, 5], stamps[k, 6], int(stamps[k, 0])
        most = max(stamps[k, 7], stamps[k, 8], stamps[k, 9])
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
                if x * x + y * y < most * most:
                    gap = math.sqrt(x * x + y * y)
                    astern = x * cos + y * sin < -0.3827 * gap  # cos 112.5°
                    reach = stamps[k, 9 if astern else 8 if y * cos > x * sin else 7]
                    if gap < reach:
                        timed[layer, row, column] += (
                            stamps[k, 10] + stamps[k, 11] * (1 - gap / reach) ** 2
                        )
