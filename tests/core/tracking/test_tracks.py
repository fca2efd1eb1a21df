"""Birth, life and death of tracks."""

import dataclasses
import pickle

import numpy as np
import pytest

from core.geometry import unit
from core.radar.scan import Plots, Scan
from core.tracking.lookout import Acquire, CancelTarget
from core.vessels import OwnShip, Target, carried, closest_approach

BOAT = (300.0, 100.0, -1.0, 3.0)


@pytest.mark.parametrize("association", ["propagation", "permanent"])
def test_crossing_boats_keep_their_numbers_in_clutter(watch, association):
    watch, boats = watch(association=association), [(300, -150, 0, 3), (450, 0, -3, 0)]
    first = watch.follow(10, *boats)
    for _ in range(30):
        clutter = watch.random.uniform(-700, 700, (8, 2))
        tracked = watch.scan(*map(watch.next, boats), *clutter)
    assert [target.id for target in tracked] == [target.id for target in first]
    np.testing.assert_allclose([t.velocity for t in tracked], [(0, 3), (-3, 0)], atol=0.4)


def test_clutter_alone_is_not_tracked(watch):
    watch = watch()
    assert not any(watch.scan(*watch.random.uniform(-700, 700, (20, 2))) for _ in range(60))


@pytest.mark.parametrize("pattern", ["x.x.x.x.x.", "xxxxx....."])
@pytest.mark.parametrize("boat", [BOAT, (9000, 0, -5, 2)])
def test_a_target_seen_on_five_scans_of_ten_is_acquired_and_kept(watch, pattern, boat):
    watch = watch()
    seen = [watch.scan(*[watch.next(boat)] * (mark == "x")) for mark in pattern * 6]
    assert len({target.id for tracked in seen for target in tracked}) == 1
    assert all(seen[45:])


def test_a_turning_boat_has_its_turn_rate(watch):
    watch, rate = watch(noise=1.0), 0.05
    places = np.array([200, 0]) + 80 * unit(rate * watch.period * np.arange(30))
    rates = [target.turn_rate for place in places for target in watch.scan(place)]
    assert np.median(rates[-15:]) == pytest.approx(rate, rel=0.2)


def test_complaint_1_an_anchored_ship_has_no_vector_until_she_gets_under_way(watch):
    watch = watch(noise=6.0)
    watch.follow(8, (400, 0, 0, 0))
    assert all(watch.scan((400, 0))[0].speed == 0 for _ in range(50))
    (anchored,) = watch.shown("tracked")
    (moving,) = watch.follow(16, (400, -3 * watch.time, 0, 3))
    assert anchored.stationary
    assert (moving.id, moving.speed) == (anchored.id, pytest.approx(3, abs=0.7))


@pytest.mark.parametrize(("step", "stationary"), [(2.0, True), (12.0, False)])
def test_the_first_plots_of_a_fast_antenna_give_no_vector_of_mere_noise(watch, step, stationary):
    boat = watch(noise=0.0)
    boat.period = 1.25
    scans = [boat.scan((0, 100 - step * number)) for number in range(3)]
    (first,) = next(tracked for tracked in scans if tracked)
    assert first.stationary == stationary


def test_the_noise_adapts_to_the_plots(watch):
    spreads = []
    for noise in (1.0, 12.0):
        (target,) = watch(noise=noise).follow(35, BOAT)
        spreads.append(np.trace(target.covariance[:2, :2]))
    assert spreads[1] > 5 * spreads[0]


def test_each_plot_counts_at_its_own_time(watch):
    watch, boat = watch(noise=0.1), (100, 0, 0, 8)
    for _ in range(15):
        early = watch.next(boat) - (0, 16)
        tracked = watch.scan(early, features={"times": [watch.time + watch.period - 2]})
    np.testing.assert_allclose(tracked[0].position, (100, 8 * watch.time), atol=1)


def test_a_vanished_target_is_lost_and_later_forgotten(watch):
    watch = watch()
    (target,) = watch.follow(15, BOAT)
    assert not watch.follow(12)
    assert [lost.id for lost in watch.shown("lost")] == [target.id]
    watch.follow(13)
    assert not watch.lookout.targets(watch.time)


def test_a_lost_target_found_again_has_its_old_number(watch):
    watch = watch()
    (target,) = watch.follow(15, BOAT)
    watch.follow(13)
    assert [found.id for found in watch.follow(6, BOAT)] == [target.id]
    assert not watch.shown("lost")


def test_targets_do_not_outlive_a_silent_radar(watch):
    watch = watch()
    watch.follow(10, BOAT)
    statuses = [[t.status for t in watch.lookout.targets(watch.time + s)] for s in (5, 40, 70)]
    assert statuses == [["tracked"], ["lost"], []]


def test_a_late_scan_is_not_applied_as_if_current(watch):
    watch = watch()
    (before,) = watch.follow(10, BOAT)
    now, watch.time = watch.time, watch.time - 10
    watch.scan(before.position + 10)
    np.testing.assert_array_equal(watch.lookout.targets(now)[0].position, before.position)


@pytest.mark.parametrize("jump", [1e9, -1e9])
def test_after_a_jump_in_time_tracking_starts_anew(watch, jump):
    watch = watch()
    (old,) = watch.follow(10, BOAT)
    watch.time += jump
    (new,) = watch.follow(6, (200, 0, 0, 0))
    assert new.id != old.id


def test_plots_that_are_no_numbers_or_on_the_antenna_do_no_harm(watch):
    watch = watch(noise=0.0)
    for _ in range(10):
        tracked = watch.scan(watch.next(BOAT), (np.nan, 1), (np.inf, 0), (0, 0), (0, 0), (1e300, 0))
    assert any(target.speed > 2 for target in tracked)
    assert all(np.isfinite(target.covariance).all() for target in tracked)


def test_a_pickled_lookout_goes_on_alike_and_stays_small(watch):
    watch = watch()
    watch.follow(30, BOAT)
    size, twin = len(pickle.dumps(watch.lookout)), pickle.loads(pickle.dumps(watch.lookout))
    here = np.zeros(2)
    for time in watch.time + 2.5 * np.arange(1, 25):
        scan = Scan(time, here, Plots.at(time, np.add(BOAT[:2], np.multiply(BOAT[2:], time)), here))
        for lookout in (twin, watch.lookout):
            lookout.update(dataclasses.replace(scan), OwnShip(time, here, here, 0.0))
    ours, theirs = watch.lookout.targets(time)[0], twin.targets(time)[0]
    np.testing.assert_array_equal(ours.covariance, theirs.covariance)
    assert len(pickle.dumps(twin)) < 1.1 * size


def test_other_models_take_effect_at_once(watch):
    watch = watch()
    watch.follow(10, BOAT)
    watch.lookout.settings = type(watch.lookout.settings)(models="CA")
    watch.lookout.obey(Acquire((0.0, 50.0)))
    assert watch.follow(6, BOAT)[0].models == (0, 0, 1, 0)


def test_complaint_1_an_echo_acquired_by_hand_is_followed(watch):
    watch, other = watch(automatic=False), (-300, 0, 0, 2)
    assert not watch.follow(8, BOAT, other)
    watch.lookout.obey(Acquire(tuple(watch.next(BOAT))))
    (target,) = watch.follow(12, BOAT, other)
    assert target.position[0] > 0


def test_acquiring_empty_water_comes_to_nothing(watch):
    watch = watch()
    watch.follow(1)
    watch.lookout.obey(Acquire((100.0, 100.0)))
    assert len(watch.shown("acquiring")) == 1
    watch.follow(6)
    assert not watch.lookout.targets(watch.time)


def test_complaint_7_a_guard_zone_acquires_even_with_its_ranges_reversed(watch):
    watch = watch(automatic=False, guard_zone_1=(500.0, 200.0, 30.0, 100.0))
    (target,) = watch.follow(8, BOAT, (-300, 0, 0, 2))
    assert target.position[0] > 0


def test_a_cancelled_target_stays_away_until_it_is_acquired_again(watch):
    watch = watch()
    (target,) = watch.follow(8, BOAT)
    watch.lookout.obey(CancelTarget(target.id))
    assert not watch.follow(8, BOAT)
    watch.lookout.obey(Acquire(tuple(watch.next(BOAT))))
    assert len(watch.shown("tracked")) == 1


def test_closest_approach_and_dead_reckoning_match_their_closed_forms():
    own = OwnShip(10.0, np.zeros(2), np.array([0.0, 5.0]), np.pi / 2)
    target = Target(1, 0.0, np.array([100.0, 1050.0]), np.array([0.0, -5.0]), np.eye(4))
    assert closest_approach(own, target) == pytest.approx((100, 100))
    (later,) = carried([target], 10.0)
    assert (later.position[1], later.unseen) == (1000, 10)
    assert later.covariance[0, 0] == pytest.approx(101, abs=1)


def test_a_far_ship_is_not_called_stationary_when_four_plots_bunch(watch):
    watch, ship = watch(noise=15.0), (2500.0, 0.0, 0.0, 7.0)
    watch.follow(60, ship)
    watch.noise = 1.0
    spot = watch.next(ship) + np.array([0.0, 26.0])
    tracked = [target for _ in range(4) for target in watch.scan(spot)]
    assert [target.speed > 5 for target in tracked] == [True] * 4
