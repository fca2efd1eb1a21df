"""The Chapman-Kolmogorov prediction (equation 2) for random-waypoint motion.

An obstacle runs straight for a destination that is uniform over the ground in sight, and picks
another at the rate lambda, or on arrival. With L the distance to the wall ahead, a new heading has
a density proportional to L², and a run that is s long so far lasts a further d with the chance

    K(d) = exp(-lambda d / v) (1 - (d² + 2 s d) / (L² + 2 s L)).

A step is cut into `SWITCHES` parts, and mass turns only in the middle of a part. Every straight leg
between two such moments is one shift of a whole plane. So mass that never turns is interpolated
once a step, and the work is the same for every cell of any size. A shift by the fraction a of a
cell blurs by the variance a (1 - a); each plane is first sharpened by as much, with a limited flux
that keeps mass whole and positive.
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
# Turning mass comes in thin fronts, where the limiter holds sharpening back, so it is given more:
EXTRA_SHARPENING = 0.3  # times the square of the mean run in cells, which keeps it a small part
MOST_SHARPENING = 3.5  # of the true spread; and never more than this in all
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
    taps: Floats  # (n, 4) the bilinear weights of the fraction of a cell that is left
    shares: Floats  # (n, cells) how much of each cell's mass takes that leg
    blurs: Floats  # (source planes, 2) half the variance that their legs add along x and y, cells²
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
    x, y = (shifts - whole).T
    offsets = whole[:, 1] * free.shape[1] + whole[:, 0]
    routes = np.column_stack([np.concatenate(sources), np.concatenate(targets), offsets])
    taps = np.column_stack([(1 - x) * (1 - y), x * (1 - y), (1 - x) * y, x * y])
    padded = np.pad(np.concatenate(shares) * field.free, [(0, 0), *[(margin, margin)] * 2])
    traffic = padded.sum(axis=(1, 2)) + 1e-30
    blurs = (
        np.column_stack([np.bincount(routes[:, 0], traffic * a * (1 - a) / 2) for a in (x, y)])
        / np.bincount(routes[:, 0], traffic)[:, None]
    )
    blurs[count:] *= min(1 + EXTRA_SHARPENING / (decay * field.grid.cell) ** 2, MOST_SHARPENING)
    gaps, nearest = ndimage.distance_transform_edt(~free, return_indices=True)
    strays = np.flatnonzero(~free & (gaps <= margin + 1)).astype(np.uint32)
    homes = np.ravel_multi_index(tuple(nearest), free.shape).ravel()[strays].astype(np.uint32)
    order = np.argsort(routes[:, 1], kind="stable")
    flat = padded[order].reshape(len(order), -1).astype(np.float32, copy=False)
    taps, blurs = taps[order].astype(np.float32), blurs.astype(np.float32)
    return _Legs(routes[order], taps, flat, blurs, strays, homes, margin)


@kernel
def _carry(
    before: Floats,
    after: Floats,
    kept: np.float32,
    fresh: Floats,
    routes: Ints,
    taps: Floats,
    shares: Floats,
    blurs: Floats,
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
    moving, flux = np.zeros(span + 2 * width + 2, np.float32), np.zeros(size, np.float32)
    here, left, below = moving[width + 1 :], moving[width:], moving[1:]
    for obstacle in range(count):
        for heading in range(headings):
            for y in range(rows):
                for x in range(columns):
                    pictures[heading, margin + y, margin + x] = before[obstacle, heading, y, x]
            _sharpen(planes[heading], width, blurs[heading], flux)
        for leg in range(len(routes)):
            target = routes[leg, 1]
            total = planes[min(target, len(planes) - 1)]
            if leg == 0 or routes[leg - 1, 1] != target:
                total[:] = 0
            source, share = planes[routes[leg, 0], first:], shares[leg, first:]
            for k in range(span):
                mass = source[k] * share[k]
                here[k] = mass if mass > NEGLIGIBLE else np.float32(0)
            a, b, c, d = taps[leg, 0], taps[leg, 1], taps[leg, 2], taps[leg, 3]
            landing = total[first + routes[leg, 2] :]
            for k in range(span + width + 1):
                landing[k] += a * here[k] + b * left[k] + c * below[k] + d * moving[k]
            if leg + 1 < len(routes) and routes[leg + 1, 1] == target:
                continue
            _send_home(total, strays, homes)
            if target < len(blurs):
                _sharpen(total, width, blurs[target], flux)
                continue
            result, picture = after[obstacle, target - len(blurs)], pictures[-1]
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
def _sharpen(plane: Floats, width: int, blur: Floats, flux: Floats) -> None:
    """Diffuse backwards. A cell gives a neighbour at most half of its mass, and a wall none."""
    for axis in range(2):
        offset = width if axis else 1
        beside, leaving = plane[offset:], flux[offset:]
        for k in range(len(beside)):
            most = np.float32(0.499) * min(plane[k], beside[k])
            leaving[k] = max(min(blur[axis] * (beside[k] - plane[k]), most), -most)
        flux[:offset] = 0
        for k in range(len(beside)):  # the last cells are margin, and take no part
            plane[k] += flux[k] - leaving[k]
