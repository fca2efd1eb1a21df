"""A pcap or pcapng file as a source of Navico and NMEA packets."""

import struct
import zlib
from collections.abc import Iterator
from pathlib import Path

import dpkt

from core.errors import InputError
from core.settings import Settings
from devices.capture.network import LINK_HEADERS, Payload, Reassembler
from devices.navico.decoder import navico_source
from devices.navico.frames import is_frame
from devices.nmea.framer import holds_sentence
from devices.packets import Packet, Source, notice_packet, steady
from devices.text import open_binary

MAGICS = tuple(map(bytes.fromhex, ("d4c3b2a1", "a1b2c3d4", "4d3cb2a1", "a1b23c4d", "0a0d0d0a")))
_NAVICO_GROUPS = ("236.6.", "239.238.55.")
_OTHER_RADARS = {50100: "Garmin", 50102: "Garmin", 10024: "Furuno", 5800: "Raymarine"}
_DAMAGE = (dpkt.Error, ValueError, EOFError, OSError, MemoryError, struct.error, zlib.error)
SUPPORTED = "Crossfix reads Navico BR24, 3G, 4G and HALO"


class Capture(Source):
    kind = "network capture"
    workspace = "bridge"

    def __init__(self, path: Path) -> None:
        self.title = path.name
        self._path = path
        self._other_radar = ""
        if not any(packet.protocol != "notice" for packet in self._packets()):
            cause = self._other_radar or "no Navico radar or NMEA traffic in this capture"
            raise InputError(f"{path}: {cause}")

    def packets(self, settings: Settings) -> Iterator[Packet]:
        return steady(self._packets())

    def _packets(self) -> Iterator[Packet]:
        talkers: set[tuple[object, ...]] = set()
        self._other_radar = ""
        for time, payload in self._payloads():
            if isinstance(payload, str):
                yield notice_packet(time, payload)
            elif payload.transport == "udp" and _is_navico(payload):
                source = navico_source(payload.sender, payload.receiver, payload.port)
                yield Packet(time, source, payload.data)
            elif payload[:5] in talkers or holds_sentence(payload.data):
                talkers.add(payload[:5])
                port = payload.port if payload.transport == "udp" else payload.sender_port
                yield Packet(time, f"nmea/{payload.sender}:{port}", payload.data)
            elif payload.transport == "udp" and (maker := _OTHER_RADARS.get(payload.port)):
                told, self._other_radar = (
                    self._other_radar,
                    f"unsupported radar: {maker}; {SUPPORTED}",
                )
                if not told:
                    yield notice_packet(time, self._other_radar)

    def _payloads(self) -> Iterator[tuple[float, Payload | str]]:
        """Ends with a remark in words if the file is cut short or damaged."""
        with open_binary(self._path) as file:
            try:
                reader = dpkt.pcap.UniversalReader(file)
            except _DAMAGE:
                raise InputError(f"{self._path}: header: not a readable capture") from None
            if reader.datalink() not in LINK_HEADERS:
                raise InputError(f"{self._path}: header: unknown link type {reader.datalink()}")
            reassembler, time, count = Reassembler(reader.datalink()), 0.0, 0
            try:
                for stamp, frame in reader:
                    time, count = float(stamp), count + 1
                    if payload := reassembler.add(time, frame):
                        yield time, payload
            except _DAMAGE:
                yield time, f"{self.title} is cut short or damaged after packet {count}"


def _is_navico(payload: Payload) -> bool:
    """By its address, or by its content where a gateway or the simulator sent it elsewhere."""
    return (
        payload.receiver.startswith(_NAVICO_GROUPS)
        or (is_frame(payload.data) and payload.data[6:8] == b"\x00\x02")
        or (payload.data[1:2] == b"\xc4" and 0 < payload.data[0] <= 8)
    )
