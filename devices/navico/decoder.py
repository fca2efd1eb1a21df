"""Navico datagrams to messages. A packet's source is `navico/SENDER>GROUP:PORT`."""

from dataclasses import dataclass
from typing import Any

from core.messages import Message
from core.messages.marine import RadarReport, Spokes
from devices.navico.frames import STEPS, Frame, is_frame, parse_frame
from devices.navico.reports import KINDS, UNKNOWN_MODEL, Model, parse_model, read_state
from devices.packets import Packet

MOST_STREAMS = 64
LATE_SPOKES = 256  # a frame at most this far behind the sequence is late, not a wrap of loss
DOPPLER_BLANK_CELLS = 6  # with Doppler on, these read "receding" in every spoke


def navico_source(sender: str, group: str, port: int) -> str:
    return f"navico/{sender}>{group}:{port}"


@dataclass
class _Stream:
    sender: str
    spokes: int = 0
    nonzero_cells: int = 0
    lost: int = 0
    expected: int | None = None

    def count(self, frame: Frame) -> int:
        """Take a frame into the counts, and return how many spokes are missing before it."""
        spokes = len(frame.angles)
        self.spokes += spokes
        self.nonzero_cells += frame.nonzero_cells
        gap = 0 if self.expected is None else (frame.sequence - self.expected) % STEPS
        if gap >= STEPS - LATE_SPOKES:
            self.lost = max(0, self.lost - spokes)
            return 0
        self.expected = frame.sequence + spokes
        self.lost += gap
        return gap


class NavicoDecoder:
    def __init__(self) -> None:
        self._streams: dict[str, _Stream] = {}
        self._models: dict[str, Model] = {}  # by sender, since reports have a port of their own
        self._reports: dict[str, dict[int, bytes]] = {}  # the latest of each kind, by source

    def decode(self, packet: Packet) -> list[Message]:
        sender, _, address = packet.source.partition("/")[2].partition(">")
        if not is_frame(packet.data):
            return self._report(packet, sender, address)
        if address not in self._streams:
            if len(self._streams) >= MOST_STREAMS:
                return []
            self._streams[address] = _Stream(sender)
        return [self._spokes(packet.time, address, frame) for frame in parse_frame(packet.data)]

    def counts(self) -> dict[str, Any]:
        radars = [
            {
                "model": self._models.get(stream.sender, UNKNOWN_MODEL).name,
                "spokes": stream.spokes,
                "nonzero_cells": stream.nonzero_cells,
                "lost_spokes": stream.lost,
                "address": address,
            }
            for address, stream in self._streams.items()
            if stream.spokes
        ]
        return {"radars": radars}

    def _report(self, packet: Packet, sender: str, address: str) -> list[Message]:
        data, channel = packet.data, packet.source
        full = channel not in self._reports and len(self._reports) >= MOST_STREAMS
        if data[1:2] != b"\xc4" or data[0] not in KINDS or full:
            return []
        reports = self._reports.setdefault(channel, {})
        reports[data[0]] = data
        if model := parse_model(data):
            self._models[sender] = model
        state = read_state(reports, self._models.get(sender, UNKNOWN_MODEL))
        if state.power is None:
            return []
        return [RadarReport(packet.time, channel, self._spokes_of(sender, address), state)]

    def _spokes_of(self, sender: str, reports: str) -> str | None:
        """On every model a channel's reports come one or two ports above its spokes."""
        for address, stream in self._streams.items():
            if stream.sender == sender and _port(reports) - _port(address) in (1, 2):
                return address
        return None

    def _spokes(self, time: float, address: str, frame: Frame) -> Spokes:
        stream = self._streams[address]
        lost = stream.count(frame)
        if frame.doppler:
            frame.cells[:, :DOPPLER_BLANK_CELLS] = 0
        return Spokes(
            time=time,
            radar=address,
            angles=frame.angles,
            headings=frame.headings,
            magnetic=frame.magnetic,
            reach=frame.reach,
            cells=frame.cells,
            doppler=frame.doppler,
            beam_width=self._models.get(stream.sender, UNKNOWN_MODEL).beam_width,
            lost=lost,
        )


def _port(address: str) -> int:
    digits = address.rpartition(":")[2]
    return int(digits) if digits.isdecimal() else 0
