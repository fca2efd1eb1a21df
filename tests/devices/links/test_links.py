"""Each kind of link against a device of the test's own, on loopback or a pseudo-terminal."""

import contextlib
import errno
import os
import socket
import threading

import pytest
import serial

from core.messages.marine import OwnMotion, RadarOrder, SetTransmit, TargetReport
from core.messages.robot import Drive
from core.settings import Settings
from devices.links import link as link_module
from devices.links import source
from devices.links.network import datagrams, udp_socket
from devices.links.profiles import Nmea, Profile, Radar, Robot
from devices.links.source import LiveSource
from devices.links.streams import StreamDriver
from devices.links.transports import Udp
from devices.navico.commands import KEEP_ALIVE
from devices.navico.reports import model_report
from devices.nmea.framer import sentence
from devices.simulators.served.cables import LOOPBACK, Cable, free_addresses

HEADING = sentence("HEHDT", "10.0", "T")
POSE = b'{"t": 0, "type": "pose", "x": 0, "y": 0, "heading": 0}\n'
TARGET = TargetReport(1, "", False, 0.0, 100.0, 0.0, 1.0, 0.0, 50.0, 60.0, True, (47.0, 9.0))
needs_terminals = pytest.mark.skipif(not hasattr(os, "openpty"), reason="no pseudo-terminals")


@pytest.fixture
def cable(tmp_path):
    cables = []
    yield lambda via, baud=4800: cables.append(Cable("port", via, tmp_path, baud)) or cables[-1]
    for one in cables:
        one.plug(False)


def words(address):
    return "{}:{}".format(*address)


@pytest.mark.parametrize(
    ("via", "state", "advice"),
    [
        pytest.param("serial", "down", "is not there: plug it in", marks=needs_terminals),
        ("tcp", "down", "refuses: check the port number"),
        ("udp", "silent", "nothing comes from UDP"),
    ],
)
def test_a_robot_link_works_both_ways_and_mends_itself(link, cable, until, via, state, advice):
    robot = cable(via, 115200)
    ours = link(Robot("Robot", robot.via, robot.address, 115200))

    def exchange():
        heard = robot.lines()
        robot.write(POSE)
        if ours.status[0] == "up":
            ours.send(Drive(0.1, 0.0))
        return heard

    assert until(exchange)[0] == b'{"type":"drive","v":0.1,"w":0.0}'
    assert POSE in b"".join(ours.received)
    robot.plug(False)
    ours.says(state, advice)
    ours.send(Drive(9.0, 0.0))
    robot.plug(True)
    assert b"9.0" not in b"".join(until(exchange))


@needs_terminals
def test_the_baud_rate_is_found_and_a_wrong_one_is_named(link, cable, until):
    compass = cable("serial", 9600)
    fixed = link(Nmea("Compass", "serial", compass.address, 4800))
    until(lambda: compass.write(HEADING) or "is not NMEA 0183: check the baud" in fixed.status[1])
    fixed.stop()
    found = link(Nmea("Compass", "serial", compass.address))
    until(lambda: compass.write(4 * HEADING) or found.status[0] == "up")
    assert found.status[1].endswith("at 9600 baud")


@needs_terminals
def test_a_busy_port_says_so_and_is_taken_once_it_is_free(link, cable, until):
    compass = cable("serial")
    with serial.Serial(compass.address, 4800, exclusive=True):
        ours = link(Nmea("Compass", "serial", compass.address, 4800))
        ours.says("down", "is busy: close the program")
    until(lambda: compass.write(HEADING) or ours.status[0] == "up")


def test_a_forbidden_port_says_so(link, monkeypatch, tmp_path):
    def refuse(*_, **__):
        raise serial.SerialException(errno.EACCES, "could not open port")

    monkeypatch.setattr(serial, "Serial", refuse)
    link(Nmea("GPS", "serial", str(tmp_path / "port"))).says("down", "is not permitted")


def test_a_busy_udp_port_says_so(link):
    with udp_socket((LOOPBACK, 0)) as other:
        link(Nmea("AIS", "udp", words(other.getsockname()))).says("down", "is busy")


def test_retries_back_off(link, monkeypatch, tmp_path, until):
    pauses, wait = [], threading.Event.wait

    def noted(event, timeout=None):
        if not threading.current_thread().name.startswith("link"):
            return wait(event, timeout)
        pauses.append(timeout)
        return wait(event, 0.001)

    monkeypatch.setattr(threading.Event, "wait", noted)
    link(Nmea("GPS", "serial", str(tmp_path / "gone")))
    until(lambda: len(pauses) >= 6)
    assert pauses[:6] == [0.25, 0.5, 1, 2, 4, 4]


def test_a_plotter_can_dial_in(link, until):
    with socket.create_server((LOOPBACK, 0)) as probe:
        address = probe.getsockname()
    ours = link(Nmea("Plotter", "tcp-server", words(address), direction="out"))
    ours.says("up")
    with socket.create_connection(address, 0.02) as plotter:

        def told():
            ours.send(TARGET)
            with contextlib.suppress(TimeoutError):
                return plotter.recv(4096)

        assert until(told).startswith(b"$RATTM,01,")


@needs_terminals
def test_a_slow_line_gets_no_more_than_it_can_carry(cable):
    sent, device = [], Nmea("Plotter", "serial", cable("serial").address, 4800, direction="out")
    with contextlib.closing(StreamDriver(device, sent.append)) as driver:
        list(driver.poll())
        for _ in range(99):
            driver.send(TARGET)
    assert 960 <= len(b"".join(sent)) < 3000  # two seconds at 480 bytes a second


def test_a_stray_datagram_does_not_take_the_robots_commands(until):
    (address,) = free_addresses(1)
    with (
        contextlib.closing(Udp(address, None)) as ours,
        udp_socket((LOOPBACK, 0)) as robot,
        udp_socket((LOOPBACK, 0)) as stray,
    ):
        for sender in (robot, stray):
            sender.sendto(POSE, address)
            until(ours.read)
        ours.write(b"stop\n")
        assert until(lambda: list(datagrams(robot)))[0][0] == b"stop\n"


class FakeRadar:
    def __init__(self, listener, **options):
        self.heard, self._listener = [], listener
        spokes, self._reports = free_addresses(2)
        addresses = map(words, (spokes, self._reports, listener.getsockname()))
        named = dict(zip(("spokes", "reports", "commands"), addresses, strict=True))
        self.device = Radar("Radar", LOOPBACK, **named, **options)

    def report(self, power):
        for data in (model_report(16), bytes([1, 0xC4, power])):
            self._listener.sendto(data, self._reports)

    def calls(self):
        self.heard += [data for data, _ in datagrams(self._listener)]
        return self.heard.count(KEEP_ALIVE)


@pytest.fixture
def listener():
    with udp_socket((LOOPBACK, 0)) as one:
        yield one


def test_complaint_6_silence_is_explained_and_never_leads_to_standby(link, listener, until):
    radar = FakeRadar(listener)
    ours = link(radar.device)
    ours.says("silent", "Check the addresses and the firewall")
    until(lambda: radar.report(1) or ours.status == ("up", f"HALO24 on {LOOPBACK}"))
    until(lambda: radar.report(2) or "no picture arrives" in ours.status[1])
    ours.says("silent", "Check its network cable")
    before = radar.calls()
    until(lambda: radar.calls() > before + 2)
    assert [data for data in radar.heard if data[1] == 0xC1 and data != KEEP_ALIVE] == []
    ours.send(RadarOrder(SetTransmit(True)))
    until(lambda: radar.calls() and b"\x01\xc1\x01" in radar.heard)


def test_listen_only_sends_nothing_at_all(link, listener, until):
    radar = FakeRadar(listener, listen_only=True)
    ours = link(radar.device)
    until(lambda: radar.report(1) or ours.status[0] == "up")
    ours.send(RadarOrder(SetTransmit(True)))
    ours.send(OwnMotion(0.0, 0.0, 0.0, 0.0))
    ours.says("silent")
    assert (radar.calls(), radar.heard) == (0, [])


def test_a_missing_interface_is_named(link):
    link(Radar("Radar", "no-such-interface")).says("down", "no network interface no-such-interface")


def test_a_failing_driver_is_reported_and_tried_again(link, monkeypatch, cable, until):
    gps = cable("udp")
    with monkeypatch.context() as patch:
        patch.setattr(link_module, "StreamDriver", lambda *_: 1 / 0)
        ours = link(Nmea("GPS", "udp", gps.address))
        ours.says("down", "ZeroDivisionError")
    until(lambda: gps.write(HEADING) or ours.status[0] == "up")


def test_the_source_opens_late_loses_nothing_and_stops_a_robot_when_behind(
    cable, monkeypatch, until
):
    monkeypatch.setattr(source, "BACKLOG", 4)
    robot, threads = cable("udp"), set(threading.enumerate())
    live = LiveSource(Profile(devices=(Robot("Robot", "udp", robot.address),)))
    packets = live.packets(Settings())
    assert set(threading.enumerate()) == threads
    with contextlib.closing(packets):
        next(one for one in packets if robot.address.encode() in one.data)  # it is listening
        for _ in range(20):
            robot.write(POSE)
        until(lambda: len(live.monitor.after(0)) > 4)  # the queue is full, and the reader waits
        monkeypatch.setattr(live, "_epoch", live._epoch + 5)
        assert b"true" in next(one for one in packets if one.source == "overload").data
        live.send(Drive(0.1, 0.0))
        lines = (one for one in packets if one.protocol == "robot")
        assert [next(lines).data for _ in range(20)] == [POSE] * 20
        assert until(robot.lines) == [b'{"type":"stop"}']
        assert next(one for one in packets if one.source != "link").source in ("tick", "overload")
    assert set(threading.enumerate()) == threads
