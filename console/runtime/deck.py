"""Playing a run against the clock: pace, pause, loop and seek."""

import contextlib
import logging
import math
import time
from collections import deque
from collections.abc import Callable, Iterator
from pathlib import Path

from console.runtime.pipeline import LONGEST_TICKING
from console.runtime.reel import Reel
from console.runtime.run import Run
from console.runtime.setup import Setup
from core.errors import InputError
from core.messages import Mark, Output
from devices.decoders import fault_packet
from devices.packets import Packet
from devices.sessions import Session

MOST_LAG = 0.25  # s; a replay that falls further behind slows down instead of catching up
EXACT_WITHIN = 45.0  # s of input that a seek plays through before it shows anything
LEADS = (3.0, 45.0)  # s of input for the likenesses of a far seek: the picture, then the tracks
MOST_MARKS = 5000

log = logging.getLogger(__name__)


class Deck:
    """It is used by one thread. Others may set `loop`, `sought` and `closing`.

    `show` is called when a seek has something to show, and `complain` with what went wrong.
    """

    def __init__(self, run: Run, show: Callable[[], None], complain: Callable[[str], None]) -> None:
        self.run = run
        self.live = run.source.mode == "live"
        self.reel = self._new_reel()
        self.loop: tuple[float, float] | None = None
        self.sought: float | None = None  # a seek that waits, and for which one under way gives up
        self.closing = self.paused = self.provisional = False
        self.dirty = False  # something has changed that is not yet shown
        self.speed = 1.0
        self._show, self._complain = show, complain
        self._anchor: tuple[float, float] | None = None  # a moment of the input, and of the wall
        self._marks: deque[Mark] = deque(maxlen=MOST_MARKS)

    def marks(self) -> tuple[Mark, ...]:
        return tuple(self.reel.marks[-MOST_MARKS:] if self.reel else self._marks)

    def play(self) -> float:
        """Feed the next packet if it is due. Returns the seconds until it is."""
        if self.loop and self.reel and not self.paused and not self.run.recorder:
            first, last = self.loop
            if self.run.ended or self.run.pipeline.time >= last:
                self.seek(first)
        pipeline, now = self.run.pipeline, time.monotonic()
        if (self.paused and pipeline.start is not None) or (packet := self._peek()) is None:
            return math.inf
        silent = packet.time - pipeline.heard > LONGEST_TICKING
        if self._anchor is None or silent:
            self._anchor = (packet.time if silent else pipeline.time, now)
        due = self._anchor[0] + (now - self._anchor[1]) * self.speed
        if packet.time > due and not self.live:
            before = pipeline.time
            self._note(self.run.advance(due))
            self.dirty |= pipeline.time != before
            return (packet.time - due) / self.speed
        if (due - packet.time) / self.speed > MOST_LAG:
            self._anchor = (packet.time, now)
        self._step()
        return 0.0

    def obey(self, packet: Packet) -> None:
        """In a replay, a map or a change of settings also holds after a seek."""
        self._begin()
        self._note(self.run.operate(packet))
        if self.reel is not None and (setup := self.run.setup.with_packet(packet)) is not None:
            self._set_up(setup)

    def restore(self) -> None:
        self._set_up(Setup(extras=self.run.setup.extras))
        self.seek(self.run.pipeline.time)

    def set_pace(self, paused: bool, speed: float) -> None:
        if self.run.ended and self.paused and not paused:
            self.seek(-math.inf)
        self.paused, self.speed, self._anchor = paused and not self.live, speed, None

    def skip(self, seconds: float) -> None:
        self._begin()
        if seconds < 0:
            self.seek(self.run.pipeline.time + seconds)
        elif not self.live:
            self._play_to(self.run.pipeline.time + seconds)

    def seek_sought(self) -> None:
        moment, self.sought = self.sought, None
        if moment is not None:
            self.seek(moment)

    def seek(self, moment: float) -> None:
        if (reel := self.reel) is None or reel.session.span is None:
            return
        if self.run.recorder is not None:
            raise InputError("Stop recording before you seek")
        first, last = reel.session.span
        moment = max(first, min(moment, last))
        self.provisional = moment > reel.scouted and reel.distance(moment) > EXACT_WITHIN
        for lead in LEADS if self.provisional else (None,):
            self.run.resume(*reel.wind(moment, lead))
            self._play_to(moment)
            self._show()
            if self.sought is not None:
                return

    def scout(self, seconds: float) -> None:
        """Play ahead for about that long, and replace a likeness once the scout has passed it."""
        if (reel := self.reel) is not None:
            before = reel.scouted
            reel.scout(seconds)
            self.dirty |= reel.finished or reel.scouted // 10 != before // 10
            if self.provisional and (reel.finished or reel.scouted > self.run.pipeline.time):
                self.seek(self.run.pipeline.time)

    def record(self, path: Path | None) -> None:
        if failure := self.run.stop_recording():
            self._complain(failure)
        if path is not None:
            self.run.record(path)

    @contextlib.contextmanager
    def guard(self) -> Iterator[None]:
        """A failure becomes an alarm and a log entry, and the run goes on."""
        try:
            yield
        except InputError as error:
            self.dirty = True
            self._complain(str(error))
        except Exception as error:
            self.dirty = True
            self._raise_alarm(error)

    def _raise_alarm(self, error: Exception) -> None:
        subject = type(error).__name__
        if self.run.station.alerts.get(f"fault/{subject}") is None:
            log.error("Estimation failed", exc_info=error)
            text = f"Estimation failed ({subject}: {error}); do not trust the picture. See the log."
            self._complain(text)
            with contextlib.suppress(Exception):
                self._note(self.run.operate(fault_packet(0.0, subject, text)))

    def _begin(self) -> None:
        """A run has no present time before its first packet."""
        if self.run.pipeline.start is None:
            self._step()

    def _peek(self) -> Packet | None:
        ended, packet = self.run.ended, self.run.peek()
        self.dirty |= self.run.ended != ended
        return packet

    def _step(self) -> None:
        self.dirty = True
        self._note(self.run.step())

    def _play_to(self, moment: float) -> None:
        while not self.closing and (packet := self._peek()) and packet.time <= moment:
            with self.guard():
                self._step()
        if not self.run.ended:
            self._note(self.run.advance(moment))
        self._anchor, self.dirty = None, True

    def _note(self, outputs: list[Output]) -> None:
        self._marks += [output for output in outputs if isinstance(output, Mark)]

    def _set_up(self, setup: Setup) -> None:
        self.run.setup = setup
        self.reel = self._new_reel()

    def _new_reel(self) -> Reel | None:
        run = self.run
        return Reel(run.source, run.setup) if isinstance(run.source, Session) else None
