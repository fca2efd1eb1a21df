"""A pcap or pcapng file as a source of Navico and NMEA packets."""

import struct
import zlib
from collections.abc import Iterator
from pathlib import Path

from core.errors import InputError
from core.settings import Settings
from devices.capture.network import LINK_HEADERS, Payload, Reassembler
from devices.capture.records import read_records
from devices.navico.decoder import navico_source
from devices.navico.frames import is_frame
from devices.nmea.framer import holds_sentence
from devices.packets import Packet, Source, notice_packet, steady
from devices.text import open_binary

_NAVICO_GROUPS = ("236.6.", "239.238.55.")
_OTHER_RADARS = {50100: "Garmin", 50102: "Garmin", 10024: "Furuno", 5800: "Raymarine"}
_DAMAGE = (ValueError, EOFError, OSError, struct.error, zlib.error)
SUPPORTED = "Crossfix reads Navico BR24, 3G, 4G and HALO"
SNAPPED = "Packets that the capture's snap length cut short are skipped; capture them whole"
_UNSUPPORTED = "unsupported radar"


class Capture(Source):
    kind = "network capture"
    workspace = "bridge"

    def __init__(self, path: Path) -> None:
        self.title = path.name
        self._path = path
        remarks = []
        for packet in self._packets():
            if packet.protocol != "notice":
                return
            remarks.append(packet.data.decode())
        radars = [remark for remark in remarks if remark.startswith(_UNSUPPORTED)]
        causes = radars or ["no Navico radar or NMEA traffic in this capture", *remarks]
        raise InputError(f"{path}: {'. '.join(causes[:2])}")

    def packets(self, settings: Settings) -> Iterator[Packet]:
        return steady(self._packets())

    def _packets(self) -> Iterator[Packet]:
        talkers: set[tuple[object, ...]] = set()
        remarks: set[str] = set()
        for time, payload in self._payloads():
            remark = None
            if isinstance(payload, str):
                remark = payload
            elif payload.transport == "udp" and _is_navico(payload):
                source = navico_source(payload.sender, payload.receiver, payload.port)
                yield Packet(time, source, payload.data)
            elif payload[:5] in talkers or holds_sentence(payload.data):
                talkers.add(payload[:5])
                port = payload.port if payload.transport == "udp" else payload.sender_port
                yield Packet(time, f"nmea/{payload.sender}:{port}", payload.data)
            elif payload.transport == "udp" and (maker := _OTHER_RADARS.get(payload.port)):
                remark = f"{_UNSUPPORTED}: {maker}; {SUPPORTED}"
            if remark and remark not in remarks:
                remarks.add(remark)
                yield notice_packet(time, remark)

    def _payloads(self) -> Iterator[tuple[float, Payload | str]]:
        """What cannot be read gives a remark in words."""
        reassembler, time, count = Reassembler(), 0.0, 0
        with open_binary(self._path) as file:
            try:
                for time, link_type, frame, whole in read_records(file):
                    count += 1
                    if link_type not in LINK_HEADERS:
                        yield time, f"Packets of the unknown link type {link_type} are skipped"
                    elif payload := reassembler.add(time, link_type, frame):
                        yield time, payload
                    elif not whole:
                        yield time, SNAPPED
            except _DAMAGE:
                if not count:
                    raise InputError(f"{self._path}: header: not a readable capture") from None
                yield time, f"{self.title} is cut short or damaged after packet {count}"


def _is_navico(payload: Payload) -> bool:
    """By its address, or by its content where a gateway or the simulator sent it elsewhere."""
    return (
        payload.receiver.startswith(_NAVICO_GROUPS)
        or (is_frame(payload.data) and payload.data[6:8] == b"\x00\x02")
        or (payload.data[1:2] == b"\xc4" and 0 < payload.data[0] <= 8)
    )
