"""What real echoes do, and the operator's say in a doubtful case."""

import numpy as np
import pytest

from core.geometry import direction, length, unit
from core.hypotheses import Judge

NEAR = (100.0, -60.0, 0.0, 1.5)


def ghosts_of(place, random):
    """Two that come and go at multiples of the range, and strays on the same bearing."""
    ranges = [length(place) * bounce for bounce in (2, 3) if random.random() < 0.7]
    ranges += list(random.uniform(150, 500, random.poisson(1.5)))
    return [far * unit(direction(place) + random.normal(0, 0.03)) for far in ranges]


@pytest.mark.parametrize(("ghost_range", "fooled"), [(250.0, False), (0.0, True)])
def test_multipath_ghosts_are_not_tracked(watch, ghost_range, fooled):
    watch = watch(ghost_range=ghost_range)
    counts = []
    for _ in range(40):
        place = watch.next(NEAR)
        counts.append(len(watch.scan(place, *ghosts_of(place, watch.random))))
    assert (max(counts) > 1) == fooled


def test_a_real_boat_behind_another_is_still_found(watch):
    watch = watch()
    watch.follow(10, NEAR)
    assert len(watch.follow(11, NEAR, np.multiply(NEAR, 2.5))) == 2


def test_a_boat_is_found_among_the_moorings_of_a_marina(watch):
    watch = watch()
    moorings = [(*(ring * unit(turn)), 0, 0) for ring in (60, 140) for turn in np.arange(0, 6, 0.4)]
    watch.follow(12, *moorings)
    tracked = watch.follow(7, (220, -100, 0, 3), *moorings)
    assert [round(target.speed) for target in tracked if not target.stationary] == [3]


def test_a_split_echo_is_one_target(watch):
    watch = watch()
    watch.follow(8, NEAR)
    for _ in range(30):
        pieces = [watch.next(NEAR), watch.next(NEAR) + np.array([0, 14])]
        assert len(watch.scan(*pieces[: 1 + (watch.random.random() < 0.6)])) == 1


def test_two_boats_come_through_a_merged_echo(watch):
    watch, boats = watch(noise=1.0), [(300, -100, 0, 2), (308, 100, 0, -2)]
    before = watch.follow(10, *boats)
    for _ in range(20):
        first, second = map(watch.next, boats)
        merged = length(first - second) < 45
        after = watch.scan((first + second) / 2) if merged else watch.scan(first, second)
    assert [(t.id, round(t.velocity[1])) for t in after] == [(before[0].id, 2), (before[1].id, -2)]


@pytest.mark.parametrize("cause", ["none", "lost spokes", "shorter range", "shadow"])
def test_a_target_that_could_not_be_seen_is_kept_longer(watch, cause):
    watch, boat = watch(), (400, 0, 1, 0)
    others = [(300, 0, 0, 0)] * (cause == "shadow")
    watch.follow(15, boat, *others)
    fields = {"lost spokes": {"swept": np.arange(2048) > 100}, "shorter range": {"reach": 300.0}}
    tracked = watch.follow(10, *others, **fields.get(cause, {}))
    assert any(target.speed > 0 for target in tracked) == (cause != "none")


@pytest.mark.parametrize("feature", ["areas", "doppler"])
@pytest.mark.parametrize("side", [1, -1])
def test_size_and_doppler_choose_between_two_plots(watch, feature, side):
    watch, boat = watch(noise=0.0), (400, 0, -4, 0)
    own, other = {"areas": (900, 30), "doppler": (0.9, -0.9)}[feature]
    watch.follow(12, boat, features={feature: [own]})
    place, step = watch.next(boat), np.array([0, 5.0 * side])
    (target,) = watch.scan(place + step, place - 0.8 * step, features={feature: [own, other]})
    assert target.position[1] * side > 0


def test_length_follows_the_echo(watch):
    (target,) = watch().follow(20, NEAR, features={"down_ranges": [12]})
    assert target.length == pytest.approx(12)


@pytest.fixture
def in_doubt(watch):
    watch, boat = watch(noise=0.0), (400, 0, -2, 0)
    watch.follow(12, boat)
    assert not watch.lookout.tree().nodes
    watch.scan(watch.next(boat) + np.array([0, 6]), watch.next(boat) - np.array([0, 7]))
    watch.follow(1)
    return watch


def test_a_doubtful_association_shows_its_alternatives(in_doubt):
    tree = in_doubt.lookout.tree()
    stem, taken, other = tree.nodes[:3]
    assert (tree.best, taken.parent, other.parent) == (taken.key, stem.key, stem.key)
    assert 0.5 < taken.probability < 0.8
    assert taken.probability + other.probability == pytest.approx(1, abs=0.02)
    assert other.sketch


@pytest.mark.parametrize(("node", "verdict"), [(2, "confirmed"), (1, "ruled out")])
def test_a_verdict_tracks_again_from_that_scan_and_can_be_taken_back(in_doubt, node, verdict):
    lookout = in_doubt.lookout
    tree, (before,) = lookout.tree(), in_doubt.shown("tracked")
    lookout.obey(Judge(tree.name, tree.nodes[node].key, verdict))
    (after,) = in_doubt.shown("tracked")
    assert after.id == before.id and after.position[1] < 0 < before.position[1]
    assert lookout.tree().branch(tree.nodes[node].key)[-1].verdict == verdict

    lookout.obey(Judge(tree.name, tree.nodes[node].key, None))
    lookout.obey(Judge(tree.name, "no such node", "confirmed"))
    np.testing.assert_array_equal(in_doubt.shown("tracked")[0].position, before.position)
