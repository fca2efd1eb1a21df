"""The identities that the operator sees, and notes when a conclusion about them is overturned."""

import math
from typing import NamedTuple

from core.geometry import Ints
from core.world.beliefs import Beliefs
from core.world.percepts import CLASS, COLOUR, OTHER

BELIEVED = 0.5  # existence from which an anchor of the best hypothesis is an object
NAMED = 0.6  # probability from which a predicate is part of a label
SAME_PLACE = 4.0  # sigma
SETTLED = 0.5  # s that an object must have been believed in for its end to be news


class _Told(NamedTuple):
    """What was reported of an object."""

    number: int
    leaf: int
    label: str
    last: int  # its latest detection
    position: list[float]
    error: float


def predicates(beliefs: Beliefs, leaves: Ints) -> list[dict[str, tuple[str, float]]]:
    """For each leaf, the likeliest value of each attribute that is fairly sure."""
    words, table = list(beliefs.vocabulary.words), beliefs.anchors.appearance.words[:, leaves].T
    found: list[dict[str, tuple[str, float]]] = [{} for _ in table]
    places, rows = (sure := table > NAMED).nonzero()
    for place, row, chance in zip(
        places.tolist(), rows.tolist(), table[sure].tolist(), strict=True
    ):
        attribute, value = words[row]
        if value != OTHER:
            found[place][attribute] = value, chance
    return found


def label(said: dict[str, tuple[str, float]]) -> str:
    """Such as "red cup", or without a class "red square"."""
    noun = said.get(CLASS) or said.get("shape") or ("object", 0.0)
    return f"{said[COLOUR][0]} {noun[0]}" if COLOUR in said else noun[0]


class Names:
    """Numbers the objects of the best hypothesis as they appear."""

    def __init__(self) -> None:
        self.numbers: dict[int, int] = {}  # by symbol
        self.count = 0
        self._told: dict[int, _Told] = {}  # by symbol, at the latest look
        self._since: dict[int, float] = {}  # by number

    def believed(self) -> dict[int, tuple[int, str]]:
        """The leaf and label of each object, by number."""
        return dict(sorted((told.number, (told.leaf, told.label)) for told in self._told.values()))

    def update(self, beliefs: Beliefs, time: float) -> list[tuple[frozenset[int], str]]:
        """Follow the best hypothesis. Gives each correction, with the numbers that it concerns."""
        anchors, best = beliefs.anchors, beliefs.hypotheses.best()
        life, errors = anchors.life, anchors.error()
        present = set(life.symbol[best].tolist())
        leaves = best[life.existence[best] > BELIEVED]
        leaves = leaves[life.symbol[leaves].argsort()]
        facts = life.symbol[leaves].tolist(), life.last[leaves].tolist(), errors[leaves].tolist()
        positions = anchors.moments[0, :2].T[leaves].tolist()
        vanished = {symbol: told for symbol, told in self._told.items() if symbol not in present}
        before, self._told = self._told, {}
        taken: set[int] = set()
        for leaf, said, position, symbol, last, error in zip(
            leaves.tolist(), predicates(beliefs, leaves), positions, *facts, strict=True
        ):
            number = self.numbers.get(symbol)
            if number is None or number in taken:
                number = self._inherit(vanished, position, error, taken)
            taken.add(number)
            self.numbers[symbol] = number
            self._since.setdefault(number, time)
            self._told[symbol] = _Told(number, leaf, label(said), last, position, error)
        corrections = self._corrections(beliefs, before, vanished, time)
        alive = set(life.symbol.tolist())
        self.numbers = {symbol: n for symbol, n in self.numbers.items() if symbol in alive}
        self._since = {number: self._since[number] for number in self.numbers.values()}
        return corrections

    def _inherit(
        self, vanished: dict[int, _Told], position: list[float], error: float, taken: set[int]
    ) -> int:
        """Rival hypotheses may begin one object at different detections. It keeps its number."""
        for symbol, told in vanished.items():
            near = math.dist(position, told.position) < SAME_PLACE * math.hypot(error, told.error)
            if near and told.number not in taken:
                return vanished.pop(symbol).number
        self.count += 1
        return self.count

    def _corrections(
        self, beliefs: Beliefs, before: dict[int, _Told], vanished: dict[int, _Told], time: float
    ) -> list[tuple[frozenset[int], str]]:
        earlier = beliefs.anchors.life.before.tolist()
        settled = {n for n, since in self._since.items() if abs(time - since) >= SETTLED}
        owners: dict[int, list[_Told]] = {}
        for told in before.values():
            owners.setdefault(told.last, []).append(told)
        notes, mistaken = [], set()
        for now in self._told.values():
            rivals = owners.get(earlier[now.leaf], [])
            if len(rivals) == 1 and now.number != (was := rivals[0]).number in settled:
                text = f"what was taken for {was.label} {was.number} is {now.label} {now.number}"
                notes.append((frozenset({was.number, now.number}), f"Corrected: {text}"))
                mistaken.add(was.number)
        reported = {told.number for told in self._told.values()}
        for was in vanished.values():
            # An object that has simply left fades out; a disowned one goes with its detections.
            if was.number in settled - reported - mistaken and was.last >= beliefs.previous:
                text = f"Corrected: {was.label} {was.number} was no object of its own"
                notes.append((frozenset({was.number}), text))
        return notes
