import pickle

import numpy as np
import pytest
import shapely
from msgspec.structs import replace

from benchmarks.roboflag import AREA, SETTINGS, calibration
from core.hypotheses import Judge
from core.obstacles.estimator import ObstacleMap
from core.obstacles.register import FALSE, NEW
from core.obstacles.tree import TREE, obey, publish

NOWHERE = np.zeros((0, 2))
EVERYWHERE = shapely.get_coordinates(AREA)
WEST = shapely.get_coordinates(shapely.box(-30, -20, 0, 20))


def start(**changes):
    return ObstacleMap(AREA, replace(SETTINGS.obstacles, **changes), 0.0)


def look(estimator, time, *places, view=NOWHERE):
    estimator.look(time, np.reshape(places, (-1, 2)), np.full(len(places), 0.3), view)
    return estimator.belief.associations


def near(estimator, obstacle, place, radius=1.5):
    heat = estimator.belief.heat(obstacle)
    return heat.chances[radius > np.hypot(*(heat.grid.centres() - place).T).T].sum()


def test_the_map_starts_uniform_and_is_equation_3():
    assert start().belief.heat().chances == pytest.approx(1 - (1 - 1 / 2400) ** 8, rel=1e-3)


def test_seeing_nothing_moves_probability_out_of_view():
    estimator = start()
    look(estimator, 0, view=WEST)
    assert estimator.belief.heat(0).chances[:, :30].sum() == pytest.approx(0.1 / 1.1, rel=1e-4)


def test_mass_is_conserved_through_looks_and_gaps():
    estimator, random = start(count=3), np.random.default_rng(0)
    for time in np.cumsum(random.choice([0, 0.04, 0.5, 3], 40)):
        look(estimator, time, *random.uniform(-20, 20, (random.integers(6), 2)), view=EVERYWHERE)
        assert estimator.belief.masses.sum(axis=(1, 2, 3)) == pytest.approx(1, abs=1e-4)
    estimator.wait(1e9)
    assert estimator.belief.masses.sum() == pytest.approx(3, abs=1e-3)


def test_a_lone_detection_shows_at_once_but_is_named_only_after_a_second():
    estimator = start()
    [first] = look(estimator, 0, (-10, 5), view=WEST)
    assert first.state == "deferred"
    assert near(estimator, 0, (-10, 5)) > 0.9
    assert not estimator.belief.register[0].known
    decided, followed = look(estimator, 0.5, (-7.6, 5), view=WEST)
    assert (decided.key, decided.state, decided.choice) == (first.key, "decided", NEW)
    assert (followed.state, followed.choice) == ("followed", 0)
    assert decided.error < first.error
    assert estimator.belief.register[0].known


def test_a_detection_that_is_never_repeated_is_dropped():
    estimator = start()
    look(estimator, 0, (-15, 5), view=WEST)
    assert look(estimator, 0.5, view=WEST) == ()
    assert [one.state for one in look(estimator, 1, view=WEST)] == ["dropped"]
    assert not any(entry.known for entry in estimator.belief.register)


def test_two_detections_give_the_heading():
    estimator = start(count=1)
    look(estimator, 0, (0.5, -2))
    look(estimator, 0.5, (0.5, 0.5))
    assert estimator.belief.masses.sum(axis=(0, 2, 3)).argmax() == 6


@pytest.mark.parametrize("method", ["bayes", "paper"])
def test_simultaneous_detections_are_assigned_jointly(method):
    estimator = start(count=2, method=method, patience=0, speed=0.01)
    look(estimator, 0, (0.5, 0.5), (2.5, 0.5))
    # Each of these alone is nearer to the first obstacle.
    assert [one.choice for one in look(estimator, 0.5, (1.3, 0.5), (0.4, 0.5))] == [1, 0]


@pytest.mark.parametrize(("place", "choice"), [((2.5, 1.5), 0), ((25.5, 15.5), NEW)])
def test_the_papers_method_states_equations_10_and_11(place, choice):
    estimator = start(method="paper", patience=0)
    look(estimator, 0, (0.5, 0.5))
    prior = estimator.belief.at(2)
    p = (prior.places[0] * prior.field.likelihoods(np.array([place]), np.array([0.3]))).sum()
    [one] = look(estimator, 2, place)
    known = 2400 * p / (2400 * p + 7)
    assert one.choice == choice
    assert one.error == pytest.approx(known if choice == NEW else 1 - known, abs=1e-4)
    assert np.ptp(estimator.belief.places[7]) == 0


def test_an_upper_bound_learns_the_number_and_still_finds_a_newcomer():
    estimator = start(count=6, at_most=True, speed=1.0, stay_time=600.0)
    for step in range(8):
        look(estimator, step / 2, (step / 2, 0), (-9, step / 2), view=EVERYWHERE)
    assert estimator.belief.existence.sum() == pytest.approx(2, abs=0.01)
    for step in range(8, 24):
        look(estimator, step / 2, (step / 2, 12), view=EVERYWHERE)
    assert estimator.belief.existence.sum() == pytest.approx(1, abs=0.01)
    assert sum(entry.known for entry in estimator.belief.register) == 1


@pytest.mark.parametrize("changes", [{}, {"at_most": True, "count": 12}])
def test_the_map_and_the_stated_errors_are_calibrated(changes):
    cells, errors = calibration(range(4), 50, **changes)
    assert cells.misplaced < 0.2
    assert errors.cases.sum() > 60
    assert errors.happened.sum() == pytest.approx(errors.stated.sum(), rel=0.35)


@pytest.fixture
def doubtful():
    estimator = start(count=3)
    for time, place in (0, (0, 0)), (0.5, (2, 0)), (1, ()), (1.5, ()), (2, ()), (3, (5, 3)):
        look(estimator, time, *[place] * bool(place))
    return estimator


def test_the_tree_shows_each_source_with_its_chance(doubtful):
    tree = publish(doubtful)
    sources = [node for node in tree.nodes if node.parent == "6.0"]
    assert tree.best == "6.0/0"
    assert {node.label for node in sources} >= {"Obstacle 1", "A new obstacle"}
    assert sum(node.probability for node in sources) == pytest.approx(1, abs=0.01)
    assert all(node.sketch and node.explanation for node in tree.nodes)


def test_a_verdict_changes_the_map_and_can_be_taken_back(doubtful):
    before = doubtful.belief.masses
    obey(doubtful, Judge(TREE, f"6.0/{NEW}", "confirmed"))
    assert (doubtful.decisions["6.0"].choice, doubtful.decisions["6.0"].state) == (NEW, "decided")
    assert near(doubtful, 1, (5, 3)) > 0.99
    assert [node.key for node in publish(doubtful).nodes if node.verdict] == ["6.0/-1"]
    obey(doubtful, Judge(TREE, f"6.0/{NEW}", None))
    assert np.array_equal(doubtful.belief.masses, before)


def test_a_detection_that_is_ruled_out_leaves_no_trace(doubtful):
    obey(doubtful, Judge(TREE, "6.0", "ruled out"))
    assert doubtful.decisions["6.0"].choice == FALSE
    assert near(doubtful, None, (5, 3)) < 0.1


@pytest.mark.parametrize("key", ["", "9.9", "6.0/7", "6.0/x", "6.0/0/0"])
def test_a_verdict_on_nothing_changes_nothing(doubtful, key):
    before = doubtful.belief
    obey(doubtful, Judge(TREE, key, "confirmed"))
    assert doubtful.belief is before


def test_a_new_grid_keeps_what_was_seen(doubtful):
    doubtful.configure(AREA, replace(doubtful.belief.settings, cell=2.0, count=4))
    assert doubtful.belief.masses.shape == (4, 24, 20, 30)
    assert near(doubtful, None, (5, 3), 2.5) > 0.4


def test_it_stays_small_and_carries_on_from_a_pickle():
    estimator, sizes = start(count=2, cell=4.0), []
    for step in range(300):
        look(estimator, step / 2, (step * 7 % 20, step * 3 % 11))
        sizes.append(len(pickle.dumps(estimator)))
    assert max(sizes[200:]) < 1.2 * max(sizes[:100])
    copy = pickle.loads(pickle.dumps(estimator))
    assert look(copy, 150, (1, 1)) == look(estimator, 150, (1, 1))
