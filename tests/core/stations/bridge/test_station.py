import math
import pickle

import numpy as np
import pytest
import shapely

from core.earth import LocalFrame
from core.geometry import direction, length, unit, wrap
from core.messages import Mark, Tick
from core.messages.base import Configure
from core.messages.maps import Chart
from core.messages.marine import AisReport, EchoList, Fix, Heading
from core.settings import Settings
from core.stations.bridge import BridgeStation
from core.stations.bridge.shores import LoadShore, as_chart
from core.tracking.lookout import CancelTarget
from devices.geojson import chart_text, parse_map

FRAME = LocalFrame(53.0, 5.0)
ISLAND = shapely.box(5.003, 53.001, 5.006, 53.002)
SAVED = chart_text(Chart(0.0, ISLAND))


class Moored:
    """A station on a boat that lies at the origin and may swing."""

    def __init__(self, swing=0.0, **settings):
        changes = {f"tracking.{key}": value for key, value in settings.items()}
        self.station, self.time, self.swing = BridgeStation(Settings().changed(changes)), 0.0, swing
        self.marks = []

    def send(self, message):
        self.marks += [one for one in self.station.handle(message) if isinstance(one, Mark)]

    def run(self, scans, *boats, compass=True):
        """Boats are (x, y, vx, vy) at time zero."""
        for _ in range(scans):
            for _ in range(5):
                self.time += 0.5
                self.send(Fix(self.time, "GP", FRAME.lat, FRAME.lon))
                if compass:
                    self.send(Heading(self.time, "HE", self.heading(self.time)))
                self.send(Tick(self.time))
            states = np.reshape(boats, (-1, 4))
            times = self.time - np.linspace(0.2, 2.3, len(boats))
            places = states[:, :2] + states[:, 2:] * times[:, None]
            angles, depths = wrap(direction(places) - self.heading(times)), np.full(len(boats), 8.0)
            self.send(EchoList(self.time, times, length(places), angles, depths, 1000.0, 0.09))
        return self.station.snapshot()

    def heading(self, time):
        return wrap(math.pi / 2 + self.swing * time)

    def alerts(self, group):
        return [one for one in self.station.snapshot().alerts if one.key.startswith(group)]


def test_complaint_3_tracks_do_not_smear_while_own_ship_swings():
    buoys = [(*(400 * unit(angle)), 0, 0) for angle in (0, 2, 4)]
    targets = Moored(swing=0.2).run(12, *buoys).targets
    assert [target.stationary for target in targets] == [True] * 3
    np.testing.assert_allclose([t.position for t in targets], np.array(buoys)[:, :2], atol=3)


def test_an_ais_course_is_true_however_far_from_the_first_fix():
    boat, lat, lon = Moored(), 53.0, 8.0  # where north is 2.4° off the frame's
    boat.run(2)
    boat.send(AisReport(boat.time, 244000001, lat, lon, speed=5.0, course=math.pi / 2))
    (ship,) = boat.station.snapshot().targets
    north = FRAME.to_local(lat + 1e-3, lon) - FRAME.to_local(lat, lon)
    assert abs(ship.course - direction(north)) < 1e-3


def test_own_ships_transponder_is_no_target():
    boat = Moored()
    boat.run(2)
    boat.send(Configure({"vessel.mmsi": 244000001}))
    for mmsi in (244000001, 244000002):
        boat.send(AisReport(boat.time, mmsi, 53.0, 5.0, 0.0, 0.0))
    assert [target.mmsi for target in boat.station.snapshot().targets] == [244000002]


def test_complaint_5_ais_targets_do_not_vanish_without_a_word():
    boat = Moored()
    boat.run(2)
    boat.send(AisReport(boat.time, 244000001, 53.01, 5.0, 3.0, 0.0))
    assert boat.run(1).targets
    assert not boat.run(8, compass=False).targets
    (alert,) = boat.alerts("sensor/heading")
    assert alert.level == "warning" and "AIS" in alert.text


@pytest.mark.parametrize("ranges", [(200, 400), (400, 200)])
def test_complaint_7_a_guard_zone_alarms_once_whichever_way_its_ranges_are_given(ranges):
    boat, passing = Moored(guard_zone_1=(*ranges, 340, 20)), (-200, 300, 6, 0)
    boat.run(5, passing)
    assert not boat.alerts("zone")
    boat.run(5, passing)
    assert [alert.text for alert in boat.alerts("zone")] == ["Target 1 in guard zone 1"]
    boat.run(14, passing)
    assert not boat.alerts("zone")
    assert sum("zone" in mark.text for mark in boat.marks) == 1


def test_a_lost_boat_gives_a_warning_until_it_is_cancelled_and_a_buoy_gives_none():
    boat = Moored()
    boat.run(10, (300, 0, 0, 3), (-300, 0, 0, 0))
    boat.run(13)
    assert [alert.text for alert in boat.alerts("lost")] == ["Target 1 lost"]
    boat.send(CancelTarget())
    assert not boat.alerts("lost") and not boat.station.snapshot().targets


def test_a_new_calibration_moves_the_tracks_with_their_echoes():
    boat = Moored()
    boat.run(10, (0, 600, 0, 0))
    boat.send(Configure({"radar.bearing_offset": 8.0, "radar.range_scale": 1.05}))
    (target,) = boat.run(2, (0, 600, 0, 0)).targets
    assert (target.id, target.stationary) == (1, True)
    np.testing.assert_allclose(target.position, 630 * unit(math.radians(82)), atol=2)


def test_a_saved_shore_waits_for_a_fix_joins_the_chart_and_survives_a_lost_compass():
    boat = Moored()
    boat.send(LoadShore(parse_map(SAVED, "shore").area.wkt))
    boat.send(Chart(0.0, shapely.box(5.005, 53.0, 5.01, 53.01)))
    assert not boat.run(6, (230, 160, 0, 0)).targets
    land = boat.station.pilot.surveyor.land
    assert shapely.contains_xy(land, [230, 380, 600, 100], 160).tolist() == [True] * 3 + [False]

    assert boat.run(8, compass=False).learnt_land is None
    boat.station = pickle.loads(pickle.dumps(boat.station))
    snapshot = boat.run(4)
    saved = parse_map(chart_text(as_chart(snapshot.learnt_land, snapshot.frame)), "").area
    assert saved.symmetric_difference(ISLAND).area < 1e-3 * ISLAND.area
    assert "shore.geojson" in boat.station.documents()
