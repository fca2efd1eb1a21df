"""The bridge with instruments that fail, and what it tells its devices."""

import numpy as np
import pytest

from console.runtime import Run, Setup
from core.decisions import Accept, Stop
from core.geometry import length, to_compass
from core.links import LinkReport, Overload
from core.messages import Tick
from core.messages.marine import (
    Heading,
    OwnMotion,
    RadarOrder,
    RadarReport,
    RadarState,
    RouteReport,
    SetTransmit,
    Spokes,
    SwitchOutput,
    TargetReport,
)
from core.settings import Settings
from core.stations.bridge import BridgeStation
from devices.inputs import open_input
from devices.packets import command_packet

HALO = RadarState("HALO24", True, "transmit")


class Passage:
    def __init__(self):
        self.run = Run(open_input("demo:bridge"), Setup({"sim.radar": "plots"}))
        self.station = self.run.pipeline.station

    def until(self, time, without=None):
        outputs = []
        while self.run.pipeline.time < time:
            if (packet := next(self.run.packets)).source != without:
                outputs += self.run.feed(packet)
        return outputs

    def order(self, command):
        return self.run.operate(command_packet(0.0, command))


def of(kind, outputs):
    return [one for one in outputs if isinstance(one, kind)]


def alerts(station):
    return {one.key: (one.level, one.text) for one in station.snapshot().alerts}


def spokes(time, heading=np.nan):
    angles = -np.linspace(time, time + 0.1, 32) * np.pi
    cells = np.zeros((32, 1024), np.uint8)
    return Spokes(time, "stream", angles, np.full(32, heading), False, 800.0, cells)


@pytest.mark.parametrize(
    ("source", "name", "reference"),
    [("nmea/compass", "heading", "bow"), ("nmea/gps", "position", "north")],
)
def test_complaint_5_a_lost_sensor_is_announced_and_tracking_goes_on(source, name, reference):
    passage = Passage()
    passage.until(12)
    assert any(target.mmsi for target in passage.station.snapshot().targets)
    passage.until(36, without=source)
    snapshot = passage.station.snapshot()
    level, text = alerts(passage.station)[f"sensor/{name}"]
    assert (level, snapshot.reference) == ("warning", reference)
    assert "relative motion; no chart or AIS" in text
    assert getattr(snapshot.readings, name) is None
    assert [one.name for one in snapshot.sensors if one.state == "stale"] == [name.title()]
    assert any(target.status == "tracked" for target in snapshot.targets)
    passage.until(39)
    assert passage.station.snapshot().reference == "ground"
    assert f"sensor/{name}" not in alerts(passage.station)


def test_output_waits_for_its_switch_and_takes_back_what_it_told():
    passage = Passage()
    assert not of(TargetReport | RouteReport, passage.until(25))
    passage.order(SwitchOutput(True))
    told, snapshot = of(TargetReport, passage.until(25.4)), passage.station.snapshot()
    tracks = {one.id: one for one in snapshot.targets if one.status == "tracked" and one.by_radar}
    assert len(told) >= 3
    assert {one.number for one in told} == tracks.keys()
    assert [one.range for one in told] == sorted(one.range for one in told)
    for one in told:
        assert length(snapshot.frame.to_local(*one.place) - tracks[one.number].position) < 3

    while not passage.station.decisions.offered:
        passage.until(passage.station.time + 1)
    suggestion = passage.station.decisions.offered[0]
    passage.order(Accept(suggestion.id))
    (route,) = of(RouteReport, passage.until(passage.station.time + 1))
    corners = snapshot.frame.to_local(*route.waypoints.T)
    assert 2 <= len(corners) <= 24
    assert corners[[0, -1]] == pytest.approx(suggestion.path.points[[0, -1]], abs=0.1)
    passage.order(Stop())
    assert len(of(RouteReport, passage.until(passage.station.time + 1))[0].waypoints) == 0

    farewell = of(TargetReport, passage.order(SwitchOutput(False)))
    assert len(farewell) >= 3
    assert all(one.lost for one in farewell)
    assert not of(TargetReport, passage.until(passage.station.time + 5))


def test_a_control_is_passed_on_and_only_a_report_changes_what_is_shown():
    station = BridgeStation(Settings())
    station.handle(RadarReport(0.0, "A", None, RadarState(power="standby")))
    assert station.handle(SetTransmit(True)) == [RadarOrder(SetTransmit(True))]
    for time in (0.1, 4.0):
        station.handle(Tick(time))
    assert station.snapshot().radar.state.power == "standby"
    assert alerts(station)["sensor/radar"][0] == "caution"
    station.handle(Tick(7.0))
    assert station.snapshot().radar.state is None


@pytest.mark.parametrize("sends", [True, False])
def test_complaint_5_a_halo_is_fed_and_its_echo_of_the_feed_is_no_compass(sends):
    station, outputs = BridgeStation(Settings()), []
    for time in np.arange(0, 8, 0.1).tolist():
        station.handle(LinkReport(time, "Radar", "radar", "up", sends=sends))
        station.handle(RadarReport(time, "A", "stream", HALO))
        if time < 2:
            station.handle(Heading(time, "HEHDT", 0.0))
        outputs += station.handle(Tick(time))
        station.handle(spokes(time, heading=0.0))
    assert {round(to_compass(one.heading)) for one in of(OwnMotion, outputs)} == (
        {90} if sends else set()
    )
    assert ("sensor/heading" in alerts(station)) == sends


def test_overload_sheds_sweeps_with_a_caution():
    station = BridgeStation(Settings())

    def scans(start):
        before = station.summary()["scans"]
        for time in np.arange(start, start + 6, 0.1).tolist():
            station.handle(spokes(time))
        return station.summary()["scans"] - before

    station.handle(Overload(0.0, True))
    assert (scans(0), station.snapshot().video.frames) == (0, ())
    assert alerts(station)["overload"][0] == "caution"
    station.handle(Overload(6.0, False))
    assert scans(6) >= 2
    assert "overload" not in alerts(station)
