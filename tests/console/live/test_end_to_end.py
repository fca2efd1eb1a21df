"""The real drivers and the real window against `crossfix simulate`."""

import math
import shutil

import msgspec
import pynmea2
import pytest
from PySide6.QtCore import Qt

from console.live.monitor import MonitorDialog
from console.live.running import LiveRun
from console.runtime import Run, Setup
from console.runtime.batch import play_through
from core.messages.marine import Level, Sector
from core.stations.lab import SetGoal
from devices.links import radar, streams
from devices.links.network import datagrams, udp_socket
from devices.links.profiles import Nmea
from devices.sessions import Session
from resources import DEMOS

QUICK = {"navigation.heading_timeout": 1.0, "navigation.position_timeout": 1.5}
HALL = """
kind = "robot"
room = "localisation.geojson"
start = [2.4, 0.8, 0.0]
settings.localisation.start = [2.4, 0.8, 0.0]
settings.robot = { speed = 0.4, link_timeout = 3 }
"""


def go_live(console, until, profile, settings):
    console.window.show_run(LiveRun(profile, Setup(settings))).player.start()
    until(lambda: console.stage.playback)


def states(console):
    return {one.name: one.state for one in (*console.snapshot.links, *console.snapshot.sensors)}


def alert(console, key):
    return next((one.text for one in console.snapshot.alerts if one.key == key), "")


def test_a_bridge_with_each_cable_pulled_in_turn(console, simulate, until, qtbot, monkeypatch):
    monkeypatch.setattr(radar, "REPORT_PATIENCE", 1.5)
    simulator = simulate("bridge")
    with udp_socket(("127.0.0.1", 0)) as plotter:
        output = Nmea(
            "Plotter", "udp", send_to="{}:{}".format(*plotter.getsockname()), direction="out"
        )
        devices = (*simulator.profile.devices, output)
        go_live(console, until, msgspec.structs.replace(simulator.profile, devices=devices), QUICK)
        panel, controls = console.stage.devices, console.stage.devices.radar

        def reported():
            return console.snapshot.radar.state

        until(controls.transmit.isEnabled)
        assert (controls.heading.text(), console.snapshot.radar.spokes) == ("HALO24: standby", 0)
        console.click(controls.transmit)
        until(lambda: controls.transmit.isChecked() and console.snapshot.video.frames)
        qtbot.keyClick(controls.levels["gain"].slider, Qt.Key.Key_Right)
        qtbot.keyClick(controls.modes["doppler"], Qt.Key.Key_Down)
        qtbot.keyClick(controls.sectors[0].end, Qt.Key.Key_Up)
        controls.sectors[0].on.click()
        until(lambda: reported().blanked[0] == Sector(True, 0, 1))
        assert reported().gain == Level(pytest.approx(0.51, abs=0.003), auto=False)
        until(lambda: console.snapshot.video.frames[-1].doppler)

        def tracked():
            return [
                one for one in console.snapshot.targets if one.by_radar and one.status == "tracked"
            ]

        until(lambda: tracked() and any(one.mmsi for one in console.snapshot.targets))
        assert console.snapshot.land is not None
        assert not list(datagrams(plotter))
        panel.output.click()
        told = []
        until(lambda: told.extend(datagrams(plotter)) or len(told) > 1)
        kinds = [pynmea2.parse(data.decode(), check=True).sentence_type for data, _ in told[:2]]
        assert kinds == ["TTM", "TLL"]

    panel.raw.click()
    monitor = panel.findChild(MonitorDialog)
    qtbot.keyClicks(monitor.filter, "plotter sent")
    until(monitor.text.toPlainText)
    assert all("$RA" in line for line in monitor.text.toPlainText().splitlines())
    monitor.close()

    with monkeypatch.context() as patch:
        simulator.toggle("AIS")
        patch.setattr(streams, "AIS_PATIENCE", 0.5)
        until(lambda: "nothing comes from UDP" in alert(console, "device/AIS"))
    simulator.toggle("AIS")
    lines = console.stage.desk.source.monitor
    replugged = lines.after(0)[-1].number

    for name, sensor, reference in (("Compass", "Heading", "bow"), ("GPS", "Position", "north")):
        assert simulator.toggle(name) == [f"# {name} is pulled out.\n"]
        until(lambda sensor=sensor: "lost" in alert(console, f"sensor/{sensor.lower()}"))
        until(lambda name=name: states(console)[name] == "down")
        assert (states(console)[sensor], console.snapshot.reference) == ("stale", reference)
        simulator.toggle(name)
        until(lambda name=name: states(console)[name] == "up")
        until(lambda: console.snapshot.reference == "ground")

    simulator.toggle("Radar")
    until(lambda: "network cable" in alert(console, "device/Radar"))
    until(lambda: alert(console, "sensor/radar") and not console.snapshot.video.frames)
    simulator.toggle("Radar")
    until(lambda: console.snapshot.video.frames and not alert(console, "device/Radar"))
    assert console.snapshot.radar.lost > 0  # and it never went to standby
    until(controls.range.isVisible)
    controls.range.activated.emit(controls.range.findText("1 NM"))
    until(lambda: console.snapshot.reach == pytest.approx(1.76 * 1852, rel=0.01))

    until(lambda: any(line.device == "AIS" for line in lines.after(replugged)))

    playback, run = console.stage.playback, console.stage.player.run
    console.window.go_home()
    replay = Run(Session(playback.recording))
    monkeypatch.setattr(replay.source, "send", lambda output: pytest.fail("a replay sent"))
    for _ in play_through(replay):
        pass
    live, again = run.pipeline.station.snapshot(), replay.pipeline.station.snapshot()
    assert (again.alerts, again.links, again.radar) == (live.alerts, live.links, live.radar)
    assert replay.pipeline.station.summary() == run.pipeline.station.summary()


def test_a_robot_drives_only_after_accept_and_stops_without_its_cable(
    console, simulate, until, tmp_path
):
    shutil.copy(DEMOS / "localisation.geojson", tmp_path)
    (scenario := tmp_path / "hall.toml").write_text(HALL, encoding="utf-8")
    simulator = simulate(str(scenario), "--via", "serial")
    go_live(console, until, simulator.profile, {})
    until(lambda: console.snapshot.estimate and console.snapshot.estimate.health == "ok")
    start, monitor = console.snapshot.estimate.pose, console.stage.desk.source.monitor
    console.stage.desk.send(SetGoal(start.x + 5, start.y))
    until(console.workspace.decision.accept.isEnabled)
    assert not any(line.sent and "drive" in line.text for line in monitor.after(0))
    console.click(console.workspace.decision.accept)
    until(lambda: math.dist(console.snapshot.estimate.pose[:2], start[:2]) > 0.3)
    simulator.toggle("Robot")
    until(lambda: states(console)["Robot"] == "down" and not console.snapshot.decision.accepted)
    last = monitor.after(0)[-1].number
    simulator.toggle("Robot")
    until(lambda: states(console)["Robot"] == "up" and len(monitor.after(last)) > 10)
    assert not any("drive" in line.text for line in monitor.after(last))
