import math

import numpy as np
import pytest

from core.geometry import direction, length, rotate
from core.messages.marine import AisReport

SHIP = (1200.0, 500.0, -3.0, 2.0)


def tell(watch, ship, mmsi=244000001, **fields):
    velocity = np.array(ship[2:])
    motion = {"speed": float(length(velocity)), "course": float(direction(velocity))}
    report = AisReport(watch.time, mmsi, **(motion | fields))
    watch.lookout.report(report, np.array(ship[:2]) + velocity * watch.time)


def test_ais_alone_gives_a_named_target_that_is_lost_in_silence(watch):
    watch = watch()
    watch.lookout.report(AisReport(0.0, 244000001, name="ALIDA", length=40.0), None)
    assert not watch.lookout.targets(0.0)
    tell(watch, SHIP)
    (ship,) = watch.lookout.targets(100.0)
    assert (ship.name, ship.length, ship.by_radar, ship.status) == ("ALIDA", 40, False, "tracked")
    np.testing.assert_allclose(ship.position, (900, 700))
    assert [[t.status for t in watch.lookout.targets(time)] for time in (410, 500)] == [
        ["lost"],
        [],
    ]


def test_reports_without_course_or_speed_take_them_from_the_run(watch):
    watch = watch()
    for watch.time in (0.0, 30.0):
        tell(watch, SHIP, speed=None, course=None)
    np.testing.assert_allclose(watch.lookout.targets(30.0)[0].velocity, SHIP[2:])


def test_complaint_2_one_ship_is_one_target_with_one_number_throughout(watch):
    watch, seen = watch(), []
    for scan in range(60):
        if scan % 4 == 0:
            tell(watch, SHIP, name="ALIDA")
        watch.scan(*[rotate(watch.next(SHIP), math.radians(2))] * (5 < scan < 40))
        seen.append(watch.lookout.targets(watch.time))
    assert {(t.id, t.name) for targets in seen for t in targets} == {(1, "ALIDA")}
    assert [seen[scan][0].by_radar for scan in (0, 35, 59)] == [False, True, False]
    assert length(seen[35][0].position - SHIP[:2] - np.multiply(SHIP[2:], 90)) < 15


def test_a_boat_that_passes_an_ais_ship_is_not_taken_for_her(watch):
    watch, boat = watch(), (900.0, 700.0, 3.0, -2.0)
    for _ in range(26):
        tell(watch, SHIP, name="ALIDA")
        tracked = watch.follow(1, boat)
        assert not any(target.by_radar and target.name for target in tracked)
    assert len(tracked) == 2


def test_pairs_suggest_the_calibration(watch):
    watch, ships = watch(), [SHIP, (-600.0, -800.0, 2.0, 0.0)]
    assert watch.lookout.fleet.calibration() is None
    for _ in range(40):
        for mmsi, ship in enumerate(ships):
            tell(watch, ship, mmsi)
        watch.scan(*(rotate(watch.next(ship), math.radians(-3)) / 1.02 for ship in ships))
    calibration = watch.lookout.fleet.calibration()
    assert math.degrees(calibration.bearing) == pytest.approx(3, abs=0.2)
    assert (calibration.scale, calibration.ships) == (pytest.approx(1.02, abs=0.003), 2)
