"""The shore, learnt from the radar picture.

An occupancy grid in map coordinates scrolls along with the radar. A cell gains evidence while it
echoes and loses it while it does not; lasting echoes that join into something longer than a boat
are land. The land is kept as polygons, which outlive the grid and seed it on the way back.
"""

import functools
import math
from collections.abc import Sequence

import numpy as np
import shapely
from scipy import ndimage

from core.geometry import Bools, Floats, Ints, length, unit
from core.kernels import kernel
from core.radar.scan import MARKED, Scan
from core.settings.tracking import TrackingSettings
from core.vessels import Target

HALF = 192  # cells from the antenna to the edge of the grid
SIDE = 2 * HALF + 1
ECHO, CLEAR, SHADOW = 10, -10, -1  # evidence from one scan
LASTING = 50  # evidence from which an echo may be land
FORGOTTEN = 10  # evidence below which it no longer is
MOST_EVIDENCE = 120
LABEL_EVERY, TRACE_EVERY = 4, 8  # scans between looks for new land, and tracings of its outline
BEAM_SMEAR = 2.0  # beam widths over which a strong point echo spreads
MOST_VERTICES = 200_000  # beyond which the farthest land is forgotten
FRINGE = 25.0  # m round a plot, beside half the beam
CRUMB = 15.0  # times its own area that is other echo there
_SPIRAL = np.arange(64) + 0.5
_DISC = np.sqrt(_SPIRAL / len(_SPIRAL))[:, None] * unit(_SPIRAL * math.pi * (3 - math.sqrt(5)))
_RING = np.vstack([[0.0, 0.0], unit(np.arange(8) * math.tau / 8)])


class Shoreline:
    """`land` is in local metres, or None; it is replaced, never changed, when more is learnt."""

    def __init__(self) -> None:
        self.land: shapely.Geometry | None = None
        self._cell = 0.0  # m; zero until the grid is laid
        self._corner: Ints = np.zeros(2, int)  # of cell [0, 0], in cells east and north
        self._evidence = np.zeros((SIDE, SIDE), np.int16)  # [east, north]
        self._ashore = np.zeros((SIDE, SIDE), bool)
        self._scans = 0
        self._changed = False

    def load(self, land: shapely.Geometry | None) -> None:
        """Start from a shore learnt earlier, or from none. The radar goes on correcting it."""
        self.land = None if land is None or land.is_empty else land
        self._cell, self._changed = 0.0, False

    def sift(self, scan: Scan, under_way: Sequence[Target], settings: TrackingSettings) -> Scan:
        """Learn from a scan, and return it without the plots that are land.

        The echoes of targets that are under way teach nothing and are kept. So are those of a
        ship's size: one may be a ship at anchor, and only a track can tell when she leaves.
        """
        plots = scan.plots
        ranges = length(plots.positions - plots.origins)
        smear = BEAM_SMEAR * scan.beam_width * ranges
        extents = np.fmax(np.fmax(plots.down_ranges, plots.cross_ranges - smear), 0.0)
        keep = extents < settings.longest_ship + (scan.reach / 100 if scan.beam_width else 0.0)
        if scan.occupied is not None:  # a coast cut off by the range would seem to sail along
            keep &= ~(ranges + plots.down_ranges > scan.reach)
        if settings.learn_shore and scan.occupied is not None and 0 < scan.reach < math.inf:
            self._lay(scan)
            afloat = self._afloat(scan, extents, under_way)
            echo = self._learn(scan, scan.occupied, afloat, settings)
            keep &= ~self._crumbs(scan, echo) | (np.abs(plots.doppler) > MARKED)
            moving = self._at(afloat, plots.positions) | (np.abs(plots.doppler) > MARKED)
            shiplike = extents >= settings.least_shore
            keep &= moving | shiplike | ~self.touches(plots.positions, extents)
        elif settings.learn_shore and self.land is not None:
            keep &= ~shapely.contains_xy(self.land, *plots.positions.T)
        return scan if keep.all() else scan.keeping(keep)

    def touches(self, places: Floats, extents: Floats) -> Bools:
        """Whether each echo lies on land or reaches it. A curved quay's centre is on the water."""
        if not self._cell:
            return np.zeros(len(places), bool)
        probes = places[:, None] + (extents / 4 + 1.5 * self._cell)[:, None, None] * _RING
        return np.asarray(self._at(self._ashore, probes).any(axis=1))

    def _lay(self, scan: Scan) -> None:
        """Centre the grid on the antenna, and fill what is new to it from the known land."""
        cell = scan.reach / HALF
        corner = np.rint(scan.origin / cell).astype(int) - HALF
        shift = corner - self._corner
        if cell == self._cell and not shift.any():
            return
        evidence, ashore = np.zeros_like(self._evidence), np.zeros_like(self._ashore)
        fresh = np.ones_like(ashore)
        if cell == self._cell and np.abs(shift).max() < SIDE:
            old = tuple(slice(max(step, 0), SIDE + min(step, 0)) for step in shift)
            new = tuple(slice(max(-step, 0), SIDE + min(-step, 0)) for step in shift)
            evidence[new], ashore[new], fresh[new] = self._evidence[old], self._ashore[old], False
        elif self._changed:
            self._trace()
        if self.land is not None:
            shapely.prepare(self.land)
            cells = np.transpose(np.divmod(np.flatnonzero(fresh), SIDE))
            east, north = cells[shapely.contains_xy(self.land, *((cells + corner) * cell).T)].T
            ashore[east, north], evidence[east, north] = True, LASTING
        self._cell, self._corner, self._evidence, self._ashore = cell, corner, evidence, ashore

    def _afloat(self, scan: Scan, extents: Floats, under_way: Sequence[Target]) -> Bools:
        """The cells that moving targets cover."""
        afloat = np.zeros_like(self._ashore)
        for target in under_way:
            place = target.position + target.velocity * (scan.time - target.time)
            size = extents[length(scan.plots.positions - place) < extents / 2].max(initial=0.0)
            radius = (
                max(target.length, size) / 2 + scan.beam_width * math.dist(place, scan.origin) / 2
            )
            span = math.ceil(radius / self._cell) + 1
            east, north = (round(value) for value in place / self._cell - self._corner)
            if min(east, north) + span >= 0:
                rows = slice(max(east - span, 0), east + span + 1)
                afloat[rows, max(north - span, 0) : north + span + 1] = True
        return afloat & ~self._ashore

    def _learn(
        self, scan: Scan, occupied: Bools, afloat: Bools, settings: TrackingSettings
    ) -> Bools:
        """Returns the cells that echo in this scan."""
        pooled = _pooled(occupied)
        index, spokes, sectors, rings = _polar_cells(*pooled.shape)
        seen = rings < HALF
        if scan.swept is not None and not scan.swept.all():
            seen &= scan.swept.take(spokes)
        echo = pooled.take(index) & seen
        _weigh(echo, seen & ~(afloat & echo), self._ashore, sectors, rings, self._evidence)

        ashore = self._ashore & (self._evidence >= FORGOTTEN)
        self._scans += 1
        lasting = self._evidence >= LASTING
        due = self._scans % LABEL_EVERY == 0 or self.land is None
        if due and (lasting & ~ashore).any():
            ashore |= self._long(lasting | ashore, scan.beam_width, settings.least_shore)
        self._changed |= not np.array_equal(ashore, self._ashore)
        self._ashore = ashore
        if self._changed and (self._scans % TRACE_EVERY == 0 or self.land is None):
            self._trace()
        return np.asarray(echo)

    def _crumbs(self, scan: Scan, echo: Bools) -> Bools:
        """The plots that are tiny beside the echoes round them: the ragged fringe of a coast."""
        plots = scan.plots
        radii = FRINGE + scan.beam_width * length(plots.positions - plots.origins) / 2
        filled = self._at(echo, plots.positions[:, None] + radii[:, None, None] * _DISC).mean(
            axis=1
        )
        return np.asarray(filled * math.pi * radii**2 > CRUMB * plots.areas)

    def _long(self, lasting: Bools, beam_width: float, least: float) -> Bools:
        """The groups of lasting cells that are longer than a boat smeared by the beam."""
        labels, count = ndimage.label(lasting, np.ones((3, 3)))
        boxes = np.array(
            [(x.start, y.start, x.stop, y.stop) for x, y in ndimage.find_objects(labels)]
        )
        ranges = length((boxes[:, :2] + boxes[:, 2:]) / 2 - HALF)
        extents = length(boxes[:, 2:] - boxes[:, :2]) - BEAM_SMEAR * beam_width * ranges - 3
        long = np.zeros(count + 1, bool)
        long[1:] = extents * self._cell > least
        return np.asarray(long.take(labels))

    def _at(self, grid: Bools, places: Floats) -> Bools:
        cells = np.clip(np.rint(places / self._cell) - self._corner, 0, SIDE - 1).astype(int)
        return np.asarray(grid[cells[..., 0], cells[..., 1]])

    def _trace(self) -> None:
        """Replace the land under the grid by the grid's own."""
        low = (self._corner - 0.5) * self._cell
        parts = shapely.transform(outlines(self._ashore), lambda cells: low + cells * self._cell)
        if self.land is not None:
            window = shapely.box(*low, *(low + SIDE * self._cell))
            known = shapely.get_parts(self.land)
            beyond = shapely.difference(known[~shapely.covers(window, known)], window)
            parts = _gathered(parts, shapely.get_parts(beyond), window, self._cell)
        self.land = shapely.multipolygons(parts) if len(parts) else None
        self._changed = False


@kernel
def _weigh(
    echo: Bools, heeded: Bools, ashore: Bools, sectors: Ints, rings: Ints, evidence: Ints
) -> None:
    """Add a scan's evidence. Behind the first land on its bearing, silence says little."""
    coast = np.full(360, HALF)
    for east in range(SIDE):
        for north in range(SIDE):
            if echo[east, north] and ashore[east, north]:
                sector = sectors[east, north]
                coast[sector] = min(coast[sector], rings[east, north])
    for east in range(SIDE):
        for north in range(SIDE):
            known = evidence[east, north]
            if heeded[east, north] and echo[east, north]:
                evidence[east, north] = min(known + ECHO, MOST_EVIDENCE)
            elif known and heeded[east, north]:
                hidden = rings[east, north] > coast[sectors[east, north]]
                evidence[east, north] = max(known + (SHADOW if hidden else CLEAR), 0)


def outlines(mask: Bools) -> np.ndarray:
    """The polygons of the true cells, where cell [i, j] spans from (i, j) to (i + 1, j + 1)."""
    padded = np.pad(mask, 1).astype(np.int8)
    edges = []
    for grid, order in ((padded, 1), (padded.T, -1)):
        steps = np.diff(grid, axis=0)  # a run of one sign is one straight edge
        turns = steps[:, 1:] != steps[:, :-1]
        lines, places = np.divmod(np.flatnonzero(turns), turns.shape[1])
        starts = np.flatnonzero(steps[lines, places + 1])
        ends = np.column_stack([lines, places])[np.column_stack([starts, starts + 1])]
        edges.append(ends[..., ::order])
    faces = shapely.get_parts(shapely.polygonize(shapely.linestrings(np.concatenate(edges))))
    cells = shapely.get_coordinates(shapely.point_on_surface(faces)).astype(int)
    return np.asarray(faces[mask[cells[:, 0], cells[:, 1]]])


def _gathered(
    inner: np.ndarray, outer: np.ndarray, window: shapely.Polygon, cell: float
) -> np.ndarray:
    """The parts on both sides of the grid's edge, joined where they meet, the nearest first."""
    outer = outer[shapely.area(outer) > cell**2 / 4]
    if not len(outer):
        return inner
    parts = np.concatenate(
        [inner, outer[np.argsort(shapely.distance(outer, window), kind="stable")]]
    )
    parts = parts[np.cumsum(shapely.get_num_coordinates(parts)) < MOST_VERTICES]
    meeting = shapely.dwithin(parts, window.exterior, cell / 2)
    return np.concatenate([parts[~meeting], shapely.get_parts(shapely.union_all(parts[meeting]))])


def _pooled(occupied: Bools) -> Bools:
    """Four range cells as one, so that a thin echo cannot slip between the cells of the grid."""
    if occupied.shape[1] % 4 or occupied.shape[1] < 4 * HALF:
        return occupied
    return np.asarray(np.ascontiguousarray(occupied).view(np.uint32) != 0)


@functools.lru_cache(maxsize=2)
def _polar_cells(rows: int, columns: int) -> tuple[Ints, Ints, Ints, Ints]:
    """For each cell of the grid: its place in a polar picture, its row, degree and range."""
    east, north = np.mgrid[-HALF : HALF + 1, -HALF : HALF + 1]
    spokes = np.rint(np.arctan2(north, east) / math.tau * rows).astype(np.intp) % rows
    rings = np.hypot(east, north)
    index = spokes * columns + np.minimum(rings * columns / HALF, columns - 1).astype(np.intp)
    return index, spokes, spokes * 360 // rows, np.rint(rings).astype(np.int16)
