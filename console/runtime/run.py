"""A source joined to a pipeline, and to a recorder if there is one."""

from collections.abc import Generator
from pathlib import Path
from typing import ClassVar

from console.runtime.pipeline import LASTING, Pipeline
from console.runtime.setup import Setup, configure_in
from core.decisions import Offer, Stop
from core.messages import Outbound, Output, Row
from core.settings import Settings
from devices.decoders import fault_packet
from devices.packets import Packet, Source, command_packet, notice_packet
from devices.sessions.layout import Preface, exact
from devices.sessions.recorder import Recorder

MID_RUN = "This session begins within a run, so its estimates start afresh and may differ at first"
PATH_POINTS = 60  # at most, of a suggestion in a session's shown channel


class SuggestionRow(Row, frozen=True):
    TABLE: ClassVar[str] = "suggestions"

    time_s: float
    id: int
    advice: str
    safe: bool
    x_m: list[float]
    y_m: list[float]


class Run:
    """Whoever drives it takes packets from `packets` and hands them, and commands, to `feed`."""

    def __init__(self, source: Source, setup: Setup | None = None) -> None:
        self.source = source
        self.setup = setup or Setup()
        self.pipeline = Pipeline(source.workspace, self.setup.settings(source))
        self.recorder: Recorder | None = None
        self.packets = self._packets(self.setup.opening(source))

    def _packets(self, opening: list[Packet]) -> Generator[Packet, None, None]:
        packets = self.source.packets(self.pipeline.station.settings)
        try:
            for packet in packets:
                yield from (one._replace(time=packet.time) for one in opening)
                opening = []
                yield from self.setup.admit([packet])
        finally:
            if isinstance(packets, Generator):
                packets.close()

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

    def amend(self, packet: Packet) -> bool:
        """Make a map or a change of settings part of the setup. Returns whether it was one."""
        if packet.protocol not in LASTING and configure_in(packet) is None:
            return False
        self.setup = self.setup.with_packet(packet)
        return True

    def close(self) -> None:
        """Give up any accepted path, release the devices and finish the recording."""
        try:
            if self.source.mode == "live" and self.pipeline.station.decisions.accepted:
                self.operate(command_packet(0.0, Stop()))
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
        station = self.pipeline.station
        for one in station.decisions.offered:
            points = one.path.points
            x, y = points[:: len(points) // PATH_POINTS + 1].round(2).T.tolist()
            recorder.add(SuggestionRow(station.time, one.id, one.advice, one.safe, x, y))
