"""Seeking in a session. A scout plays ahead in spare moments and leaves checkpoints behind."""

import logging
import pickle
import tempfile
import time
from bisect import bisect_right
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import zstandard

from console.runtime.pipeline import Pipeline
from console.runtime.run import Packets, Run
from console.runtime.setup import Setup
from core.messages import Mark, Output
from devices.packets import Packet, Source
from devices.sessions import Session
from devices.sessions.layout import Preface
from devices.sessions.writer import SessionWriter

FIRST_SPACING = 5.0  # s between checkpoints, doubled whenever they outgrow their room
CHECKPOINT_BYTES = 200 << 20

log = logging.getLogger(__name__)


class _Checkpoint(NamedTuple):
    block: int  # the next one to play
    state: bytes  # a pickle that this process made; none is ever read from a file


class Reel:
    """A session with a setup, as something that can be wound to any moment."""

    def __init__(self, session: Session, setup: Setup) -> None:
        self.session = session
        self.marks: list[Mark] = []
        self.scouted = session.blocks[0].start  # marks and checkpoints are complete up to here
        self.finished = False
        self._setup, self._opening = setup, setup.opening(session)
        self._starts = [block.start for block in session.blocks]
        self._spacing = FIRST_SPACING
        pipeline = Pipeline(session.workspace, setup.settings(session))
        self._checkpoints = [_Checkpoint(0, _frozen(pipeline))]
        self._scout = self._play_ahead(pipeline)

    def scout(self, seconds: float) -> None:
        """Play ahead for about that long."""
        deadline = time.monotonic() + seconds
        for _ in self._scout:
            if time.monotonic() >= deadline:
                return
        self.finished = True

    def distance(self, moment: float) -> float:
        """Seconds of input to play from the nearest checkpoint before that moment."""
        return moment - self._starts[self._before(moment).block]

    def wind(self, moment: float, lead: float | None = None) -> tuple[Pipeline, Packets]:
        """A pipeline at or before that moment, and the packets that follow.

        With a lead, whatever lies more than that before the moment is left out. That is quick
        however far the scout is behind, but only a likeness of the true state.
        """
        checkpoint = self._before(moment)
        pipeline: Pipeline = pickle.loads(zstandard.decompress(checkpoint.state))
        block = checkpoint.block
        if lead is not None:
            if block == 0:  # which holds the maps
                for packet in self._block(0):
                    self._feed(pipeline, packet)
            block = max(block, 1, bisect_right(self._starts, moment - lead) - 1)
        blocks = map(self._block, range(block, len(self._starts)))
        return pipeline, (packet for packets in blocks for packet in packets)

    def _before(self, moment: float) -> _Checkpoint:
        later = bisect_right(self._checkpoints, moment, key=lambda one: self._starts[one.block])
        return self._checkpoints[max(0, later - 1)]

    def _block(self, index: int) -> list[Packet]:
        opening = self._opening if index == 0 else []
        packets = self._setup.admit(self.session.block(index))
        return [*(packet._replace(time=self._starts[0]) for packet in opening), *packets]

    def _play_ahead(self, pipeline: Pipeline) -> Iterator[None]:
        for index, start in enumerate(self._starts):
            if start - self._starts[self._checkpoints[-1].block] >= self._spacing:
                self._keep(_Checkpoint(index, _frozen(pipeline)))
            for packet in self._block(index):
                self.marks += [one for one in self._feed(pipeline, packet) if isinstance(one, Mark)]
                self.scouted = packet.time
                yield

    def _keep(self, checkpoint: _Checkpoint) -> None:
        self._checkpoints.append(checkpoint)
        if sum(len(one.state) for one in self._checkpoints) > CHECKPOINT_BYTES:
            self._checkpoints, self._spacing = self._checkpoints[::2], 2 * self._spacing

    @staticmethod
    def _feed(pipeline: Pipeline, packet: Packet) -> list[Output]:
        try:
            return pipeline.feed(packet)
        except Exception:  # the player raises the alarm when it comes to this packet
            log.debug("A packet failed while playing ahead", exc_info=True)
            return []


def _frozen(pipeline: Pipeline) -> bytes:
    return zstandard.compress(pickle.dumps(pipeline, pickle.HIGHEST_PROTOCOL), 1)


def spool(source: Source, setup: Setup, report: Callable[[str], None]) -> Session:
    """Any other recording as a temporary session, so that there is one way to seek."""
    folder = tempfile.TemporaryDirectory(prefix="crossfix-", ignore_cleanup_errors=True)
    path = Path(folder.name) / "spool.mcap"
    writer = SessionWriter(path, Preface(source.workspace, source.title, dict(source.defaults)))
    start = None
    try:
        for packet in Run(source, Setup(setup.overrides)).packets:
            start = packet.time if start is None else start
            writer.write(packet)
            report(f"Reading {source.title}: {source.how_far(packet.time - start)}")
    finally:
        writer.close()
    return _Spool(path, folder)


class _Spool(Session):
    def __init__(self, path: Path, folder: "tempfile.TemporaryDirectory[str]") -> None:
        super().__init__(path)
        self._folder = folder  # which goes, with the file, when this session does
