"""The cost grid: shore and route, and for each moment ahead the ship domains and the rules."""

import math
from typing import NamedTuple

import msgspec
import numpy as np
from scipy import ndimage

from core.geometry import Bools, Floats, Pose, direction, length, unit
from core.planning.curves import along, mileage
from core.planning.domains import Domains
from core.planning.lattice import Order
from core.planning.route import Track
from core.planning.scale import Scale
from core.planning.search import Costs, Grid
from core.planning.shore import Shore
from core.planning.traffic import PORT_TOLERANCE, Traffic
from core.vessels import OwnShip, closest_approach

CELL = 0.2  # spans
LAYER = 0.25  # beats
SEA_ROOM = 5.0  # spans of grid to either side of the track
END_ROOM = 2.5  # and beyond its ends
LATENESS = 1.4  # the layers last this many times as long as the direct way takes,
SPARE_BEATS = 4.0  # and this much more
GOAL_RADIUS = 0.3  # spans
GOAL_LAYERS = 4  # for which the goal must stay clear

SHORE_COMFORT = 1.0  # spans beyond the clearance in which the shore is still felt

# Metres of detour for each metre sailed there.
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
    opening: Order | None = None  # of the suggestion on screen
    # By target id, the side on which the last suggestion passed her.
    sides: dict[int, int] = msgspec.field(default_factory=dict)


class CostMap(NamedTuple):
    """Costs on a grid that lies along the way to go, in a frame whose origin is own ship."""

    frame: Pose
    costs: Costs
    domains: Domains

    def rates(self, seconds: float) -> Floats:
        """The cost of a second in each cell, that long after the start."""
        _, static, timed, step = self.costs
        assert timed is not None
        return np.asarray(static + timed[min(max(round(seconds / step), 0), len(timed) - 1)])


def cost_map(situation: Situation, whole: bool = False) -> CostMap:
    """Unless `whole`, it leaves out what own ship cannot reach in time."""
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
    timed = np.zeros((math.ceil(beats / LAYER), *grid.shape), np.float32)
    costs = Costs(grid, static * scale.speed, timed, LAYER * scale.beat)
    top_speed = math.inf if whole else max(own.speed, scale.speed)
    domains = Domains(situation.traffic, costs, frame, own.time, top_speed)
    domains.add_rings()
    _guard_goal(timed, grid, track[-1])
    if situation.rules:
        domains.add_rules()
        _bar_port_side(timed, situation, frame, grid)
    return CostMap(frame, costs, domains)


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
