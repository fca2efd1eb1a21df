"""NMEA byte streams to messages. A packet's source is `nmea/LINK`."""

from collections import Counter
from typing import Any

from core.messages import Message, Notice
from core.messages.marine import AisReport, Fix, Heading
from devices.nmea.ais import AisReader
from devices.nmea.framer import Framer
from devices.nmea.sentences import READERS, Fields
from devices.packets import Packet

MOST_LINKS = 256
UNCHECKED = 20  # lines of a link without a checksum, after which the operator is told
NO_CHECKSUMS = "NMEA sentences without a checksum are rejected; see navigation.need_checksum"


class NmeaDecoder:
    def __init__(self, need_checksum: bool = True) -> None:
        self.need_checksum = need_checksum
        self._framers: dict[str, Framer] = {}
        self._ais = AisReader()
        self._rejected: Counter[str] = Counter()
        self._messages: Counter[type[Message]] = Counter()
        self._sentences = 0

    def decode(self, packet: Packet) -> list[Message]:
        link = packet.source.partition("/")[2]
        if link not in self._framers:
            if len(self._framers) >= MOST_LINKS:
                self._framers.clear()
            self._framers[link] = Framer(self._rejected)
        messages: list[Message] = []
        framer = self._framers[link]
        unchecked = framer.unchecked
        for body in framer.sentences(packet.data, self.need_checksum):
            self._sentences += 1
            try:
                messages += self._read(packet.time, link, body)
            except ValueError:
                self._rejected["bad AIS message" if body[2:4] == b"VD" else "bad field"] += 1
        if unchecked < UNCHECKED <= framer.unchecked:
            messages.append(Notice(packet.time, NO_CHECKSUMS))
        self._messages.update(map(type, messages))
        return messages

    def counts(self) -> dict[str, Any]:
        return {
            "sentences": self._sentences,
            "fixes": self._messages[Fix],
            "headings": self._messages[Heading],
            "ais_reports": self._messages[AisReport],
            "rejected": self._rejected.total(),
            "rejected_by_cause": dict(self._rejected),
        }

    def _read(self, time: float, link: str, body: bytes) -> list[Message]:
        kind = body[2 : body.index(b",")].decode()
        if kind in ("VDM", "VDO"):
            report = self._ais.read(time, link, body)
            return [report] if report else []
        if kind in READERS and not body.startswith(b"P"):
            return list(READERS[kind](Fields(time, link, body.decode())))
        return []
