"""The simulated radar on the network: it reports, obeys, and stops when nobody calls it."""

import contextlib
import math
import socket
from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from core.geometry import Bytes, Floats, direction, length, unit, wrap
from core.messages.marine import (
    Level,
    RadarCommand,
    RadarState,
    Sector,
    SetBlanking,
    SetLevel,
    SetMode,
    SetRange,
    SetTransmit,
)
from devices.links.network import address_on, datagrams, udp_socket
from devices.links.profiles import Radar
from devices.navico import commands, discovery
from devices.navico.discovery import Address, Announcement, Channel
from devices.navico.frames import CELLS, SPOKES_PER_FRAME, STEPS, build_frame, parse_frame
from devices.navico.reports import MODELS, model_report, state_reports
from devices.simulators.boats.voyage import Voyage
from devices.simulators.served.cables import LOOPBACK, free_addresses

SERIAL = "SIMULATED1"
OVERSCAN = 1.76  # the picture's reach over the selected range
ABANDONED = 20.0  # s without a keep-alive, after which it goes to standby
REPORT_PERIOD = 2.0  # s
SEA_RANGE = 150.0  # m over which the sea control's effect falls by a factor of e
DOPPLER_SPEED = 1.0  # m/s along the beam, from which a boat is marked
RECEDING = 14  # and approaching is one more
_SINGLE = ("BR24", "3G", "HALO20")
_HALO_CHANNELS = {
    letter: Channel((group, port), (group, port + 2), (orders, port + 1))
    for letter, group, orders, port in (
        ("A", "236.6.9.51", "236.6.9.52", 7059),
        ("B", "236.6.9.53", "236.6.9.54", 7062),
    )
}


@dataclass
class _Side:
    """One channel."""

    addresses: Channel
    state: RadarState
    listener: socket.socket
    called: float = 0.0
    reported: float = -math.inf
    sequence: int = 0


class ServedRadar:
    """On loopback, or by multicast if it is given an interface. Channel A has the picture first.

    One that starts `transmitting` needs no keep-alive, as though a plotter were sending them.
    """

    name = "Radar"

    def __init__(self, voyage: Voyage, model: str, interface: str, transmitting: bool) -> None:
        self.plugged = True
        self._voyage, self._interface, self._kept_alive = voyage, interface, transmitting
        self._type = next(code for code, one in MODELS.items() if one.name == model)
        self._random = np.random.default_rng(0)
        self._sockets = contextlib.ExitStack()
        halo, voyage.scanner.beam = MODELS[self._type].halo, MODELS[self._type].beam_width
        local = str(address_on(interface).ip) if interface else LOOPBACK
        if interface:
            channels = dict(_HALO_CHANNELS if halo else discovery.USUAL)
        else:
            channels = {"A": Channel(*free_addresses(3))}
        if model in _SINGLE:
            channels.pop("B", None)
        self._announcement = Announcement(SERIAL, local, channels)
        levels = Level(0.5, auto=True), Level(0.5, auto=True), Level(0.0)
        state = RadarState(model, halo, "standby", round(voyage.scanner.reach / OVERSCAN), *levels)
        state = replace(state, doppler=0, blanked=(Sector(),) * 4) if halo else state
        self.sides = [_Side(one, state, self._open(one.commands)) for one in channels.values()]
        self._obey(self.sides[0], SetTransmit(transmitting))
        self._sender = self._open(None)
        self._discovery = self._open(discovery.DISCOVERY) if interface else None

    def device(self) -> Radar:
        if self._interface:
            return Radar(self.name, self._interface)
        spokes, reports, orders = (f"{host}:{port}" for host, port in self.sides[0].addresses)
        return Radar(self.name, LOOPBACK, spokes=spokes, reports=reports, commands=orders)

    def plug(self, plugged: bool) -> None:
        self.plugged = plugged

    def close(self) -> None:
        self._sockets.close()

    def poll(self, time: float) -> None:
        if self._discovery and discovery.QUERY in self._received(self._discovery):
            self._send(discovery.build_reply(self._announcement), discovery.DISCOVERY)
        for side in self.sides:
            for data in self._received(side.listener):
                if data == commands.KEEP_ALIVE:
                    side.called = time
                elif data[1:2] == b"\xc2":
                    side.reported = -math.inf
                elif (command := commands.decode(data)) is not None:
                    side.called, side.reported = time, -math.inf
                    self._obey(side, command)
            if time - side.called > ABANDONED and not self._kept_alive:
                self._obey(side, SetTransmit(False))
            if time - side.reported >= REPORT_PERIOD:
                side.reported = time
                for report in (model_report(self._type), *state_reports(side.state)):
                    self._send(report, side.addresses.reports)

    def show(self, time: float, data: bytes) -> None:
        """Send a frame of the scenario, as the controls would have it."""
        side = next((one for one in self.sides if one.state.power == "transmit"), None)
        if side is None:
            return
        (frame,), state = parse_frame(data), side.state
        self._voyage.scanner.reach = OVERSCAN * (state.range or 0.0)
        ranges = (np.arange(CELLS) + 0.5) * frame.reach / CELLS
        cells = self._filtered(frame.cells, ranges, state)
        if state.doppler:
            cells = self._marked(time, cells, ranges, frame.angles, state.doppler)
        for sector in (one for one in state.blanked if one.on):
            beyond_start = (-np.degrees(frame.angles) - sector.start) % 360
            cells[beyond_start <= (sector.end - sector.start) % 360] = 0
        steps = np.round(-frame.angles * STEPS / math.tau).astype(int)
        side.sequence += SPOKES_PER_FRAME
        made = build_frame(side.sequence, steps, frame.reach, cells, bool(state.doppler))
        self._send(made, side.addresses.spokes)

    def _filtered(self, cells: Bytes, ranges: Floats, state: RadarState) -> Bytes:
        """Low gain, sea and rain each raise a threshold; high gain brings up noise."""
        gain = 0.5 if state.gain is None or state.gain.auto else state.gain.share
        sea, rain = (one.share if one and not one.auto else 0.0 for one in (state.sea, state.rain))
        threshold = 32 * max(0.5 - gain, 0) + 24 * sea * np.exp(-ranges / SEA_RANGE) + 12 * rain
        if gain > 0.6:
            noise = self._random.random(cells.shape, np.float32) < 0.1 * (gain - 0.6)
            cells = np.maximum(cells, 6 * noise.astype(np.uint8))
        return np.asarray(cells * (cells > threshold))

    def _marked(
        self, time: float, cells: Bytes, ranges: Floats, angles: Floats, mode: int
    ) -> Bytes:
        voyage, cells = self._voyage, np.minimum(cells, RECEDING - 1)
        positions, velocities = voyage.traffic.at(time)
        offsets = positions - (voyage.own.x, voyage.own.y)
        for offset, velocity, size in zip(offsets, velocities, voyage.traffic.lengths, strict=True):
            away, bearing = max(float(length(offset)), 1.0), float(direction(offset))
            opening = float(velocity @ unit(bearing))
            if opening < -DOPPLER_SPEED or (opening > DOPPLER_SPEED and mode == 1):
                off_beam = np.abs(wrap(angles + voyage.own.heading - bearing))
                across = off_beam < voyage.scanner.beam + size / away
                along = np.abs(ranges - away) < size + 8 * ranges[0]
                cells[across[:, None] & along & (cells > 0)] = RECEDING + (opening < 0)
        return cells

    @staticmethod
    def _obey(side: _Side, command: RadarCommand) -> None:
        state = side.state
        match command:
            case SetTransmit(on=on):
                side.state = replace(state, power="transmit" if on else "standby")
            case SetRange(metres=metres):
                side.state = replace(state, range=max(50.0, min(metres, 75_000.0)))
            case SetLevel(name=level_name, level=level):
                side.state = replace(state, **{level_name: level})
            case SetMode(name=name, value=value) if state.halo or name != "doppler":
                side.state = replace(state, **{name: value})
            case SetBlanking(number=number, sector=sector):
                sectors = (sector if n == number else one for n, one in enumerate(state.blanked))
                side.state = replace(state, blanked=tuple(sectors))

    def _open(self, address: Address | None) -> socket.socket:
        return self._sockets.enter_context(udp_socket(address, self._announcement.address))

    def _received(self, listener: socket.socket) -> list[bytes]:
        return [data for data, _ in datagrams(listener) if self.plugged]

    def _send(self, data: bytes, address: Address) -> None:
        if self.plugged:
            with contextlib.suppress(OSError):  # as a radar takes no notice of a dead network
                self._sender.sendto(data, address)
