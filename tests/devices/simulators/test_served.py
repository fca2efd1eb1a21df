"""The served devices' own behaviour, on the scenario's clock."""

import contextlib
import select

import numpy as np
import pytest

from core.messages.marine import (
    Level,
    RouteReport,
    Sector,
    SetBlanking,
    SetLevel,
    SetMode,
    SetTransmit,
)
from core.settings import Settings
from devices.links.network import udp_socket
from devices.navico import commands
from devices.navico.frames import is_frame, parse_frame
from devices.nmea import output
from devices.simulators.scenario import demo_path, open_scenario
from devices.simulators.served.autopilot import Autopilot
from devices.simulators.served.radar import ServedRadar


def set_sail(radar="video"):
    voyage = open_scenario(demo_path("bridge"))
    packets = voyage.packets(Settings().changed({"sim.radar": radar}))
    next(packets)
    return voyage, packets


@pytest.fixture
def radar():
    voyage, packets = set_sail()
    with contextlib.closing(ServedRadar(voyage, "HALO24", "", transmitting=False)) as served:
        side = served.sides[0]
        with udp_socket(side.addresses.spokes) as display:

            def order(command):
                for data in commands.encode(command, halo=True):
                    display.sendto(data, side.addresses.commands)
                    select.select([side.listener], [], [], 30)
                    served.poll(0.0)

            def turn():
                frames = []
                while len(frames) < 64:
                    if is_frame((packet := next(packets)).data):
                        served.show(packet.time, packet.data)
                        select.select([display], [], [], 30)
                        frames += parse_frame(display.recv(65536))
                return np.concatenate([frame.cells for frame in frames])

            order(SetTransmit(True))
            yield served, order, turn


def test_the_picture_obeys_the_controls(radar):
    _, order, turn = radar
    usual = turn()
    assert usual[:512].any()  # a turn begins astern
    order(SetMode("doppler", 2))
    order(SetBlanking(0, Sector(True, 180, 270)))
    marked = turn()
    assert (marked[:512].any(), 15 in marked, 14 in marked) == (False, True, False)
    order(SetLevel("gain", Level(0.0)))
    assert not turn().any()


def test_it_goes_to_standby_when_nobody_calls(radar):
    served = radar[0]
    powers = [served.poll(time) or served.sides[0].state.power for time in (19.0, 21.0)]
    assert powers == ["transmit", "standby"]


def test_the_helmsman_follows_the_route_that_is_put_out():
    voyage, packets = set_sail("plots")
    helmsman, legs = Autopilot(voyage), np.array([[0.0, 0.0], [0.0, 30.0], [-200.0, 30.0]])
    route = RouteReport(np.column_stack(voyage.frame.to_degrees(legs)))
    for line in output.encode(route).splitlines():
        helmsman.read(0.0, line)
    next(packet for packet in packets if packet.time >= 40)
    assert voyage.own.x < -90
    assert voyage.own.y == pytest.approx(30, abs=1)
