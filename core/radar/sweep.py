"""Frames of spokes to whole turns of the antenna, laid out in the map frame."""

import math
from dataclasses import dataclass
from typing import Protocol

import msgspec
import numpy as np

from core.geometry import Bools, Bytes, Floats, Ints
from core.messages.marine import Spokes

ROWS = 2048
ROW_ANGLE = math.tau / ROWS
STEP_BACK = math.radians(30)  # a frame this far behind is late, not most of a turn ahead
WIDEST_HOLE = 3  # rows; a radar skips an angle now and then, and so does a turning boat
USUAL_PERIOD = 2.5  # s
PERIODS = (0.5, 6.0)  # s; the range of real antennas
MOST_FRAMES = 1024  # in a turn, should the antenna stand still


class Motion(Protocol):
    """Where the antenna was and how it pointed at n moments."""

    def headings(self, times: Floats) -> Floats: ...

    def positions(self, times: Floats) -> Floats: ...


@dataclass(frozen=True, eq=False)
class Turn:
    """The frames of one turn, as they came."""

    frames: tuple[Spokes, ...]
    period: float


@dataclass(frozen=True, eq=False)
class Sweep:
    """A turn in the map frame. Row i points at the angle i * ROW_ANGLE and shows `rows[i]`."""

    time: float
    spokes: Bytes  # (n + 1, cells); the last is empty, for rows that no spoke covered
    rows: Ints  # (ROWS,) indices into `spokes`
    times: Floats  # (ROWS,)
    swept: Bools  # (ROWS,)
    reach: float
    beam_width: float
    doppler: bool


class TurnCutter:
    """Ends each turn astern, so that no echo ahead is made of two halves of different age."""

    def __init__(self) -> None:
        self.period = USUAL_PERIOD
        self._frames: list[Spokes] = []
        self._progress = 0.0  # rad clockwise from astern, at the last spoke
        self._began: float | None = None  # when this turn passed astern

    def add(self, frame: Spokes) -> Turn | None:
        """Returns the turn that this frame completes, if it does."""
        last = (math.pi - float(frame.angles[-1])) % math.tau
        if not self._frames:
            self._frames, self._progress = [frame], last
            return None
        advance = (last - self._progress + STEP_BACK) % math.tau - STEP_BACK
        silence = frame.time - self._frames[-1].time
        if silence > self.period or len(self._frames) >= MOST_FRAMES:
            self._began = None
            return self._finish([frame], last)
        self._progress += advance
        if self._progress < math.tau:
            self._frames.append(frame)
            return None
        passed = frame.time - last / math.tau * self.period
        if self._began is not None and PERIODS[0] < passed - self._began < PERIODS[1]:
            self.period = passed - self._began
        self._began = passed
        cut = int(np.argmax((math.pi - frame.angles) % math.tau <= last + 1e-9))
        if cut:
            self._frames.append(_part(frame, slice(cut), passed))
        return self._finish([_part(frame, slice(cut, None), frame.time)], last)

    def _finish(self, following: list[Spokes], progress: float) -> Turn:
        turn = Turn(tuple(self._frames), self.period)
        self._frames, self._progress = following, progress
        return turn


def _part(frame: Spokes, part: slice, time: float) -> Spokes:
    return msgspec.structs.replace(
        frame,
        time=time,
        angles=frame.angles[part],
        headings=frame.headings[part],
        cells=frame.cells[part],
    )


def lay_out(turn: Turn, motion: Motion) -> Sweep:
    """Ego-motion compensation: every spoke is turned by the heading of its own moment.

    A frame arrives with its last spoke, and the others are earlier by their share of a turn.
    After a change of range, the earlier spokes are resampled to the latest scale.
    """
    frames, latest = turn.frames, turn.frames[-1]
    sizes = np.array([len(frame.angles) for frame in frames])
    ends = np.cumsum(sizes)
    later = np.repeat(ends, sizes) - np.arange(1, ends[-1] + 1)
    times = np.repeat([frame.time for frame in frames], sizes) - later * (turn.period / ROWS)
    angles = np.concatenate([frame.angles for frame in frames]) + motion.headings(times)
    rows = np.full(ROWS, len(times))
    # Spokes may all lie on the edges between rows: the nudge sends them all the same way.
    rows[np.floor(angles / ROW_ANGLE + 0.5 + 1e-6).astype(int) % ROWS] = np.arange(len(times))
    for _ in range(WIDEST_HOLE):
        rows = np.where(rows < len(times), rows, np.roll(rows, 1))
    blank = np.zeros((1, latest.cells.shape[1]), np.uint8)
    return Sweep(
        time=latest.time,
        spokes=np.concatenate([*(_rescaled(frame, latest.reach) for frame in frames), blank]),
        rows=rows,
        times=np.append(times, latest.time)[rows],
        swept=rows < len(times),
        reach=latest.reach,
        beam_width=latest.beam_width,
        doppler=latest.doppler,
    )


def _rescaled(frame: Spokes, reach: float) -> Bytes:
    if frame.reach == reach:
        return frame.cells
    count = frame.cells.shape[1]
    columns = ((np.arange(count) + 0.5) * reach / frame.reach).astype(int)
    return np.where(columns < count, frame.cells[:, np.minimum(columns, count - 1)], 0).astype(
        np.uint8
    )
