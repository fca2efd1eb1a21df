import math
import pickle
import re

import numpy as np
import pytest
import shapely
from msgspec.structs import replace

from core.alerts import Acknowledge
from core.decisions import Accept, Reject, Stop
from core.geometry import NAUTICAL_MILE, direction, length, to_compass
from core.messages.marine import Steer
from core.planning.pilot import Suggest
from tests.core.planning.sea import SHIP, Sea, boat, meeting


def channel(width):
    return shapely.box(-900, -900, 900, 3000).difference(
        shapely.box(-width / 2, -900, width / 2, 3000)
    )


def test_open_water_brings_no_offer_and_no_alert():
    sea = Sea(boat(1, (200, 600), 180, 4), boat(2, (0, -100), 180, 2)).sail(100)
    assert not sea.taken
    assert not sea.alerted


def test_head_on_she_turns_to_starboard_at_once_and_comes_back_to_her_course():
    sea = Sea(meeting(4, 180, 4, 90)).sail(260)
    (taken,) = sea.taken
    assert re.fullmatch(
        r"Turn (30|45)° to starboard, pass target 4 port to port, rule 14; CPA 0 m becomes \d+ m",
        taken.advice,
    )
    assert sea.closest == pytest.approx(int(taken.advice.split()[-2]), abs=6)
    assert np.min(sea.wake, axis=0)[0] > -5
    assert sea.marks()[-1] == "Accepted path completed"
    assert abs(sea.own.position[0]) < 3
    assert sea.own.heading == pytest.approx(math.pi / 2, abs=0.03)


@pytest.mark.parametrize("course", [225, 270, 315, 340])
def test_giving_way_she_passes_astern(course):
    sea = Sea(meeting(1, course, 4.5, 100)).sail(200)
    assert "pass astern of target 1, rule 15" in sea.taken[0].advice
    assert "port" not in sea.taken[0].advice
    assert sea.closest > 50


def test_standing_on_she_holds_and_then_acts_but_not_to_port():
    giving, standing = Sea(meeting(1, 270, 4, 120)), Sea(meeting(1, 90, 4, 120))
    giving.until_offer()
    standing.sail(giving.own.time + 5)
    assert not standing.taken
    assert "stand on" in standing.alerts.get("cpa/1").text
    assert [each.encounter.target.id for each in standing.pilot.view().holding] == [1]
    standing.sail(120)
    assert "rule 17" in standing.taken[0].advice
    assert standing.closest > 50
    assert np.min(standing.wake, axis=0)[0] > -5


def test_overtaking_offers_either_side():
    sea = Sea(meeting(1, 0, 1.5, 100))
    sea.until_offer()
    sides = {re.search(r"leave target 1 to (\w+), rule 13", each.advice)[1] for each in sea.offered}
    assert sides == {"port", "starboard"}


def test_a_ship_keeps_half_a_mile_and_returns_to_her_route():
    sea = Sea(
        meeting(1, 180, 6, 1200, 6), meeting(2, 270, 7, 1300, 6), speed=6, step=20, settings=SHIP
    )
    sea.pilot.surveyor.route = np.array([(0, 0), (0, 11_000), (6000, 22_000)], float)
    taken = sea.sail(1800).taken[0]
    assert sea.closest > NAUTICAL_MILE / 2
    assert (
        shapely.LineString(sea.pilot.surveyor.route).distance(shapely.Point(taken.path.points[-1]))
        < 1
    )


def test_in_a_channel_too_narrow_to_turn_she_slows_down():
    sea = Sea(meeting(1, 270, 3, 70))
    sea.pilot.surveyor.land = channel(50)
    sea.sail(150)
    assert re.match("Slow|Stop", sea.taken[0].advice)
    assert sea.closest > 50
    assert np.abs(sea.wake)[:, 0].max() < 25 - 12


def test_with_no_safe_path_the_least_bad_is_marked_and_keeps_off_the_land():
    sea = Sea(meeting(1, 180, 4, 70))
    sea.pilot.surveyor.land = channel(90)
    offer = sea.until_offer()
    assert not offer.safe
    assert offer.advice.startswith("No safe path. Least bad: ")
    assert "path/none" in sea.alerted
    sea.sail(120)
    assert sea.closest > 15
    assert np.abs(sea.wake)[:, 0].max() < 45 - 6


def test_from_inside_a_domain_a_path_leads_out():
    sea = Sea(boat(1, (35, 15), 345, 4)).sail(100)
    assert sea.taken
    assert sea.closest > 25
    assert length(sea.now(sea.boats[0]).position - sea.own.position) > 50


def test_among_thirty_boats_a_way_is_found():
    random = np.random.default_rng(1)
    places = random.uniform((-700, 200), (700, 1200), (29, 2))
    boats = [boat(n, place, random.uniform(0, 360), 2) for n, place in enumerate(places, 2)]
    sea = Sea(meeting(1, 180, 3, 60), *boats).sail(150)
    assert sea.closest > 50


def test_land_ahead_brings_a_warning_and_a_way_round():
    sea = Sea()
    sea.pilot.surveyor.land = island = shapely.Point(0, 300).buffer(60)
    assert "keep off the shore" in sea.until_offer().advice
    assert "shore/ahead" in sea.alerted
    assert island.distance(shapely.LineString(sea.sail(150).wake)) > 12
    assert sea.own.position[1] > 400


def test_a_coast_right_across_the_course_turns_her_away():
    sea = Sea()
    sea.pilot.surveyor.land = coast = shapely.box(-5000, 300, 5000, 5000)
    assert coast.distance(shapely.LineString(sea.sail(250).wake)) > 6


def test_a_chart_that_puts_own_ship_ashore_is_set_aside():
    sea = Sea(meeting(1, 180, 4, 60))
    sea.pilot.surveyor.land = shapely.box(-900, -900, 900, 900)
    assert sea.until_offer().safe
    assert "chart/ashore" in sea.alerted


def test_she_keeps_clear_of_where_a_lost_target_may_be():
    sea = Sea()
    sea.hidden = [meeting(4, 270, 3, 70, sigma=0.8, status="lost")]
    assert "keep clear of where target 4 may be, rule 15;" in sea.until_offer().advice
    assert not sea.pilot.dangerous


def test_the_papers_method_avoids_by_domains_alone():
    sea = Sea(meeting(1, 180, 4, 80), settings={"planning.method": "paper"}).sail(120)
    assert "rule" not in sea.taken[0].advice
    assert sea.closest > 50


def test_accept_takes_exactly_the_path_on_screen_and_never_a_stale_one():
    sea = Sea(meeting(1, 180, 4, 80))
    old = sea.until_offer()
    sea.sail(10, accept=False)
    assert sea.obey(Accept(old.id)) == []
    assert sea.marks() == ["Not accepted: that suggestion was out of date"]
    shown = sea.offered[-1]
    sea.scan()
    assert sea.obey(Accept(shown.id)) == [Steer(shown.path)]
    assert sea.obey(Stop()) == [Steer(None)]


def test_a_path_that_has_just_turned_unsafe_cannot_be_accepted():
    sea = Sea(meeting(1, 180, 4, 80))
    shown = sea.until_offer()
    sea.boats.append(boat(2, shown.path.at(sea.own.time + 25), 0, 0))
    sea.scan()
    assert sea.obey(Accept(shown.id)) == []


def test_an_offer_is_withdrawn_when_scans_stop():
    sea = Sea(meeting(1, 180, 4, 80))
    shown = sea.until_offer()
    sea.pilot.tick(sea.own.time + 11)
    assert not sea.offered
    assert sea.obey(Accept(shown.id)) == []


def test_an_accepted_path_that_turns_unsafe_raises_an_alarm_with_a_new_suggestion():
    sea = Sea(meeting(1, 180, 4, 80)).sail(15)
    sea.boats.append(boat(2, sea.path.at(sea.own.time + 40), 0, 0))
    offer = sea.until_offer(6)
    assert sea.alerts.get("path/unsafe").level == "alarm"
    assert sea.decisions.accepted is not None
    sea.obey(Accept(offer.id))
    assert "path/unsafe" not in sea.alerted
    assert sea.sail(100).closest > 50


def test_guidance_gives_the_course_back_to_the_path():
    sea = Sea(meeting(1, 180, 4, 80)).sail(45)
    on_path = sea.pilot.view().guidance
    assert on_path.cross_track == pytest.approx(0, abs=0.1)
    assert on_path.speed == pytest.approx(4)
    starboard = np.array([math.sin(sea.own.heading), -math.cos(sea.own.heading)])
    sea.pilot.update(replace(sea.own, position=sea.own.position + 30 * starboard), [])
    off_path = sea.pilot.view().guidance
    assert off_path.cross_track == pytest.approx(30, abs=2)
    assert (to_compass(on_path.course) - to_compass(off_path.course)) % 360 == pytest.approx(
        45, abs=8
    )
    assert "path/off" in sea.alerted


def test_a_rejected_path_stays_away_until_asked_for_or_time_runs_short():
    sea = Sea(meeting(1, 180, 4, 90))
    sea.until_offer()
    sea.obey(Reject())
    assert not sea.sail(10, accept=False).offered
    assert sea.pilot.view().rejected
    sea.obey(Suggest())
    sea.until_offer(1)
    sea.obey(Reject())
    sea.until_offer()
    assert 45 < sea.own.time < 65


def test_an_acknowledged_alarm_stays_so_through_a_noisy_track():
    random, sea = np.random.default_rng(0), Sea(boat(1, (45, 560), 180, 4)).sail(12.5, False)
    sea.alerts.obey(sea.own.time, Acknowledge())
    for _ in range(18):
        sea.boats[0] = replace(sea.now(sea.boats[0]), velocity=random.normal((0, -4), 0.15))
        sea.scan()
        assert sea.alerts.get("cpa/1").acknowledged
    assert not sea.sail(40, accept=False).pilot.dangerous


def test_harbour_mode_quiets_moored_boats_but_not_moving_ones():
    boats = boat(1, (25, 200), 0, 0, stationary=True), meeting(2, 270, 3, 60)
    assert Sea(*boats).sail(15, False).pilot.dangerous == {1, 2}
    assert Sea(*boats, settings={"planning.harbour": True}).sail(15, False).pilot.dangerous == {2}


def test_the_suggestion_holds_its_side_from_scan_to_scan():
    random, sea, sides = np.random.default_rng(2), Sea(meeting(1, 0, 1.5, 100)), set()
    truth = sea.boats[0]
    for _ in range(28):
        sea.boats[0] = replace(sea.now(truth), velocity=random.normal(truth.velocity, 0.1))
        sea.scan()
        sides |= {re.search(r"leave target 1 to (\w+)", each.advice)[1] for each in sea.offered[:1]}
    assert len(sides) == 1


def test_bad_numbers_and_a_jump_back_in_time_do_no_harm_and_a_pickle_goes_on_alike():
    sea = Sea(meeting(1, 180, 4, 80), boat(2, (math.nan, 0), 0, 1))
    sea.pilot.surveyor.land = channel(500)
    sea.until_offer()
    assert sea.pilot.update(replace(sea.own, position=np.full(2, np.nan)), []) == []
    sea.own = replace(sea.own, time=0.0, position=np.zeros(2))
    sea.until_offer()
    twin = pickle.loads(pickle.dumps(sea))
    assert np.array_equal(sea.sail(50).wake, twin.sail(50).wake)


def test_an_alarm_ends_once_the_closest_point_is_remote():
    sea = Sea(boat(1, (10, 300), 180, 4), speed=1.0).sail(25, False)
    assert sea.pilot.dangerous == {1}
    sea.boats = [boat(1, (10, 800), 0, 0, stationary=True)]
    assert not sea.sail(25, False).pilot.dangerous


@pytest.mark.parametrize("course", [20, 90, 150, 180, 230, 300])
def test_one_boat_is_cleared_by_a_plain_manoeuvre(course):
    sea = Sea(meeting(1, course, 4.5, 100))
    path = sea.until_offer().path
    headings = np.unwrap(direction(np.diff(path.points, axis=0)))
    assert np.abs(np.diff(headings)).sum() < math.radians(200)
    assert path.length < 1.2 * math.dist(path.points[0], path.points[-1])


def test_a_ship_that_is_little_faster_overtakes_rather_than_drop_back():
    sea = Sea(meeting(1, 0, 4.3, 1500, 6.2), speed=6.2, step=20, settings=SHIP)
    assert re.match(r"Turn \d+° to \w+, leave target 1 to \w+, rule 13", sea.until_offer().advice)


def test_a_new_path_keeps_the_side_although_the_other_has_become_shorter():
    sea = Sea(meeting(1, 0, 1.5, 100))
    side = re.search(r"leave target 1 to (\w+)", sea.until_offer().advice)[1]
    shift = (45, 0) if side == "port" else (-45, 0)
    sea.boats[0] = replace(sea.boats[0], position=sea.boats[0].position + shift)
    assert f"leave target 1 to {side}" in sea.until_offer(1).advice
    assert len(sea.offered) > 1


def test_a_lost_target_keeps_her_role():
    sea = Sea(meeting(4, 180, 4, 90)).sail(20, False)
    lost = replace(sea.boats.pop(), status="lost")
    sea.hidden = [replace(lost, position=np.add(lost.position, (x, 0))) for x in (-15, 0, 15)]
    assert re.match(r"Turn \d+° to starboard", sea.until_offer(1).advice)
    roles = [each.role for each in sea.pilot.view().traffic.encounters]
    assert roles == ["head-on", None, None]


def test_the_wander_of_a_gps_at_a_mooring_raises_no_alarm():
    sea = Sea(boat(1, (0, 90), 0, 0, stationary=True), speed=0.1).sail(120, False)
    assert not sea.alerted


def test_a_turn_made_of_several_is_told_as_one():
    sea = Sea(meeting(1, 270, 5, 16))
    offer = sea.until_offer()
    courses = np.degrees(np.unwrap(direction(np.diff(offer.path.points, axis=0)))) - 90
    assert np.abs(courses).max() > 100
    assert re.search(r"(round turn|urn 1\d\d°) to port", offer.advice)


def test_no_path_leads_away_from_a_destination_that_is_all_but_reached():
    sea = Sea(boat(1, (0, 3300), 0, 1.0), speed=6, step=10, settings=SHIP)
    sea.pilot.surveyor.route = np.array([(0, 0), (0, 2000)], float)
    assert not sea.sail(310).taken
    assert sea.own.position[1] > 1800


def test_a_path_clears_a_turning_boat_whether_she_goes_on_turning_or_not():
    straight = meeting(1, 270, 4, 45)
    sea = Sea(replace(straight, turn_rate=math.radians(-3)))
    path = sea.until_offer().path
    times = np.linspace(*path.times[[0, -1]], 200)
    assert (
        length(path.at(times) - straight.position - times[:, None] * straight.velocity).min() > 50
    )
