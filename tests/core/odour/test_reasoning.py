import math

import numpy as np
import pytest
import shapely

from core.airflow.transport import spread
from core.geometry import length
from core.messages.maps import Duct, Room
from core.odour.gaslog import GasLog, lagged
from core.odour.search import Journal, Search
from core.odour.view import Conclusions
from core.planning.robot import Floor
from core.settings.odour import OdourSettings

DUCTS = Duct("W", (0, 0.9), (0, 1.1), "inlet"), Duct("E", (3, 0.9), (3, 1.1), "outlet")
ROOM = Room(0.0, shapely.box(0, 0, 3, 2), (), DUCTS)
SETTINGS = OdourSettings(hypotheses=1, rise_time=0.01, fall_time=0.01)
FLOOR = Floor.within(ROOM.floor(), 0.025, 0.16)
SOURCE = (1.6, 1.95)


def smelt(gas, rows=slice(None), settings=SETTINGS):
    """A search that has sniffed at those candidates. `gas` takes the search and the places."""
    search = Search(ROOM, settings, Journal())
    places = search.candidates.places[rows]
    for step, (place, value) in enumerate(zip(places, gas(search, places), strict=True)):
        for time in range(3 * step, 3 * step + 3):
            search.journal.gas.add(time, tuple(place), value)
    search.update(settings)
    return search


def plume(gain):
    def gas(search, places):
        mesh = search.space.mesh
        release = mesh.sampler(np.array([SOURCE])).T.toarray()
        return gain * (mesh.sampler(places) @ spread(search.tree.airflows[0].field, release))[:, 0]

    return gas


def test_candidates_are_even_stretches_of_every_surface():
    room = Room(0.0, ROOM.outline, (shapely.box(1, 0.3, 1.3, 0.6),))
    candidates = Search(room, SETTINGS, Journal()).candidates
    assert (candidates.outer, len(candidates.places)) == (67, 75)
    assert shapely.contains_xy(room.floor(), candidates.places).all()
    assert length(candidates.places - candidates.stretches[:, 1]) == pytest.approx(0.05)


def test_a_slow_sensor_follows_the_closed_form():
    times = np.arange(0, 10.01, 0.01)
    gas = np.column_stack([times > 0, times == 0]).astype(float)
    expected = np.column_stack([1 - np.exp(-times / 2), np.exp(-times / 8)])
    assert lagged(times, gas, 2.0, 8.0) == pytest.approx(expected, abs=0.005)


def test_waiting_for_an_hour_does_not_push_the_search_out_of_the_log():
    log = GasLog()
    for time in range(3600):
        log.add(time, (min(time, 10) / 10, 0.0), 1.0)
    assert len(log.smelt().times) < 50
    assert log.smelt().places[0].tolist() == [0, 0]


@pytest.mark.parametrize("gain", [0.1, 1, 30])
def test_the_source_is_found_whatever_the_gain(gain):
    reasoning = smelt(plume(gain)).reasoning
    assert math.dist(reasoning.finding.source, SOURCE) < 0.15
    assert reasoning.finding.probabilities.sum() == pytest.approx(1)
    assert reasoning.doubt() == ""


def test_the_next_stop_is_in_the_sector_that_smells():
    search = smelt(plume(1), slice(None, None, 11))
    assert search.reasoning.doubt()
    visit = search.next_visit(FLOOR, (1.5, 1.0), 0.1, SETTINGS)
    assert visit.place[1] > 1
    nose = shapely.Point(
        np.add(visit.place, (0.1 * math.cos(visit.facing), 0.1 * math.sin(visit.facing)))
    )
    assert 0.05 < ROOM.outline.exterior.distance(nose) < 0.08


@pytest.mark.parametrize("level", [0.0, 2.0])
def test_clean_or_even_air_is_not_resolved(level):
    report = Conclusions.of(smelt(lambda search, places: np.full(len(places), level))).report()
    assert not report["resolved"]
    assert report["verdict"].startswith("Not resolved" + ": no gas" * (level == 0))


def test_a_search_gives_up_at_its_limit_unless_the_operator_insists():
    search = smelt(plume(1), slice(0, 3))
    search.journal.travelled = 25.0
    assert search.next_visit(FLOOR, (1.5, 1.0), 0.1, SETTINGS) is None
    search.journal.insist = True
    assert search.next_visit(FLOOR, (1.5, 1.0), 0.1, SETTINGS) is not None


def test_the_paper_visits_targets_and_then_walks_the_walls_of_one_sector():
    settings = OdourSettings(method="paper")
    search, position, visits = Search(ROOM, settings, Journal()), (1.5, 1.0), []
    search.update(settings)
    while visit := search.next_visit(FLOOR, position, 0.1, settings):
        position, turn = visit.place, visit.facing or 0.0
        nose = np.add(position, (0.1 * math.cos(turn), 0.1 * math.sin(turn)))
        search.journal.gas.add(len(visits), tuple(nose), plume(1)(search, nose[None])[0])
        search.journal.stop(visit)
        search.update(settings)
        visits.append(visit)
    assert visits[0].purpose == "Measure at a target"
    assert all(visit.place[1] > 0.9 for visit in visits if visit.facing is not None)
    assert math.dist(search.reasoning.finding.source, SOURCE) < 0.4
