"""The estimation thread behind the window. It paces a run, and publishes what is to be drawn."""

import contextlib
import logging
import math
import queue
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from console.runtime.pipeline import LONGEST_TICKING
from console.runtime.reel import Reel
from console.runtime.run import Run
from console.runtime.setup import Setup
from core.errors import InputError
from core.messages import Mark, Output
from core.stations.base import Snapshot
from devices.decoders import fault_packet
from devices.packets import Packet
from devices.sessions import Session

FRAME = 1 / 24  # s between snapshots, at the least; the radar sweeps on between them
SLOW_FRAME = 0.2  # s
MOST_LAG = 0.25  # s; a replay that falls further behind slows down instead of catching up
SCOUT_SLICE = 0.004  # s
EXACT_WITHIN = 45.0  # s of input that a seek plays through before it shows anything
LEADS = (3.0, 45.0)  # s of input for the likenesses of a far seek: the picture, then the tracks
MOST_MARKS = 5000

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Playback:
    """A snapshot, and where the run stands. Times are on the input's clock."""

    snapshot: Snapshot
    start: float
    time: float
    end: float | None  # known for a replay only
    scouted: float
    paused: bool
    ended: bool
    speed: float
    behind: bool  # a live run that needs the processor more than the picture does
    provisional: bool  # a likeness, shown until the scout has reached this moment
    altered: bool  # a replay with other settings than were recorded
    recording: Path | None
    marks: tuple[Mark, ...]
    published: float  # on the monotonic clock


class Player:
    """Every public method may be called from any thread, and returns at once.

    `changed` is called from the estimation thread when `take` has something new, and `complain`
    with the text of a request that could not be met.
    """

    def __init__(
        self, run: Run, changed: Callable[[], None], complain: Callable[[str], None]
    ) -> None:
        self.run = run
        self.loop: tuple[float, float] | None = None
        self._changed, self._complain = changed, complain
        self._live = run.source.mode == "live"
        self._reel = self._new_reel()
        self._packets: Iterator[Packet] = run.packets
        self._next: Packet | None = None
        self._paused = self._ended = self._provisional = self._closing = False
        self._speed = 1.0
        self._anchor: tuple[float, float] | None = None  # a moment of the input, and of the wall
        self._least_delay = math.inf  # of a live packet, against the monotonic clock
        self._sought: float | None = None
        self._marks: deque[Mark] = deque(maxlen=MOST_MARKS)
        self._requests: queue.SimpleQueue[Callable[[], object]] = queue.SimpleQueue()
        self._playback: Playback | None = None
        self._taken, self._dirty = True, False
        self._thread = threading.Thread(target=self._work, name="estimation", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        """Waits until the devices are released and the recording is finished."""
        self._closing = True
        self._ask(lambda: None)
        if self._thread.ident is not None:
            self._thread.join()

    def take(self) -> Playback | None:
        """The latest state. No other is made until this one is taken: drawing is dropped first."""
        self._taken = True
        if self._dirty:
            self._requests.put(lambda: None)
        return self._playback

    def send(self, packet: Packet) -> None:
        """A command, a map or a route from the operator. It takes the present time."""
        self._ask(lambda: self._obey(packet))

    def pause(self, paused: bool) -> None:
        self._ask(lambda: self._set_pace(paused and not self._live, self._speed))

    def set_speed(self, speed: float) -> None:
        self._ask(lambda: self._set_pace(self._paused, speed))

    def seek(self, moment: float) -> None:
        """Only the latest of several seeks in a row is carried out."""
        self._sought = moment
        self._ask(self._seek_sought)

    def skip(self, seconds: float) -> None:
        """Play that much at once; or go back by it, in a replay."""
        self._ask(lambda: self._skip(seconds))

    def record(self, path: Path | None) -> None:
        self._ask(lambda: self._record(path))

    def restore(self) -> None:
        """Show this moment of a replay with the settings that were recorded."""
        self._ask(self._restore)

    def barrier(self) -> threading.Event:
        """Is set once all earlier requests are carried out, and `take` shows the result."""
        passed = threading.Event()

        def publish() -> None:
            self._guarded(lambda: self._publish(now=True))
            passed.set()

        self._requests.put(publish)
        return passed

    def _ask(self, request: Callable[[], object]) -> None:
        def marked() -> None:
            request()
            self._dirty = True

        self._requests.put(marked)

    def _work(self) -> None:
        try:
            self._serve(0.0)
            while not self._closing:
                wait = self._guarded(self._play)
                self._guarded(self._publish)
                self._serve(FRAME if wait is None else wait)
        finally:
            self.run.close()

    def _serve(self, wait: float) -> None:
        """Carry out requests, and spend the rest of the wait scouting or asleep."""
        if wait > 0 and self._reel is not None and not self._reel.finished:
            self._guarded(self._scout)
            wait = min(wait, 0 if self._provisional else SCOUT_SLICE / 2)
        if self._dirty and self._taken:
            wait = min(wait, FRAME / 4)
        with contextlib.suppress(queue.Empty):
            request = self._requests.get(timeout=None if math.isinf(wait) else max(wait, 0.0))
            while True:
                self._guarded(request)
                request = self._requests.get_nowait()

    def _play(self) -> float:
        """Feed the next packet if it is due. Returns how long there is nothing to do."""
        pipeline, now = self.run.pipeline, time.monotonic()
        if self.loop and self._reel and not self._paused and not self.run.recorder:
            first, last = self.loop
            if self._ended or pipeline.time >= last:
                self._seek(first)
        if (self._paused and pipeline.start is not None) or (packet := self._peek()) is None:
            return math.inf
        if self._anchor is None or packet.time - pipeline.heard > LONGEST_TICKING:
            silent = packet.time - pipeline.heard > LONGEST_TICKING
            self._anchor = (packet.time if silent else pipeline.time, now)
        due = self._anchor[0] + (now - self._anchor[1]) * self._speed
        if packet.time > due and not self._live:
            before = pipeline.time
            self._note(self.run.advance(due))
            self._dirty |= pipeline.time != before
            return min((packet.time - due) / self._speed, FRAME / 2)
        if (due - packet.time) / self._speed > MOST_LAG:
            self._anchor = (packet.time, now)
        self._feed_next(packet)
        return 0.0

    def _peek(self) -> Packet | None:
        if self._next is None and not self._ended:
            self._ended = self._dirty = True  # which stands if the source fails
            self._next = next(self._packets, None)
            self._ended = self._next is None
        return self._next

    def _feed_next(self, packet: Packet) -> None:
        self._next, self._dirty = None, True
        self._note(self.run.feed(packet))

    def _note(self, outputs: list[Output]) -> None:
        self._marks += [output for output in outputs if isinstance(output, Mark)]

    def _obey(self, packet: Packet) -> None:
        if self.run.pipeline.start is None and (first := self._peek()) is not None:
            self._feed_next(first)
        self._note(self.run.operate(packet))
        if self._reel is not None and self.run.amend(packet):
            self._reel = self._new_reel()

    def _restore(self) -> None:
        self.run.setup = Setup(extras=self.run.setup.extras)
        self._reel = self._new_reel()
        self._seek(self.run.pipeline.time)

    def _set_pace(self, paused: bool, speed: float) -> None:
        if self._ended and self._reel is not None and not paused and self._paused:
            self._seek(-math.inf)
        self._paused, self._speed, self._anchor = paused, speed, None

    def _skip(self, seconds: float) -> None:
        pipeline = self.run.pipeline
        if pipeline.start is None and (first := self._peek()) is not None:
            self._feed_next(first)
        if seconds < 0:
            self._seek(pipeline.time + seconds)
        elif not self._live:
            self._play_to(pipeline.time + seconds)

    def _seek_sought(self) -> None:
        moment, self._sought = self._sought, None
        if moment is not None:
            self._seek(moment)

    def _seek(self, moment: float) -> None:
        if self._reel is None or self._reel.session.span is None:
            return
        if self.run.recorder is not None:
            raise InputError("Stop recording before you seek")
        first, last = self._reel.session.span
        moment = max(first, min(moment, last))
        self._provisional = (
            moment > self._reel.scouted and self._reel.distance(moment) > EXACT_WITHIN
        )
        for lead in LEADS if self._provisional else (None,):
            self.run.pipeline, self._packets = self._reel.wind(moment, lead)
            self._next, self._ended = None, False
            self._play_to(moment)
            self._publish(now=True)
            if self._sought is not None:
                return

    def _play_to(self, moment: float) -> None:
        while not self._closing and (packet := self._peek()) and packet.time <= moment:
            self._guarded(lambda: self._feed_next(packet))
        if not self._ended:
            self._note(self.run.advance(moment))
        self._anchor, self._dirty = None, True

    def _scout(self) -> None:
        if (reel := self._reel) is not None:
            before = reel.scouted
            reel.scout(SCOUT_SLICE)
            self._dirty |= reel.finished or reel.scouted // 10 != before // 10
            if self._provisional and (reel.finished or reel.scouted > self.run.pipeline.time):
                self._seek(self.run.pipeline.time)

    def _record(self, path: Path | None) -> None:
        if failure := self.run.stop_recording():
            self._complain(failure)
        if path is not None:
            self.run.record(path)

    def _new_reel(self) -> Reel | None:
        run = self.run
        return Reel(run.source, run.setup) if isinstance(run.source, Session) else None

    def _publish(self, now: bool = False) -> None:
        run, pipeline, reel, last = self.run, self.run.pipeline, self._reel, self._playback
        behind = self._is_behind()
        period = SLOW_FRAME if behind else FRAME
        early = last is not None and time.monotonic() - last.published < period
        if pipeline.start is None or not (now or (self._dirty and self._taken and not early)):
            return
        self._taken = self._dirty = False
        start, end = (reel and reel.session.span) or (pipeline.start, None)
        self._paused |= self._ended and not self.loop
        self._playback = Playback(
            snapshot=pipeline.station.snapshot(),
            start=start,
            time=pipeline.time,
            end=end,
            scouted=reel.scouted if reel else pipeline.time,
            paused=self._paused,
            ended=self._ended,
            speed=self._speed,
            behind=behind,
            provisional=self._provisional,
            altered=reel is not None and bool(run.setup.overrides),
            recording=run.recorder.path if run.recorder else None,
            marks=tuple(reel.marks[-MOST_MARKS:] if reel else self._marks),
            published=time.monotonic(),
        )
        self._changed()

    def _is_behind(self) -> bool:
        """A live run that falls behind its devices is drawn less often, before anything is shed."""
        if not self._live or self.run.pipeline.start is None:
            return False
        delay = time.monotonic() - self.run.pipeline.time
        self._least_delay = min(self._least_delay, delay)
        return delay - self._least_delay > MOST_LAG

    def _guarded(self, work: Callable[[], object]) -> float | None:
        """A failure becomes an alarm and a log entry, and the run goes on."""
        try:
            result = work()
        except InputError as error:
            self._complain(str(error))
        except Exception as error:
            self._fail(error)
        else:
            return result if isinstance(result, float) else None
        return None

    def _fail(self, error: Exception) -> None:
        pipeline, subject = self.run.pipeline, type(error).__name__
        self._taken = self._dirty = True
        if pipeline.station.alerts.get(f"fault/{subject}") is None:
            log.error("Estimation failed", exc_info=error)
            text = f"Estimation failed ({subject}: {error}); do not trust the picture. See the log."
            self._complain(text)
            with contextlib.suppress(Exception):
                self._note(self.run.operate(fault_packet(0.0, subject, text)))
