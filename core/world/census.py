"""Every version of every object in words and numbers, and the answer to "where is the red cup?"."""

import difflib
import math
import re
from typing import Literal

import msgspec
import numpy as np

from core.geometry import Bools, Floats, Ints, Point
from core.sketch import Ink
from core.world.beliefs import Beliefs
from core.world.names import SAME_PLACE, label, predicates
from core.world.percepts import COLOUR, KNOWN, OTHER

State = Literal["seen", "merged", "unseen", "moved", "lost"]
LEAST_ANSWER = 0.01  # probability of a place that is still worth giving
_INKS = {"blue": 0, "orange": 1, "green": 2, "purple": 3, "red": 5, "pink": 5, "yellow": 6}
_FILLER = frozenset(
    ["where", "is", "are", "s", "the", "a", "an", "my", "all", "any", "find", "object", "thing"]
)


class WorldObject(msgspec.Struct, frozen=True):
    """An anchor as one hypothesis has it, at the likeliest of its Gaussian behaviours."""

    number: int | None  # None until the best hypothesis has believed in it
    label: str
    position: Point
    height: float | None
    covariance: Floats  # (2, 2)
    velocity: Point
    size: float | None
    predicates: dict[str, tuple[str, float]]  # attribute -> value and its probability
    probability: float  # that the anchor exists, summed over hypotheses
    state: State
    seen: float  # when it was last detected
    detection: int | None  # its index in the latest look

    @property
    def name(self) -> str:
        return f"new {self.label}" if self.number is None else f"{self.label} {self.number}"


def ink_of(one: WorldObject) -> Ink:
    """An object of a known colour is drawn in the nearest ink, and any other by its number."""
    colour, _ = one.predicates.get(COLOUR, ("", 0.0))
    return _INKS.get(colour, one.number or "accent")


class Place(msgspec.Struct, frozen=True):
    """Somewhere that a matching object may be: near a position, or anywhere in a region."""

    name: str
    probability: float
    position: Point | None = None
    covariance: Floats | None = None
    region: str | None = None


class Answer(msgspec.Struct, frozen=True):
    places: tuple[Place, ...] = ()  # the likeliest first
    remark: str = ""  # why there are none


def estimates(beliefs: Beliefs, leaves: Ints) -> Floats:
    """The moments (5, 3, n) to report: those of the mixture, unless one behaviour has far less
    spread than the mixture and most of its weight, as for a cup that may have been carried off."""
    anchors = beliefs.anchors
    mixed = anchors.moments[..., leaves]
    main = anchors.motion.filters[:, anchors.motion.weights[:, leaves].argmax(0), :, leaves]
    main = main.transpose(1, 2, 0)
    return np.where(mixed[2, 0] > 9 * main[2, 0], main, mixed)


def lost(beliefs: Beliefs, leaves: Ints, moments: Floats) -> Bools:
    limit = beliefs.kinds["lost_beyond"][beliefs.anchors.life.kind[leaves]]
    return np.asarray(moments[2, :2].max(0) > limit**2)


class Census(msgspec.Struct, frozen=True):
    """The leaves of the track trees, in their order, without the blank."""

    objects: tuple[WorldObject, ...]
    weights: Floats  # (n,) that this version is the true one, and exists
    roaming: Floats  # (regions, n)
    regions: tuple[str, ...]
    words: tuple[str, ...]
    chances: Floats  # (words, n)
    symbols: Ints

    @classmethod
    def of(cls, beliefs: Beliefs, numbers: dict[int, int]) -> "Census":
        anchors, life = beliefs.anchors, beliefs.anchors.life
        leaves = np.arange(anchors.leaves - 1)
        weights = (beliefs.hypotheses.marginals(anchors.leaves) * life.existence)[:-1]
        tree = np.unique(life.symbol[:-1], return_inverse=True)[1]
        totals = np.bincount(tree, weights)[tree]
        moments, sizes = estimates(beliefs, leaves), anchors.appearance.size()
        gone, located = lost(beliefs, leaves, moments), anchors.motion.located()
        objects = []
        for leaf, said in enumerate(predicates(beliefs, leaves)):
            (x, y, z), (vx, vy, _), variance = moments[:3, :, leaf].tolist()
            detection = int(life.last[leaf]) - beliefs.first
            state: State = "moved" if located[leaf] < 0.5 else "unseen"
            if detection >= 0:
                state = "merged" if life.shared[leaf] else "seen"
            objects.append(
                WorldObject(
                    number=numbers.get(int(life.symbol[leaf])),
                    label=label(said),
                    position=(x, y),
                    height=z if variance[2] < KNOWN else None,
                    covariance=np.array([[variance[0], 0.0], [0.0, variance[1]]]),
                    velocity=(vx, vy),
                    size=float(sizes[leaf]) or None,
                    predicates=said,
                    probability=min(float(totals[leaf]), 1.0),
                    state="lost" if gone[leaf] and detection < 0 else state,
                    seen=float(life.seen[leaf]),
                    detection=detection if detection >= 0 else None,
                )
            )
        words = tuple(value for _, value in beliefs.vocabulary.words)
        roaming, chances = anchors.motion.roaming[:, :-1], anchors.appearance.words[:, :-1]
        regions = tuple(beliefs.kinds.regions)
        return cls(tuple(objects), weights, roaming, regions, words, chances, life.symbol[:-1])

    def where(self, question: str) -> Answer:
        """Where objects with all the predicates, or the number, in the question may be."""
        terms, weights = _terms(question), self.weights
        phrases: dict[tuple[str, ...], list[int]] = {}
        for row, word in enumerate(self.words):
            if word != OTHER:
                phrases.setdefault(tuple(_terms(word)), []).append(row)
        while terms:
            length = next((n for n in range(len(terms), 0, -1) if _find(phrases, terms[:n])), 0)
            if length:
                weights = weights * self.chances[_find(phrases, terms[:length])].max(0)
            elif terms[0].isdecimal():
                weights = weights * [str(one.number) == terms[0] for one in self.objects]
            elif not {terms[0], terms[0].removesuffix("s")} & _FILLER:
                near = difflib.get_close_matches(terms[0], self.words, n=1)
                hint = f"; did you mean “{near[0]}”?" if near else ""
                return Answer(remark=f"Nothing is known as “{terms[0]}”{hint}")
            terms = terms[length or 1 :]
        places = sorted(self._places(weights), key=lambda place: -place.probability)
        places = [place for place in places if place.probability >= LEAST_ANSWER]
        return Answer(tuple(places), "" if places else "No such object has been seen")

    def _places(self, weights: Floats) -> list[Place]:
        here = weights * np.maximum(1 - self.roaming.sum(0), 0.0)
        sums: dict[int, float] = {}  # by the likeliest leaf at each place
        for leaf in np.argsort(-here)[: np.count_nonzero(here > 1e-6)].tolist():
            leader = next((other for other in sums if self._same_place(leaf, other)), leaf)
            sums[leader] = sums.get(leader, 0.0) + float(here[leaf])
        places = []
        for leaf, total in sums.items():
            one = self.objects[leaf]
            places.append(Place(one.name, min(total, 1.0), one.position, one.covariance))
        for symbol in np.unique(self.symbols[weights > 1e-6]):
            own = weights * (self.symbols == symbol)
            name = self.objects[own.argmax()].name
            for region, total in zip(self.regions, (self.roaming @ own).tolist(), strict=True):
                places.append(Place(name, min(total, 1.0), region=region))
        return places

    def _same_place(self, first: int, second: int) -> bool:
        """Whether two leaves are rival accounts of one thing at one place."""
        a, b = self.objects[first], self.objects[second]
        if a.state == b.state == "seen" and a.detection == b.detection:
            return True
        error = math.sqrt(a.covariance.max() + b.covariance.max())
        near = math.dist(a.position, b.position) < SAME_PLACE * error
        return bool(near and self.symbols[first] == self.symbols[second])


def _terms(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text.casefold())


def _find(phrases: dict[tuple[str, ...], list[int]], terms: list[str]) -> list[int]:
    """The rows of the word that these terms spell, in the singular or the plural."""
    *start, end = terms
    forms = (end, end.removesuffix("s"), end.removesuffix("es"), {"people": "person"}.get(end, ""))
    return next((phrases[*start, form] for form in forms if (*start, form) in phrases), [])
