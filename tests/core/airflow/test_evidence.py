import math

import numpy as np
import pytest
import shapely

from core.airflow.belief import weigh
from core.airflow.evidence import (
    Cluster,
    cluster,
    combine,
    conditionals,
    crossings,
    measured_directions,
    posterior,
    telling_places,
)
from core.airflow.questions import Doubts
from core.airflow.space import Space
from core.airflow.tree import AirflowTree
from core.airflow.windlog import MOST_ENTRIES, WindLog, WindMap
from core.geometry import direction, wrap
from core.messages.maps import Duct, Room

EAST, NORTH, WEST = 0.0, math.pi / 2, math.pi


@pytest.fixture(scope="module")
def tree():
    ducts = Duct("W", (0, 0.9), (0, 1.1)), Duct("E", (3, 0.9), (3, 1.1))
    return AirflowTree(Space(Room(0.0, shapely.box(0, 0, 3, 2), (), ducts)), Doubts(1.0, 0.04), 2)


def drive(start, end, toward, log=None):
    log = log or WindLog()
    for place in np.linspace(start, end, 1 + round(math.dist(start, end) / 0.01)):
        log.add(tuple(place), toward)
    return log


def test_algorithm_1_worked_on_paper():
    """Evidence 0 points east at the origin, and each of six hypotheses takes another branch:
    0 is associated with it; 1 and 2 have an evidence 12 cm off, which agrees and conflicts, and
    which outranks their flows; 3, 4 and 5 have none within 15 cm, and a flow that agrees, no
    flow, and a flow that conflicts."""
    places = np.array([(0, 0), (0.12, 0), (0, -0.12), (0.16, 0.0)])
    headings = np.radians([0, 40, 50, 180])
    associated = np.zeros((4, 6), dtype=bool)
    associated[[0, 1, 2, 3], [0, 1, 2, 3]] = True
    flows = np.zeros((4, 6, 2))
    flows[0] = [(-1, 0), (-1, 0), (1, 0), (1, 0.9), (0.05, 0), (0.9, 1)]
    table = conditionals(places, headings, associated, flows, 1.0)
    assert table[0].tolist() == [0.8, 0.8, 0.1, 0.8, 0.5, 0.1]
    assert conditionals(places, headings, associated, flows, 2.0)[0, 3] == 0.1  # a larger room


def test_equation_1_worked_on_paper():
    """0.5 x 0.8 x 0.1 = 0.04; 0.25 x 0.8 x 0.8 = 0.16; 0.25 x 0.1 x 0.5 = 0.0125; sum 0.2125."""
    priors, table = np.array([0.5, 0.25, 0.25]), np.array([(0.8, 0.8, 0.1), (0.1, 0.8, 0.5)])
    assert posterior(priors, table) == pytest.approx([16 / 85, 64 / 85, 5 / 85])
    assert posterior(priors, table[:0]) == pytest.approx(priors)


def test_equation_1_survives_thousands_of_evidences():
    table = np.vstack([np.full((5000, 2), 0.1), [(0.8, 0.1)]])
    assert posterior(np.array([0.5, 0.5]), table) == pytest.approx([8 / 9, 1 / 9])


def test_the_log_has_an_entry_each_5_cm_and_averages_across_the_wrap():
    log = WindLog()
    for step in range(100):
        log.add((step / 100, 0.0), math.radians(170 if step % 2 else -170))
    track = log.track()
    assert np.diff(track.places[:, 0]) == pytest.approx(0.05)
    near, far = measured_directions(track, np.array([(0.5, 0.0), (0.5, 0.11)]), 1.0)
    assert abs(wrap(near - math.pi)) < 0.02
    assert math.isnan(far)


def test_the_log_is_bounded():
    log = WindLog()
    for step in range(2 * MOST_ENTRIES):
        log.add((step * 0.06, 0.0), 0.0)
    assert len(log.track().places) == MOST_ENTRIES


def test_clusters_keep_directions_apart():
    places = np.array([(0, 0), (0.04, 0), (0.08, 0), (0.02, 0), (0.06, 0), (1, 1)])
    found = cluster(places, np.array([3.1, -3.1, WEST, NORTH, NORTH, NORTH]), 1.0)
    assert np.array([one.place for one in found]) == pytest.approx(
        np.array([(0.04, 0), (0.04, 0), (1, 1)])
    )
    assert np.abs([one.heading for one in found]) == pytest.approx([WEST, NORTH, NORTH])


def test_an_elongated_cluster_keeps_a_point_that_is_nearer_to_a_round_one():
    line = [(0.0, 0.0), *((x, 0.0) for x in (-0.19, -0.15, -0.1, 0.1, 0.15, 0.19))]
    places = np.array([*line, (0.19, 0.16), (0.2, 0.16)])
    long, round_ = cluster(places, np.zeros(len(places)), 1.0)
    assert math.dist((0.19, 0), round_.place) < math.dist((0.19, 0), long.place)
    assert long.place == pytest.approx((0, 0))


def test_similar_evidences_of_different_hypotheses_become_one():
    here, near = np.zeros(2), np.array([0.08, 0.0])
    places, _, associated = combine(
        [[Cluster(here, 0.0)], [Cluster(near, 0.5)], [Cluster(here, 1.0)]], 1.0
    )
    assert places[0] == pytest.approx((0.04, 0))
    assert associated.tolist() == [[True, True, False], [False, False, True]]


@pytest.mark.parametrize(("toward", "inlet"), [(EAST, "W"), (WEST, "E")])
def test_crossing_the_jet_tells_which_duct_blows(tree, toward, inlet):
    log = drive((1.5, 0.85), (1.5, 1.15), toward)
    belief = weigh(tree, log.track(), {})
    assert belief.evidence.observed.sum() == (~belief.evidence.observed).sum() == 1
    assert belief.inlets() == {inlet: pytest.approx(8 / 9)}
    again = weigh(tree, drive((1.5, 1.15), (1.5, 0.85), toward, log).track(), {})
    assert again.probabilities == pytest.approx(belief.probabilities)  # nothing counts twice


def test_a_tie_is_resolved_where_the_two_differ(tree):
    belief = weigh(tree, WindLog().track(), {})
    assert belief.rival() == 1 - belief.best
    assert [duct.name for duct in belief.undecided()] == ["W", "E"]
    places = telling_places(*tree.airflows)
    first, second = (direction(airflow.field.at(places)) for airflow in tree.airflows)
    assert len(places) > 3
    assert np.abs(wrap(first - second)).min() > math.radians(40)


@pytest.mark.parametrize(("toward", "inlet"), [(EAST, "W"), (WEST, "E")])
def test_one_stop_in_a_duct_s_mouth_settles_it(tree, toward, inlet):
    track = drive((0.1, 1.02), (0.25, 1.02), toward).track()
    belief = weigh(tree, track, {}, WindMap.of(track, tree.space, 0.5, 0.03))
    assert list(belief.inlets()) == [inlet]
    assert belief.undecided() == []


def test_verdicts_outrank_evidence_and_the_later_one_holds(tree):
    track = drive((1.5, 0.85), (1.5, 1.15), EAST).track()
    west, east = (root.key for root in tree.roots)
    assert weigh(tree, track, {west: "ruled out"}).probabilities.tolist() == [0, 1]
    assert weigh(tree, track, {west: "confirmed", east: "confirmed"}).probabilities.tolist() == [
        0,
        1,
    ]


def test_measured_wind_corrects_the_field_and_conserves_air(tree):
    airflow, places = tree.airflows[0], np.array([(x, 1.85) for x in (1.0, 1.5)])
    measured = WindMap.of(drive((0.6, 1.85), (2.0, 1.85), EAST).track(), tree.space, 0.5, 0.03)
    wind = measured.corrected(airflow, measured.corrected(airflow, airflow.field))
    assert (airflow.field.at(places)[:, 0] < 0).all()
    assert (wind.at(places)[:, 0] > 0).all()
    rim = tree.space.mesh.rim
    assert wind.on_faces[rim] == pytest.approx(airflow.inflow[rim], abs=1e-4)


def test_crossings_agree_with_shapely(tree):
    path = 1 + np.random.default_rng(0).normal(0, 0.08, (200, 2)).cumsum(axis=0)
    places, finders = crossings(tree.airflows, path)
    for number, airflow in enumerate(tree.airflows):
        met = shapely.multilinestrings(airflow.segments).intersection(shapely.LineString(path))
        expected = np.sort(shapely.get_coordinates(met), axis=0)
        assert len(expected) > 3
        assert np.sort(places[finders == number], axis=0) == pytest.approx(expected)
