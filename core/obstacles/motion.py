"""The Chapman-Kolmogorov prediction (equation 2) for random-waypoint motion.

An obstacle runs straight for a destination that is uniform over the ground in sight, and picks
another at the rate lambda, or on arrival. With L the distance to the wall ahead, a new heading has
a density proportional to L², and a run that is s long so far lasts a further d with the chance

    K(d) = exp(-lambda d / v) (1 - (d² + 2 s d) / (L² + 2 s L)).

A step is cut into `SWITCHES` parts, and mass turns only in the middle of a part. Every straight leg
between two such moments is one shift of a whole plane. So mass that never turns is interpolated
once a step, and the work is the same for every cell of any size.

A shift by the fraction a of a cell sends mass across the edge at the odds a (1 + t) to
(1 - a) (1 - t). The tilt t says where in the cell the mass lies, going by the slope of the log
density. Without it each shift would blur by the variance a (1 - a).
"""

import functools
import math
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from core.geometry import Floats, Ints, unit
from core.kernels import kernel
from core.obstacles.field import Field

SWITCHES = 2  # moments within a step at which an obstacle can turn
STEEPEST = np.float32(0.7)  # the tilt of a cell that has mass on one side of it only
LONGEST_SHIFT = 12  # cells in one step
MOST_SWITCHES = 1.5  # expected in one step
MOST_STEPS = 120  # of one prediction; by then little of the start is remembered
RESOLUTION = 0.005  # s; steps are rounded to this, so that their tables can be used again
NEGLIGIBLE = np.float32(1e-25)  # mass below this is dropped: denormal numbers are slow


class _Legs(NamedTuple):
    """One step, as n shifts between flattened planes that have a blocked margin.

    The planes are the headings before the step, the moments of turning, and the headings after.
    """

    routes: Ints  # (n, 3) source plane, target plane, whole cells of offset; sorted by target
    fractions: Floats  # (n, 2) of a cell along x and y, that are left of the shift
    shares: Floats  # (n, cells) how much of each cell's mass takes that leg
    inner: Floats  # (2, cells) 1 where both neighbours along x, and along y, are free
    strays: Ints  # blocked cells that mass can reach
    homes: Ints  # the nearest free cell to each
    margin: int


class Motion(NamedTuple):
    field: Field
    speed: float
    switch_rate: float
    step: float  # s, the longest

    def predict(
        self, densities: Floats, seconds: float, renewed: float = 0.0, presence: float = 1.0
    ) -> Floats:
        """Masses (n, headings, rows, columns) that many seconds later. Moving loses no mass.

        The share `renewed` of each is then replaced by a uniform density of the mass `presence`.
        """
        longest = min(
            self.step,
            LONGEST_SHIFT * self.field.grid.cell / self.speed,
            MOST_SWITCHES / max(self.switch_rate, 1e-9),
        )
        if seconds < RESOLUTION / 2:
            return densities
        steps = math.ceil(seconds / longest - 0.05) or 1
        legs = _legs(self, max(round(seconds / steps / RESOLUTION), 1) * RESOLUTION)
        densities = np.ascontiguousarray(densities, np.float32)
        for left in reversed(range(min(steps, MOST_STEPS))):
            before, densities = densities, np.empty_like(densities)
            share = np.float32(0 if left else renewed)
            fresh = self.field.uniform()[0] * np.float32(share * presence)
            _carry(before, densities, 1 - share, fresh, *legs)
        return densities


@functools.lru_cache(maxsize=2)
def _ground(field: Field) -> tuple[Floats, Floats, Floats]:
    """For each heading and cell: the run ahead, the run behind, and the chance of that heading."""
    centres, least = field.grid.centres(), field.grid.cell / 2
    ahead, behind = (
        np.maximum(np.nan_to_num(field.walls.runs(centres, angles), posinf=0), least).astype(
            np.float32
        )
        for angles in (field.headings, field.headings + math.pi)
    )
    slices = np.array([-1, 0, 1]) / 3 * field.headings[1]
    wedges = sum(
        np.maximum(np.nan_to_num(field.walls.runs(centres, field.headings + part), posinf=0), least)
        ** 2
        for part in slices
    )
    return ahead, behind, (wedges / np.sum(wedges, axis=0)).astype(np.float32)


@functools.lru_cache(maxsize=6)
def _legs(motion: Motion, seconds: float) -> _Legs:
    field, count = motion.field, len(motion.field.headings)
    ahead, behind, choice = _ground(field)
    part = motion.speed * seconds / SWITCHES  # m
    decay = max(motion.switch_rate / motion.speed, 1e-9)  # 1/m
    # The mean length of a run so far: an exponential, cut off by the wall behind.
    limit = np.clip(decay * behind.astype(float), 1e-4, 50)
    so_far = (behind * (1 / limit - 1 / np.expm1(limit))).astype(np.float32)

    def lasting(parts: int, run: Floats | float) -> Floats:
        d = parts * part
        arrived = (d**2 + 2 * run * d) / (ahead**2 + 2 * run * ahead)
        return np.asarray(math.exp(-decay * d) * np.maximum(1 - arrived, 0))

    old = [lasting(parts, so_far) for parts in range(SWITCHES + 1)]
    new = [choice * lasting(parts, 0.0) for parts in range(SWITCHES)]
    headings = np.arange(count)
    turning = [np.full(count, count + moment) for moment in range(SWITCHES)]
    after = headings + count + SWITCHES
    groups = [(headings, after, float(SWITCHES), old[-1])]  # source, target, parts run, share
    for j in range(SWITCHES):
        groups.append((headings, turning[j], j + 0.5, old[j] - old[j + 1]))
        groups += [(turning[i], turning[j], j - i, new[j - i - 1] - new[j - i]) for i in range(j)]
        groups.append((turning[j], after, SWITCHES - j - 0.5, new[SWITCHES - j - 1]))
    sources, targets, parts, shares = zip(*groups, strict=True)

    shifts = np.concatenate([unit(field.headings) * run * part / field.grid.cell for run in parts])
    margin = math.ceil(abs(shifts).max()) + 1
    free = np.pad(field.free, margin)
    whole = np.floor(shifts).astype(int)
    offsets = whole[:, 1] * free.shape[1] + whole[:, 0]
    routes = np.column_stack([np.concatenate(sources), np.concatenate(targets), offsets])
    padded = np.pad(np.concatenate(shares) * field.free, [(0, 0), *[(margin, margin)] * 2])
    inner = np.array([np.roll(free, 1, axis) & np.roll(free, -1, axis) for axis in (1, 0)])
    gaps, nearest = ndimage.distance_transform_edt(~free, return_indices=True)
    strays = np.flatnonzero(~free & (gaps <= margin + 1)).astype(np.uint32)
    homes = np.ravel_multi_index(tuple(nearest), free.shape).ravel()[strays].astype(np.uint32)
    order = np.argsort(routes[:, 1], kind="stable")
    flat = padded[order].reshape(len(order), -1).astype(np.float32, copy=False)
    fractions, inner = (shifts - whole)[order].astype(np.float32), inner.astype(np.float32)
    return _Legs(routes[order], fractions, flat, inner.reshape(2, -1), strays, homes, margin)


@kernel
def _carry(
    before: Floats,
    after: Floats,
    kept: np.float32,
    fresh: Floats,
    routes: Ints,
    fractions: Floats,
    shares: Floats,
    inner: Floats,
    strays: Ints,
    homes: Ints,
    margin: int,
) -> None:
    count, headings, rows, columns = before.shape
    margin = max(margin, 0)  # tells the compiler that no index is negative
    width, size = columns + 2 * margin, shares.shape[1]
    first = margin * width + margin  # the first cell that can hold mass
    span = size - 2 * first
    planes = np.zeros((headings + SWITCHES + 1, size), np.float32)  # the last: a heading after
    pictures = planes.reshape(len(planes), rows + 2 * margin, width)
    tilts = np.zeros((headings + SWITCHES, 2, size), np.float32)
    moving = np.zeros((4, span + 2 * width + 2), np.float32)  # bound for each of four cells
    stay, right, up, both = moving[0], moving[1, 1:], moving[2, width:], moving[3, width + 1 :]
    zero, one = np.float32(0), np.float32(1)
    for obstacle in range(count):
        for heading in range(headings):
            for y in range(rows):
                for x in range(columns):
                    pictures[heading, margin + y, margin + x] = before[obstacle, heading, y, x]
            _tilt(planes[heading], width, inner, tilts[heading])
        for leg in range(len(routes)):
            target = routes[leg, 1]
            total = planes[min(target, len(planes) - 1)]
            if leg == 0 or routes[leg - 1, 1] != target:
                total[:] = 0
            source, share = planes[routes[leg, 0], first:], shares[leg, first:]
            tilt_x, tilt_y = tilts[routes[leg, 0], 0, first:], tilts[routes[leg, 0], 1, first:]
            a, b = fractions[leg, 0], fractions[leg, 1]
            for k in range(span):
                west, east = (one - a) - (one - a) * tilt_x[k], a + a * tilt_x[k]
                south, north = (one - b) - (one - b) * tilt_y[k], b + b * tilt_y[k]
                mass = source[k] * share[k]
                mass = mass if mass > NEGLIGIBLE else zero
                mass = np.divide(mass, (west + east) * (south + north))  # `/` would test for zero
                stay[k], right[k] = mass * south * west, mass * south * east
                up[k], both[k] = mass * north * west, mass * north * east
            landing = total[first + routes[leg, 2] :]
            for k in range(span + width + 1):
                landing[k] += moving[0, k] + moving[1, k] + moving[2, k] + moving[3, k]
            if leg + 1 < len(routes) and routes[leg + 1, 1] == target:
                continue
            _send_home(total, strays, homes)
            if target < len(tilts):
                _tilt(total, width, inner, tilts[target])
                continue
            result, picture = after[obstacle, target - len(tilts)], pictures[-1]
            for y in range(rows):
                for x in range(columns):
                    result[y, x] = kept * picture[margin + y, margin + x] + fresh[y, x]


@kernel
def _send_home(plane: Floats, strays: Ints, homes: Ints) -> None:
    for k in range(len(strays)):
        if plane[strays[k]] > 0:
            plane[homes[k]] += plane[strays[k]]
            plane[strays[k]] = 0


@kernel
def _tilt(plane: Floats, width: int, inner: Floats, tilts: Floats) -> None:
    """The tilts (2, cells) along x and y, from each cell's neighbours L and R.

    A Gaussian has t = tanh(log(R / L) / 8). A polynomial in u = (R - L) / (R + L) stands for that.
    """
    slope = np.float32(0.25)
    for axis in range(2):
        offset = width if axis else 1
        beyond, own, counted = plane[2 * offset :], tilts[axis, offset:], inner[axis, offset:]
        for k in range(len(beyond)):
            u = counted[k] * np.divide(beyond[k] - plane[k], beyond[k] + plane[k] + NEGLIGIBLE)
            power = max(u * u, np.float32(0.01))  # and so never denormal
            power *= power
            own[k] = u * (slope + (STEEPEST - slope) * power * power)
