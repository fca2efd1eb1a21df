import json

import pytest

from benchmarks.planning_passages import passage
from core.errors import InputError
from core.geometry import NAUTICAL_MILE
from devices.importers.situation import open_situation


def ship(*places, **more):
    legs = [{"position": {"lat": lat, "lon": lon}, "leg": {"sog": 12}} for lat, lon in places]
    return {"waypoints": legs, "static": {"dimensions": {"length": 100}}} | more


@pytest.fixture
def written(tmp_path):
    def written(own, *targets):
        text = json.dumps({"ownShip": own, "targetShips": targets})
        (tmp_path / "case.json").write_text(text, encoding="utf-8")
        return tmp_path / "case.json"

    return written


def test_ships_are_placed_in_metres_and_own_size_becomes_the_settings(written):
    drifting = {"initial": {"position": {"lat": 0, "lon": 0.1}, "sog": 5, "cog": 270}}
    voyage = open_situation(written(ship((0, 0), (0.1, 0)), drifting))
    assert voyage.scene.own.waypoints[1] == pytest.approx((0, 11_057.4), abs=0.1)
    start, end = voyage.scene.boats[0].waypoints
    assert (start[0], end[0]) == pytest.approx((11_132, 11_132 - 5 * NAUTICAL_MILE), abs=0.1)
    assert voyage.defaults["vessel.length"] == 100
    assert voyage.scene.radar.range > 11_132


@pytest.mark.parametrize(
    ("target", "message"),
    [({}, r"targetShips\[0\]: neither waypoints"), (ship((95, 0)), r"targetShips\[0\].*lat")],
)
def test_a_ship_that_cannot_be_placed_is_named(written, target, message):
    with pytest.raises(InputError, match=message):
        open_situation(written(ship((0, 0), (0.1, 0)), target))


def test_the_scorer_passes_a_short_head_on_passage(written, data):
    verdict = passage(written(ship((0, 0), (0.045, 0)), ship((0.05, 0), (-0.1, 0)))).verdict
    assert verdict["safe"]
    assert verdict["arrived"]
    assert not verdict["rule_faults"]


def test_a_ship_seen_too_late_to_keep_half_a_mile_is_still_passed_widely(written, data):
    verdict = passage(written(ship((0, 0), (0.025, 0)), ship((0.025, 0), (-0.1, 0)))).verdict
    assert verdict["closest_m"] > 0.45 * NAUTICAL_MILE
    assert verdict["arrived"]
    assert not verdict["rule_faults"]
