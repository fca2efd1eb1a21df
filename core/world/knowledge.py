"""The knowledge base: what predicates mean, and how each class of object behaves."""

from collections.abc import Mapping
from typing import Annotated, Any

import msgspec
import numpy as np
from numpy.typing import NDArray

from core.geometry import Bools, Floats, Point
from core.messages import Message

SCENE = "scene"  # the region that is observed; learnt from the detections unless it is given

_Positive = Annotated[float, msgspec.Meta(ge=1e-9, le=1e6)]
_Amount = Annotated[float, msgspec.Meta(ge=0, le=1e6)]
_Chance = Annotated[float, msgspec.Meta(ge=0, lt=1)]
_Range = tuple[float, float] | None


class _Table(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    pass


class Grounding(_Table, frozen=True):
    """A box in the space of measured attributes, with both ends included.

    Colours are on OpenCV's scales (hue 0 to 179, the others 0 to 255), and a hue range may wrap.
    """

    hue: _Range = None
    saturation: _Range = None
    value: _Range = None
    size: _Range = None  # m
    ratio: _Range = None  # height over width
    elongation: _Range = None  # |ratio - 1|

    def ranges(self) -> dict[str, tuple[float, float]]:
        return {name: span for name in self.__struct_fields__ if (span := getattr(self, name))}

    def holds(self, measured: Mapping[str, NDArray[Any]]) -> Bools:
        """Where the attributes, arrays of one shape, lie in the box. NaN lies in no range."""
        inside: Any = True
        for name, (low, high) in self.ranges().items():
            above, below = measured[name] >= low, measured[name] <= high
            inside &= (above & below) if low <= high else (above | below)
        return np.asarray(inside)


class ConstantVelocity(_Table, frozen=True, tag="constant velocity", tag_field="model"):
    noise: _Positive = 0.5  # m/s by which the velocity wanders in a second
    rate: _Positive = 1.0  # 1/s at which an object takes up this behaviour


class ConstantPosition(_Table, frozen=True, tag="constant position", tag_field="model"):
    noise: _Positive = 0.005  # m by which the position wanders in a second
    rate: _Positive = 1.0


class Uniform(_Table, frozen=True, tag="uniform", tag_field="model"):
    """The object has been moved, to anywhere in a region. Only a detection ends this."""

    region: str = SCENE
    rate: _Positive = 0.01


class Kind(_Table, frozen=True):
    """The priors and behaviour models of one class."""

    behaviours: tuple[ConstantVelocity | ConstantPosition | Uniform, ...] = (
        ConstantPosition(rate=0.5),
        ConstantVelocity(rate=0.05),
        Uniform(rate=0.003),
    )
    new: _Positive = 0.02  # new objects expected in a look at the whole scene
    clutter: _Positive = 0.2  # false detections expected in such a look
    phantoms: _Chance = 0.02  # each look, that a young anchor was a run of false detections
    detection: Annotated[float, msgspec.Meta(gt=0, lt=1)] = 0.9  # p(detected | visible)
    speed: _Positive = 0.5  # m/s, typical of an object that has just appeared or set off
    hiding: _Amount = 0.1  # 1/s at which the detector loses sight of an object in its view
    hidden_for: _Positive = 1.5  # s that this lasts on average
    shadow: _Amount = 0.0  # how far aside it hides smaller objects, as a share of its size
    leaving: _Amount = 0.0005  # 1/s at which an object goes for good
    exiting: _Amount = 0.0  # 1/s likewise, while it is heading out of the scene
    lost_beyond: _Positive = 1e6  # m of position error at which it is no longer reported
    merging: _Chance = 0.5  # that two objects which touch give one detection
    size_noise: _Positive = 0.08  # relative error of a measured size
    ratio_noise: _Positive = 0.12  # relative
    colour_noise: _Positive = 0.05  # as a share of the whole scale
    drift: _Amount = 0.3  # how many of those errors the true values wander in a second
    blur: _Amount = 0.0  # variances are multiplied by 1 + blur (1 - confidence)


class Knowledge(_Table, frozen=True):
    regions: dict[str, tuple[Point, ...]] = msgspec.field(default_factory=dict)
    # attribute -> predicate -> boxes; the first predicate of an attribute that holds is taken
    predicates: dict[str, dict[str, tuple[Grounding, ...]]] = msgspec.field(default_factory=dict)
    certainty: _Chance = 0.8  # that a grounded predicate is right
    height: _Positive = 1.0  # m over which objects are spread vertically
    default: Kind = Kind()
    classes: dict[str, Kind] = msgspec.field(default_factory=dict)


class KnowledgeBase(Message, frozen=True):
    """From now on, this is what is known."""

    name: str
    knowledge: Knowledge


class Kinds:
    """The knowledge base as arrays with the kind on the last axis; kind 0 is the default.

    Kinds with fewer than the most Gaussian behaviours are padded with ones never taken up.
    """

    def __init__(self, knowledge: Knowledge) -> None:
        kinds = [knowledge.default, *knowledge.classes.values()]
        self.numbers = {name: number for number, name in enumerate(knowledge.classes, 1)}
        self.regions = [SCENE, *(name for name in knowledge.regions if name != SCENE)]
        self.groundings = [  # with the measurements that each needs
            (attribute, name, box, set(box.ranges()))
            for attribute, predicates in knowledge.predicates.items()
            for name, boxes in predicates.items()
            for box in boxes
        ]
        self._scalars = {
            name: np.array([getattr(kind, name) for kind in kinds], float)
            for name in Kind.__struct_fields__
            if name != "behaviours"
        }
        models = [[b for b in kind.behaviours if not isinstance(b, Uniform)] for kind in kinds]
        shape = (max(map(len, models)), len(kinds))
        self.rates, self.noises = np.zeros(shape), np.zeros(shape)  # (models, kinds)
        self.moving = np.zeros(shape)  # 1 for constant velocity
        self.roaming_rates = np.zeros((len(self.regions), len(kinds)))
        for number, kind in enumerate(kinds):
            for slot, model in enumerate(models[number]):
                self.rates[slot, number], self.noises[slot, number] = model.rate, model.noise
                self.moving[slot, number] = isinstance(model, ConstantVelocity)
            for behaviour in kind.behaviours:
                if isinstance(behaviour, Uniform):
                    region = self.regions.index(behaviour.region)
                    self.roaming_rates[region, number] += behaviour.rate
        self.shares = self.rates / self.rates.sum(0)
        noises = ("size_noise", "ratio_noise", *3 * ["colour_noise"])
        self.feature_variances = np.array([self[name] for name in noises]) ** 2  # (5, kinds)

    def __getitem__(self, name: str) -> Floats:
        """A number of `Kind`, for each kind."""
        return self._scalars[name]
