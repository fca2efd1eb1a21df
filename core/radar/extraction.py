"""A sweep to plots: occupancy, connected components, and the centre and extents of each."""

import dataclasses
import math

import numpy as np

from core.geometry import Floats, Ints, unit
from core.radar.components import RECEDING, Runs, doppler_balance, find_runs
from core.radar.occupancy import occupancy
from core.radar.scan import MARKED, Plots, Scan
from core.radar.sweep import ROW_ANGLE, ROWS, Motion, Sweep
from core.settings.radar import RadarSettings

_COS, _SIN = unit(np.arange(ROWS) * ROW_ANGLE).T.copy()


def extract(sweep: Sweep, motion: Motion, settings: RadarSettings) -> Scan:
    """Each plot has the time at which the beam crossed it, and the antenna's place at that time.

    A boat that passes close along a quay gives one echo with it. Where Doppler marks her, she gets
    a plot of her own, and is left out of the occupied cells from which the shore is learnt.
    """
    beam_width = math.radians(settings.beam_width) or sweep.beam_width
    reach = sweep.reach * settings.range_scale
    occupied = occupancy(sweep, beam_width, settings.lit_probability)
    cell = reach / occupied.shape[1]
    occupied[:, : round(settings.least_range / cell)] = False
    runs = find_runs(occupied)
    whole, cells = _measure(runs, sweep, motion, cell)
    plots = whole[cells >= settings.least_cells]
    if sweep.doppler and (marks := sweep.spokes >= RECEDING).any():
        marked = dataclasses.replace(sweep, spokes=marks.view(np.uint8))
        moving = occupancy(marked, beam_width, settings.lit_probability) & occupied
        inner = find_runs(moving)
        movers, cells = _measure(inner, sweep, motion, cell)
        hidden = np.abs(whole.doppler[_hosts(inner, runs, occupied.shape[1])]) < MARKED
        plots = plots.joined(movers[hidden & (cells >= settings.least_cells)])
        occupied ^= moving
    origin = motion.positions(np.array([sweep.time]))[0]
    return Scan(sweep.time, origin, plots, reach, beam_width, occupied, sweep.swept)


def _hosts(inner: Runs, outer: Runs, width: int) -> Ints:
    """For each inner component, the outer one that it lies in."""
    first = np.unique(inner.labels, return_index=True)[1]
    places = (inner.rows * width + inner.starts)[first]
    return outer.labels[np.searchsorted(outer.rows * width + outer.starts, places, "right") - 1]


def _measure(runs: Runs, sweep: Sweep, motion: Motion, cell: float) -> tuple[Plots, Floats]:
    """A plot for each component, and how many cells it has."""

    def total(values: Floats) -> Floats:
        return np.bincount(runs.labels, values, runs.components).astype(float)

    sizes = (runs.ends - runs.starts).astype(float)
    cells = total(sizes)
    ranges = cell * total(sizes * (runs.starts + runs.ends)) / (2 * cells)
    angles = np.arctan2(total(sizes * _SIN[runs.rows]), total(sizes * _COS[runs.rows]))
    times = sweep.times[np.rint(angles / ROW_ANGLE).astype(int) % ROWS]
    origins = motion.positions(times)
    doppler = np.full(runs.components, np.nan)
    if sweep.doppler:
        doppler = total(doppler_balance(runs, sweep.spokes, sweep.rows).astype(float)) / cells
    plots = Plots(
        times=times,
        positions=origins + ranges[:, None] * unit(angles),
        origins=origins,
        areas=cells * cell * ranges * ROW_ANGLE,
        down_ranges=cell * _depths(runs),
        cross_ranges=ranges * ROW_ANGLE * _widths(runs),
        doppler=doppler,
    )
    return plots, cells


def _depths(runs: Runs) -> Floats:
    """Cells from the nearest to the furthest of each component."""
    nearest, furthest = (
        np.full(runs.components, np.iinfo(np.int64).max),
        np.zeros(runs.components, np.int64),
    )
    np.minimum.at(nearest, runs.labels, runs.starts)
    np.maximum.at(furthest, runs.labels, runs.ends)
    return np.asarray(furthest - nearest, float)


def _widths(runs: Runs) -> Floats:
    """Rows from the first to the last of each component: being connected, it misses none."""
    pairs = np.sort(runs.labels * ROWS + runs.rows)
    distinct = pairs[np.diff(pairs, prepend=-1) > 0]
    return np.bincount(distinct // ROWS, minlength=runs.components).astype(float)
