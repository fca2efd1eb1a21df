"""A source joined to a pipeline, and to a recorder if there is one."""

from collections.abc import Generator
from pathlib import Path
from typing import ClassVar

from console.runtime.pipeline import Pipeline
from console.runtime.setup import Setup
from core.decisions import Offer, Stop
from core.messages import Command, Outbound, Output, Row
from core.settings import Settings
from core.stations.base import Station
from devices.decoders import fault_packet
from devices.packets import Packet, Source, command_packet, notice_packet
from devices.sessions.layout import Preface, exact
from devices.sessions.recorder import Recorder

MID_RUN = "This session begins within a run, so its estimates start afresh and may differ at first"
PATH_POINTS = 60  # at most, of a suggestion in a session's shown channel
Packets = Generator[Packet, None, None]


class SuggestionRow(Row, frozen=True):
    TABLE: ClassVar[str] = "suggestions"

    time_s: float
    id: int
    advice: str
    safe: bool
    x_m: list[float]
    y_m: list[float]


class Run:
    """A source on its way through a station. `play_through` and the window's deck drive it."""

    source: Source

    def __init__(self, source: Source, setup: Setup | None = None) -> None:
        self.source = source
        self.setup = setup or Setup()
        self.pipeline = Pipeline(source.workspace, self.setup.settings(source))
        self.recorder: Recorder | None = None
        self.packets = self._packets(self.setup.opening(source))
        self.ended = False  # the source has no more packets
        self._next: Packet | None = None

    @property
    def station(self) -> Station:
        return self.pipeline.station

    def _packets(self, opening: list[Packet]) -> Packets:
        packets = self.source.packets(self.station.settings)
        try:
            for packet in packets:
                yield from (one._replace(time=packet.time) for one in opening)
                opening = []
                yield from self.setup.admit([packet])
        finally:
            if isinstance(packets, Generator):
                packets.close()

    def peek(self) -> Packet | None:
        """The packet that `step` will feed."""
        if self._next is None and not self.ended:
            self.ended = True  # which stands if the source fails
            self._next = next(self.packets, None)
            self.ended = self._next is None
        return self._next

    def step(self) -> list[Output]:
        packet, self._next = self.peek(), None
        return [] if packet is None else self.feed(packet)

    def resume(self, pipeline: Pipeline, packets: Packets) -> None:
        """Go on from another moment."""
        self.pipeline, self.packets, self._next, self.ended = pipeline, packets, None, False

    def send(self, command: Command) -> list[Output]:
        """Act as the operator. Unlike a command given to the station itself, it is recorded."""
        outputs = self.step() if self.pipeline.start is None else []
        return outputs + self.operate(command_packet(0.0, command))

    def feed(self, packet: Packet) -> list[Output]:
        packet = packet._replace(time=max(exact(packet.time), self.pipeline.time))
        if self.recorder is not None:
            self.recorder.add(packet)
        outputs = self._deliver(self.pipeline.feed(packet))
        if self.recorder is not None and (failure := self.recorder.failure):
            self.stop_recording()
            outputs += self.feed(fault_packet(packet.time, "recording", failure))
        return outputs

    def operate(self, packet: Packet) -> list[Output]:
        """Feed something from the operator, at the present time."""
        return self.feed(packet._replace(time=self.pipeline.time))

    def close(self) -> None:
        """Give up any accepted path, release the devices and finish the recording."""
        try:
            if self.source.mode == "live" and self.station.decisions.accepted:
                self.send(Stop())
        finally:
            self.packets.close()
            self.stop_recording()

    def advance(self, time: float) -> list[Output]:
        return self._deliver(self.pipeline.advance(time))

    def record(self, path: Path) -> None:
        """Record from here on, beginning with the settings and maps that now hold."""
        self.stop_recording()
        source, pipeline = self.source, self.pipeline
        settings = pipeline.station.settings
        if pipeline.start is not None:  # the robot is no longer where it started
            settings = settings.changed({"localisation.start": Settings().localisation.start})
        self.recorder = Recorder(path, Preface(source.workspace, source.title, settings.values()))
        if pipeline.start is not None:
            for packet in (*pipeline.lasting.values(), notice_packet(0.0, MID_RUN)):
                self.recorder.add(packet._replace(time=pipeline.time))
        if pipeline.station.alerts.get("fault/recording"):
            self.feed(fault_packet(pipeline.time, "recording"))

    def stop_recording(self) -> str | None:
        """Returns what went wrong with the recording, if anything did."""
        recorder, self.recorder = self.recorder, None
        if recorder is None:
            return None
        if self.pipeline.start is not None:
            recorder.add(Packet(self.pipeline.time, "tick", b""))
        recorder.close()
        if self.pipeline.start is None:  # it holds nothing, and would stand in the way of a retry
            recorder.path.unlink(missing_ok=True)
        return recorder.failure

    def _deliver(self, outputs: list[Output]) -> list[Output]:
        for output in outputs:
            if isinstance(output, Outbound) and self.source.mode != "replay":
                self.source.send(output)
            elif isinstance(output, Row) and self.recorder is not None:
                self.recorder.add(output)
            elif isinstance(output, Offer) and self.recorder is not None:
                self._record_offer(self.recorder)
        return outputs

    def _record_offer(self, recorder: Recorder) -> None:
        station = self.station
        for one in station.decisions.offered:
            points = one.path.points
            x, y = points[:: len(points) // PATH_POINTS + 1].round(2).T.tolist()
            recorder.add(SuggestionRow(station.time, one.id, one.advice, one.safe, x, y))
