import math

import msgspec
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from benchmarks.radar import plain_extraction, same_components
from core.earth import LocalFrame
from core.geometry import direction, length, unit, wrap
from core.messages.maps import Chart
from core.messages.marine import Spokes
from core.radar.coast import Coast
from core.radar.extraction import extract
from core.radar.occupancy import beam_rows, least_lit, occupancy
from core.radar.sweep import ROW_ANGLE, ROWS, Sweep, TurnCutter, lay_out
from core.settings.radar import RadarSettings

PERIOD, REACH, BEAM = 2.5, 1024.0, math.radians(5.2)


class Boat:
    def __init__(self, heading=0.0, turn_rate=0.0, velocity=(0.0, 0.0)):
        self.heading, self.turn_rate, self.velocity = heading, turn_rate, np.array(velocity)

    def headings(self, times):
        return self.heading + self.turn_rate * times

    def positions(self, times):
        return times[:, None] * self.velocity


def frames(boat, points, turns=1, reach=lambda time: REACH, value=9, doppler=False):
    """What a perfect radar sees of points 6 m deep, starting astern."""
    for number in range(64 * turns + 1):
        spokes = 32 * number + np.arange(32)
        times, angles = spokes * PERIOD / ROWS, math.pi - (spokes + 0.25) * ROW_ANGLE
        ranges = (np.arange(1024) + 0.5) * reach(times[-1]) / 1024
        cells = np.zeros((32, 1024), np.uint8)
        for point in points:
            offsets = point - boat.positions(times)
            in_beam = np.abs(wrap(direction(offsets) - angles - boat.headings(times))) < BEAM / 2
            cells[in_beam[:, None] & (np.abs(ranges - length(offsets)[:, None]) < 3)] = value
        nothing = np.full(32, np.nan)
        yield Spokes(times[-1], "r", angles, nothing, False, reach(times[-1]), cells, doppler, BEAM)


def scans(boat, stream, settings=None):
    cutter = TurnCutter()
    turns = [turn for frame in stream if (turn := cutter.add(frame))]
    return [extract(lay_out(turn, boat), boat, settings or RadarSettings()) for turn in turns]


def test_the_papers_beam_needs_15_of_29_spokes():
    assert (beam_rows(BEAM), least_lit(29, 0.5)) == (29, 15)


@given(st.integers(1, 85), st.floats(0.05, 0.95))
def test_the_threshold_is_where_the_binomial_passes_one_half(spokes, chance):
    least = least_lit(spokes, chance)
    assert stats.binom.cdf(least, spokes, chance) > 0.5
    assert least == 1 or stats.binom.cdf(least - 1, spokes, chance) < 0.5 + 1e-6


@pytest.mark.parametrize("density", [0.0, 0.35, 0.5, 0.62, 1.0])
def test_components_equal_those_of_scipy(density):
    cells = (np.random.default_rng(3).random((ROWS, 64)) < density).astype(np.uint8) * 7
    sweep = Sweep(
        0.0, cells, np.arange(ROWS), np.zeros(ROWS), np.ones(ROWS, bool), REACH, BEAM, False
    )
    assert same_components(plain_extraction(cells)[0], occupancy(sweep, BEAM, 0.5))


@pytest.mark.parametrize("degrees", [0, 45, 179.5, -120])
def test_a_point_gives_one_plot_with_its_place_and_extents(degrees):
    point = 400 * unit(math.radians(degrees))  # 0 lies on the picture's seam, 179.5 on the turn's
    (scan,) = scans(Boat(), frames(Boat(), [point]))
    assert scan.plots.positions == pytest.approx(point[None], abs=1.5)
    assert scan.plots.down_ranges == pytest.approx([6], abs=1)
    assert scan.plots.cross_ranges == pytest.approx([400 * BEAM], rel=0.05)
    assert scan.plots.areas == pytest.approx([6 * 400 * BEAM], rel=0.2)


def test_a_turning_moving_boat_sees_fixed_points_where_they_are():
    boat = Boat(heading=1.0, turn_rate=math.radians(-8), velocity=(5.0, 3.0))
    points = 500 * unit(1.0 + np.radians([120, 0, -130]))
    (scan,) = scans(boat, frames(boat, points))
    order = np.argsort(scan.plots.times)
    assert scan.plots.positions[order] == pytest.approx(points, abs=2.5)
    assert np.diff(scan.plots.times[order]) == pytest.approx([0.8, 0.85], abs=0.06)
    assert scan.plots.origins == pytest.approx(boat.positions(scan.plots.times))


def test_a_change_of_range_within_a_turn_moves_nothing():
    points = 300 * unit(np.radians([90, -90]))
    (scan,) = scans(
        Boat(), frames(Boat(), points, reach=lambda time: 500.0 if time < 1.2 else 900.0)
    )
    assert scan.plots.positions == pytest.approx(points, abs=2)


def test_lost_and_late_frames_cost_only_their_own_sector():
    stream = list(frames(Boat(), [np.array([400.0, 0.0])], turns=2))
    stream[10], stream[11] = stream[11], stream[10]
    first, second = scans(Boat(), stream[:70] + stream[78:])
    assert (len(first.plots), len(second.plots)) == (1, 1)
    assert first.swept.all()
    assert (~second.swept).sum() == pytest.approx(8 * 32, abs=4)


@pytest.mark.parametrize(("value", "balance"), [(15, 1), (14, -1), (9, 0)])
def test_doppler_marks_are_summed(value, balance):
    (scan,) = scans(Boat(), frames(Boat(), [np.array([0.0, 300.0])], value=value, doppler=True))
    assert scan.plots.doppler == pytest.approx([balance], abs=0.05)


@pytest.mark.parametrize("is_water", [False, True])
def test_plots_on_charted_land_are_told_from_those_afloat(is_water):
    frame = LocalFrame(53.0, 5.0)
    coast = Coast(Chart(0.0, shapely.box(5.0, 52.9, 5.2, 53.1), is_water), frame, np.zeros(2))
    afloat = coast.afloat(np.array([[300.0, 0.0], [-300.0, 0.0], [5.0, 0.0], [-5.0, 0.0]]), 10.0)
    assert afloat.tolist() == [is_water, not is_water, False, False]


def test_a_boat_marked_by_doppler_is_told_from_the_quay_that_she_touches():
    quay = [np.array([east, 300.0]) for east in range(-200, 201, 10)]
    boat = frames(Boat(), [np.array([0.0, 295.0])], value=15, doppler=True)
    stream = [
        msgspec.structs.replace(frame, cells=np.maximum(frame.cells, other.cells))
        for frame, other in zip(boat, frames(Boat(), quay), strict=True)
    ]
    (scan,) = scans(Boat(), stream)
    assert scan.plots.doppler == pytest.approx([0, 1], abs=0.1)
    assert scan.plots.positions[1] == pytest.approx((0, 295), abs=2)
    assert not scan.occupied[ROWS // 4, round(294 / REACH * 1024)]
