import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.roboflag import variation
from core.obstacles.field import Field
from core.obstacles.motion import Motion

ROOM = Field(shapely.Point(0, 0).buffer(6, 4).difference(shapely.box(-1, -2, 1, 3)), 0.5, 8)


@settings(max_examples=25)
@given(st.floats(0.01, 50), st.floats(0, 10), st.floats(0, 1.5), st.integers(0, 99))
def test_mass_is_conserved_and_stays_on_the_floor(speed, rate, seconds, seed):
    masses = np.random.default_rng(seed).random((2, 8, *ROOM.grid.shape)) ** 30 * ROOM.free
    after = Motion(ROOM, speed, rate, 0.5).predict(masses, seconds)
    assert after.sum(axis=(1, 2, 3)) == pytest.approx(masses.sum(axis=(1, 2, 3)), rel=1e-4)
    assert after.min() >= 0
    assert not after[:, :, ~ROOM.free].any()


@pytest.mark.parametrize("start", [(0.3, 0.1), (15.2, -8.4), (-28.5, 0.0)])
def test_prediction_matches_100_000_simulated_obstacles(start):
    assert variation(start, 0.5).max() < 0.1


@pytest.mark.parametrize("changes", [{"speed": 2, "switch_rate": 4}, {"switch_rate": 0.8}])
def test_other_statistics_match_too(changes):
    assert variation((3.3, 2.1), 1.0, 50_000, **changes).max() < 0.1


def test_many_short_steps_come_to_the_same():
    assert variation((3.3, 2.1), 1.0, 50_000, step=0.05).max() < 0.1


def test_an_obstacle_that_never_turns_runs_at_its_speed():
    field = Field(shapely.box(-1e3, -1e3, 1e3, 1e3), 20, 8)
    masses = np.zeros((1, 8, *field.grid.shape))
    masses[0, 2, 50, 50] = 1
    places = Motion(field, 15, 0, 2).predict(masses, 2).sum(axis=(0, 1))
    assert np.tensordot(places, field.grid.centres()) == pytest.approx([10, 40], abs=1.5)


def test_a_wall_keeps_mass_out_of_the_next_room():
    field = Field(shapely.box(0, 0, 10, 4).difference(shapely.box(4.5, 0, 5.5, 4)), 0.25, 16)
    masses = field.uniform()[None] * (field.grid.centres()[..., 0] < 5)
    assert Motion(field, 1, 0.4, 0.5).predict(masses, 20)[..., 20:].sum() == 0
