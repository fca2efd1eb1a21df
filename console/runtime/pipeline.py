"""Packets to a station: the one way through for live, replayed and simulated input."""

import math
from typing import Any

from core.errors import InputError
from core.messages import Command, Message, Notice, Output, Tick
from core.settings import Settings
from core.stations.base import Station
from core.stations.bridge import BridgeStation
from core.stations.lab import LabStation
from devices.decoders import unpack
from devices.navico import NavicoDecoder
from devices.nmea import NmeaDecoder
from devices.packets import Decoder, Packet, Workspace
from devices.robot import RobotDecoder

TICK_RATE = round(1 / Tick.PERIOD)
LONGEST_TICKING = 30.0  # s after a packet; the rest of a longer silence passes in one step
LASTING = ("map", "occupancy", "route", "knowledge")  # a packet of these holds until the next one
_STATIONS: dict[Workspace, type[Station]] = {"bridge": BridgeStation, "lab": LabStation}
_DECODERS: dict[str, type[Decoder]] = {
    "navico": NavicoDecoder,
    "nmea": NmeaDecoder,
    "robot": RobotDecoder,
}


class Decoders:
    """A decoder for each device's protocol, made when its first packet comes."""

    def __init__(self) -> None:
        self._decoders: dict[str, Decoder] = {}

    def decode(self, packet: Packet, settings: Settings) -> list[Message | Command]:
        if (protocol := packet.protocol) not in _DECODERS:
            return unpack(packet)
        if protocol not in self._decoders:
            self._decoders[protocol] = _DECODERS[protocol]()
        decoder = self._decoders[protocol]
        if isinstance(decoder, NmeaDecoder):
            decoder.need_checksum = settings.navigation.need_checksum
        return list(decoder.decode(packet))

    def counts(self) -> dict[str, Any]:
        return {
            key: value for one in self._decoders.values() for key, value in one.counts().items()
        }


class Pipeline:
    """The whole state of a run. It depends on the packets alone, and can be pickled."""

    def __init__(self, workspace: Workspace, settings: Settings) -> None:
        self.station = _STATIONS[workspace](settings)
        self.decoders = Decoders()
        self.lasting: dict[str, Packet] = {}
        self.start: float | None = None
        self.time = -math.inf
        self.heard = -math.inf
        self._tick = 0  # the number of the next one

    def feed(self, packet: Packet) -> list[Output]:
        outputs = self.advance(packet.time)
        if packet.time > self.heard + LONGEST_TICKING:
            self._tick = math.floor(packet.time * TICK_RATE) + 1
            outputs += self.station.handle(Tick(packet.time))
        self.start = packet.time if self.start is None else self.start
        self.time = self.heard = max(self.time, packet.time)
        if packet.protocol in LASTING:
            self.lasting[packet.protocol] = packet
        for message in self.decoders.decode(packet, self.station.settings):
            try:
                outputs += self.station.handle(message)
            except InputError as error:
                outputs += self.station.handle(Notice(packet.time, str(error)))
        return outputs

    def advance(self, time: float) -> list[Output]:
        """Let time pass. The ticks are the same whether this is called between packets or not."""
        outputs = []
        while (moment := self._tick / TICK_RATE) <= min(time, self.heard + LONGEST_TICKING):
            self._tick += 1
            self.time = moment
            outputs += self.station.handle(Tick(moment))
        return outputs

    @property
    def elapsed(self) -> float:
        return 0.0 if self.start is None else self.time - self.start
