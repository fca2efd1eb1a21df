"""From detections to arrays: positions, continuous features and grounded predicates."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.geometry import Bools, Floats, Ints
from core.messages.robot import Detection
from core.world.knowledge import Kinds, Knowledge

UNKNOWN = 1e12  # the variance of what was not measured
KNOWN = UNKNOWN / 2  # an estimate's variance is below this; mixing rounds `UNKNOWN` either way
OTHER = ""  # the value of an attribute that stands for all that have no name yet
MOST_WORDS = 200
CLASS, COLOUR = "class", "color"
_MEASURED = ("hue", "saturation", "value", "size", "ratio", "elongation")


class Vocabulary(NamedTuple):
    """The values of all discrete attributes. Words are only ever appended."""

    words: dict[tuple[str, str], int]  # (attribute, value) -> row of a probability table
    attributes: dict[str, int]
    owners: Ints  # (words,) the attribute of each
    members: Floats  # (attributes, words) 1 where a word belongs to an attribute

    @classmethod
    def of(cls, pairs: Sequence[tuple[str, str]]) -> "Vocabulary":
        words: dict[tuple[str, str], int] = {}
        for attribute, value in pairs:
            words.setdefault((attribute, OTHER), len(words))
            if len(words) < MOST_WORDS:
                words.setdefault((attribute, value), len(words))
        names = dict.fromkeys(attribute for attribute, _ in words)
        attributes = {name: number for number, name in enumerate(names)}
        owners = np.array([attributes[attribute] for attribute, _ in words])
        return cls(words, attributes, owners, np.eye(len(attributes))[:, owners])

    def extended(self, pairs: Sequence[tuple[str, str]]) -> "Vocabulary":
        if self.words.keys() >= set(pairs):
            return self
        return Vocabulary.of([*self.words, *pairs])

    def normalised(self, table: Floats) -> Floats:
        """A table (words, n) scaled so that each attribute sums to one."""
        return np.asarray(table / (self.members @ table)[self.owners])


class Percepts(NamedTuple):
    """The detections of one look, on the last axis. The last one is a blank that says nothing."""

    position: Floats  # (3, n)
    variance: Floats  # (3, n)
    features: Floats  # (5, n) log size, log ratio, and the colour as a point in the HSV cone
    feature_variance: Floats  # (5, n)
    evidence: Floats  # (words, n) p(detection | word), relative to a word drawn at random
    counted: Bools  # (attributes, n) False where the features already say the same
    confidence: Floats  # (n,) that it is no false detection, going by the detector's word
    kind: Ints  # (n,)

    def take(self, indices: Ints) -> "Percepts":
        return Percepts._make([field.take(indices, -1) for field in self])


def stated_words(seen: Sequence[Detection]) -> list[tuple[str, str]]:
    classes = [(CLASS, name) for detection in seen for name in detection.classes]
    return classes + [(COLOUR, name) for detection in seen for name in detection.colours]


def known_words(knowledge: Knowledge) -> list[tuple[str, str]]:
    grounded = [(name, word) for name, words in knowledge.predicates.items() for word in words]
    return [(CLASS, name) for name in knowledge.classes] + grounded


def perceive(
    seen: Sequence[Detection],
    sigma: float,
    knowledge: Knowledge,
    kinds: Kinds,
    vocabulary: Vocabulary,
    continuous: bool,
) -> Percepts:
    """Detections in the map frame as arrays. `sigma` is for those that state none."""
    rows = [
        (
            *(*d.position, math.nan)[:3],
            d.sigma or sigma,
            d.size or math.nan,
            d.ratio or math.nan,
            *(d.hsv or 3 * (math.nan,)),
            sum(d.classes.values()) or math.nan,
        )
        for d in seen
    ]
    table = np.array([*rows, 10 * (math.nan,)]).T.copy()
    position, (error, size, ratio, hue, saturation, value, confidence) = table[:3], table[3:]
    classes = [max(d.classes, key=d.classes.__getitem__, default=OTHER) for d in seen]
    kind = np.array([kinds.numbers.get(name, 0) for name in (*classes, OTHER)])
    blur = 1 + continuous * kinds["blur"][kind] * np.fmax(1 - confidence, 0.0)

    colour = saturation / 255 * np.exp(1j * math.pi / 90 * hue)
    features = np.array([np.log(size), np.log(ratio), colour.real, colour.imag, value / 255])
    absent, unplaced = np.isnan(features) | (not continuous), np.isnan(position)
    measured = np.array([hue, saturation, value, size, ratio, abs(ratio - 1)])
    mass = _stated(seen, vocabulary)
    counted = _ground(measured, knowledge.certainty, kinds, vocabulary, mass)
    return Percepts(
        np.where(unplaced, 0.0, position),
        np.where(unplaced, UNKNOWN, error**2 * blur),
        np.where(absent, 0.0, features),
        np.where(absent, UNKNOWN, kinds.feature_variances[:, kind] * blur),
        _evidence(mass, vocabulary),
        counted | (not continuous),
        np.where(np.isnan(confidence), 0.5, confidence),
        kind,
    )


def _stated(seen: Sequence[Detection], vocabulary: Vocabulary) -> Floats:
    """The probabilities (words, n) that the detector gave."""
    mass = np.zeros((len(vocabulary.words), len(seen) + 1))
    for column, detection in enumerate(seen):
        for attribute, stated in ((CLASS, detection.classes), (COLOUR, detection.colours)):
            for name, probability in stated.items():
                if (row := vocabulary.words.get((attribute, name))) is not None:
                    mass[row, column] = probability
    return mass


def _ground(
    measured: Floats, certainty: float, kinds: Kinds, vocabulary: Vocabulary, mass: Floats
) -> Bools:
    """Add the grounded predicates to `mass`, for each attribute that the detector left open.

    `measured` has the rows `_MEASURED`. Returns which attributes (attributes, n) were stated.
    """
    stated = vocabulary.members @ mass > 0
    unset = ~stated
    gaps = np.asarray(np.isnan(measured).all(1))
    values = {
        name: row for name, row, gap in zip(_MEASURED, measured, gaps, strict=True) if not gap
    }
    for attribute, name, box, needs in kinds.groundings:
        if needs <= values.keys() and (attribute, name) in vocabulary.words:
            open_ = unset[vocabulary.attributes[attribute]]
            holds = open_ & box.holds(values)
            mass[vocabulary.words[attribute, name], holds] = certainty
            open_ ^= holds
    return np.asarray(stated)


def _evidence(mass: Floats, vocabulary: Vocabulary) -> Floats:
    """With the probability that is left over, the detector could have said anything."""
    total = (vocabulary.members @ mass)[vocabulary.owners]
    scale = 1 / np.maximum(total / 0.999, 1.0)  # no detector is always right
    count = vocabulary.members.sum(1)[vocabulary.owners, None]
    return np.asarray(1 + scale * (count * mass - total))
