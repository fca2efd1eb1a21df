"""The estimation thread behind the window. It works a deck, and publishes what is to be drawn."""

import contextlib
import math
import queue
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from console.runtime.deck import MOST_LAG, Deck
from console.runtime.run import Run
from core.messages import Mark
from core.stations.base import Snapshot
from devices.packets import Packet

FRAME = 1 / 24  # s between snapshots, at the least; the radar sweeps on between them
SLOW_FRAME = 0.2  # s
SCOUT_SLICE = 0.004  # s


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
        self._deck = Deck(run, lambda: self._publish(now=True), complain)
        self._changed = changed
        self._least_delay = math.inf  # of a live packet, against the monotonic clock
        self._requests: queue.SimpleQueue[Callable[[], object]] = queue.SimpleQueue()
        self._playback: Playback | None = None
        self._taken = True
        self._thread = threading.Thread(target=self._work, name="estimation", daemon=True)

    @property
    def loop(self) -> tuple[float, float] | None:
        """The range of a replay that is played over and over."""
        return self._deck.loop

    @loop.setter
    def loop(self, span: tuple[float, float] | None) -> None:
        self._deck.loop = span

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        """Waits until the devices are released and the recording is finished."""
        self._deck.closing = True
        self._ask(lambda: None)
        if self._thread.ident is not None:
            self._thread.join()

    def take(self) -> Playback | None:
        """The latest state. No other is made until this one is taken: drawing is dropped first."""
        self._taken = True
        if self._deck.dirty:
            self._requests.put(lambda: None)
        return self._playback

    def send(self, packet: Packet) -> None:
        """A command, a map or a route from the operator. It takes the present time."""
        self._ask(lambda: self._deck.obey(packet))

    def pause(self, paused: bool) -> None:
        self._ask(lambda: self._deck.set_pace(paused, self._deck.speed))

    def set_speed(self, speed: float) -> None:
        self._ask(lambda: self._deck.set_pace(self._deck.paused, speed))

    def seek(self, moment: float) -> None:
        """Only the latest of several seeks in a row is carried out."""
        self._deck.sought = moment
        self._ask(self._deck.seek_sought)

    def skip(self, seconds: float) -> None:
        """Play that much at once; or go back by it, in a replay."""
        self._ask(lambda: self._deck.skip(seconds))

    def record(self, path: Path | None) -> None:
        self._ask(lambda: self._deck.record(path))

    def restore(self) -> None:
        """Show this moment of a replay with the settings that were recorded."""
        self._ask(self._deck.restore)

    def barrier(self) -> threading.Event:
        """Is set once all earlier requests are carried out, and `take` shows the result."""
        passed = threading.Event()

        def publish() -> None:
            with self._deck.guard():
                self._publish(now=True)
            passed.set()

        self._requests.put(publish)
        return passed

    def _ask(self, request: Callable[[], object]) -> None:
        def marked() -> None:
            request()
            self._deck.dirty = True

        self._requests.put(marked)

    def _work(self) -> None:
        deck = self._deck
        try:
            self._serve(0.0)
            while not deck.closing:
                wait = FRAME
                with deck.guard():
                    wait = deck.play()
                with deck.guard():
                    self._publish()
                self._serve(wait if math.isinf(wait) else min(wait, FRAME / 2))
        finally:
            self.run.close()

    def _serve(self, wait: float) -> None:
        """Carry out requests, and spend the rest of the wait scouting or asleep."""
        deck = self._deck
        if wait > 0 and deck.reel is not None and not deck.reel.finished:
            with deck.guard():
                deck.scout(SCOUT_SLICE)
            wait = min(wait, 0 if deck.provisional else SCOUT_SLICE / 2)
        if deck.dirty and self._taken:
            wait = min(wait, FRAME / 4)
        with contextlib.suppress(queue.Empty):
            request = self._requests.get(timeout=None if math.isinf(wait) else wait)
            while True:
                with deck.guard():
                    request()
                request = self._requests.get_nowait()

    def _publish(self, now: bool = False) -> None:
        run, deck, pipeline, last = self.run, self._deck, self.run.pipeline, self._playback
        behind = self._is_behind()
        period = SLOW_FRAME if behind else FRAME
        early = last is not None and time.monotonic() - last.published < period
        if pipeline.start is None or not (now or (deck.dirty and self._taken and not early)):
            return
        snapshot, reel = run.station.snapshot(), deck.reel
        self._taken = deck.dirty = False
        start, end = (reel and reel.session.span) or (pipeline.start, None)
        deck.paused |= run.ended and not deck.loop
        self._playback = Playback(
            snapshot=snapshot,
            start=start,
            time=pipeline.time,
            end=end,
            scouted=reel.scouted if reel else pipeline.time,
            paused=deck.paused,
            ended=run.ended,
            speed=deck.speed,
            behind=behind,
            provisional=deck.provisional,
            altered=reel is not None and bool(run.setup.overrides),
            recording=run.recorder.path if run.recorder else None,
            marks=deck.marks(),
            published=time.monotonic(),
        )
        self._changed()

    def _is_behind(self) -> bool:
        """A live run that falls behind its devices is drawn less often, before anything is shed."""
        if not self._deck.live or self.run.pipeline.start is None:
            return False
        delay = time.monotonic() - self.run.pipeline.time
        self._least_delay = min(self._least_delay, delay)
        return delay - self._least_delay > MOST_LAG
