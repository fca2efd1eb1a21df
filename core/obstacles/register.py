"""Who is who: the set D of known obstacles, and the decisions that were made about detections."""

import math
from collections.abc import Sequence
from typing import Literal

import msgspec
import numpy as np
from msgspec.structs import replace

from core.geometry import Bools, Floats, Ints, Point

NEW, FALSE = -1, -2  # the sources of a detection that are no known obstacle
FORGOTTEN = 0.05  # chance of existing below which an obstacle is no longer known


class Association(msgspec.Struct, frozen=True):
    """One detection and its source.

    It is "followed" if it carries on from a recent look. Any other is "deferred" until a second
    detection has it "decided", or the lack of one has it "dropped".
    """

    key: str
    time: float
    position: Point
    obstacle: int  # whose density took it; -1 if it was judged false, or none was left
    choice: int  # that obstacle, or NEW or FALSE
    chances: dict[int, float]  # of each source
    state: Literal["followed", "deferred", "decided", "dropped"]
    before: dict[int, tuple[float, Point]]  # when and where each known obstacle was last seen

    @property
    def error(self) -> float:
        """The chance that the choice is wrong: equation 10 for a known obstacle, 11 for a new."""
        return max(1 - self.chances[self.choice], 0.0)


class Entry(msgspec.Struct, frozen=True):
    """What is known of one obstacle, apart from its density."""

    known: bool = False
    quiet: float = math.inf  # looks since it was detected
    last: tuple[float, Point] | None = None
    waiting: Association | None = None


Register = tuple[Entry, ...]


def anonymous(register: Register) -> Bools:
    """The obstacles that nothing has set apart yet: the complement of D."""
    return np.array([not entry.known and entry.waiting is None for entry in register])


def record(
    register: Register,
    detections: Sequence[tuple[str, Point, bool]],
    time: float,
    shares: Floats,
    chosen: Ints,
    existence: Floats,
    patience: int,
) -> tuple[Register, tuple[Association, ...]]:
    """Enter one look. Returns the new register, and the associations that it made or settled.

    A detection is its key, its position, and whether the operator vouches that it is real.
    """
    entries = [replace(entry, quiet=entry.quiet + 1) for entry in register]
    before = {i: e.last for i, e in enumerate(register) if e.last and (e.known or e.waiting)}
    pool, made = anonymous(register), []
    for j, (key, position, vouched) in enumerate(detections):
        column, holder = shares[:, j], int(chosen[j])
        chances = {i: float(column[i]) for i in before}
        chances |= {NEW: float(column[pool].sum()), FALSE: max(1 - float(column.sum()), 0.0)}
        choice = FALSE if holder < 0 else NEW if pool[holder] else holder
        association = Association(key, time, position, holder, choice, chances, "decided", before)
        entry = entries[holder]
        recent = entry.quiet <= max(patience, 1)
        if holder < 0 or (recent and chances[FALSE] > chances[choice]):
            made.append(replace(association, choice=FALSE))
        elif recent:
            made += [_confirm(entry.waiting, chances[choice])] if entry.waiting else []
            made.append(replace(association, state="followed"))
            entries[holder] = Entry(True, 0, (time, position))
        elif vouched or not patience:
            made.append(association)
            entries[holder] = Entry(True, 0, (time, position))
        else:
            made.append(replace(association, state="deferred"))
            entries[holder] = Entry(entry.known, 0, (time, position), made[-1])
    for i, entry in enumerate(entries):
        if entry.waiting and entry.quiet >= patience:
            made.append(replace(entry.waiting, state="dropped"))
            entries[i] = Entry(
                entry.known, last=entry.waiting.before.get(i) if entry.known else None
            )
        elif not entry.waiting and entry.quiet > patience and existence[i] < FORGOTTEN:
            entries[i] = Entry()
    return tuple(entries), tuple(made)


def _confirm(first: Association, link: float) -> Association:
    """The first detection was real if the second, with the chance `link`, has the same source."""
    false = first.chances[FALSE] * (1 - link)
    real = sum(chance for source, chance in first.chances.items() if source != FALSE)
    chances = {source: p * (1 - false) / max(real, 1e-300) for source, p in first.chances.items()}
    return replace(first, state="decided", chances=chances | {FALSE: false})
