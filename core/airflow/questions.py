"""The decision points: where a rule could go either way, and the prior of each way."""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

from core.airflow.space import Opening

UNLIKELY = 0.15  # an answer with less prior than this gets no branch
RULE_ERROR = 0.05  # m in the paper's room: how far a traced flow may be from the real one
AMBIGUOUS = (0.035, 0.10)  # m in the paper's room, between a flow's core and an obstacle
CORE = 0.5  # of a flow's half-width
ON_AXIS = math.radians(10)  # an outlet this near a jet's axis leaves no doubt about its bend
SQUARE = NormalDist(math.radians(45), math.radians(15))  # the slant up to which a flow splits
ONCOMING = NormalDist(math.radians(130), math.radians(20))  # the angle from which flows oppose


class Answer(NamedTuple):
    key: str
    text: str
    prior: float
    value: float = 0.0


class Question(NamedTuple):
    """`answers` holds those worth a branch, the likeliest first, with priors that sum to 1."""

    key: str
    place: complex
    answers: tuple[Answer, ...]


@dataclass(frozen=True)
class Doubts:
    """The paper doubts only whether an obstacle redirects a flow, and gives even odds. With
    `further`, the other decision points branch too, and the odds follow from `map_error`."""

    scale: float
    map_error: float
    further: bool = True

    def bend(self, inlet: Opening, outlet: Opening, off_axis: float) -> Question:
        jet = inlet.name
        answers = [
            Answer("drifts", f"{jet} drifts to {outlet.name}", 0.36, 0.55),
            Answer("curves", f"{jet} curves to {outlet.name}", 0.32, 1.05),
            Answer("straight", f"{jet} runs straight", 0.32, 0.1),
        ]
        doubtful = self.further and off_axis > ON_AXIS
        return _question(f"bend {inlet.name}", inlet.middle, answers, doubtful)

    def obstacle(self, flow: str, body: int, edge: complex, gap: float, reach: float) -> Question:
        """`gap` runs from the flow's axis to the obstacle's near edge, and is negative where the
        obstacle covers the axis. `reach` is the flow's half-width."""
        near, far = (CORE * reach + limit * self.scale for limit in AMBIGUOUS)
        if self.further:
            true_gap = NormalDist(gap, math.hypot(self.map_error, RULE_ERROR * self.scale))
            blocked, passes = true_gap.cdf(0.0), 1 - true_gap.cdf((near + far) / 2)
        else:
            blocked, passes = float(gap < 0), ((gap > near) + (gap > far)) / 2
        name = f"#{body}"
        answers = [
            Answer("passes", f"Passes {name}", passes),
            Answer("redirected", f"Grazes {name}", 1 - passes - blocked),
            Answer("blocked", f"Runs into {name}", blocked),
        ]
        return _question(f"{flow} near {body}", edge, answers, True)

    def strike(self, flow: str, body: int, place: complex, slant: float) -> Question:
        """`slant` is the angle between the flow and the surface's normal."""
        name = f"#{body}" if body else "the wall"
        answers = [
            Answer("splits", f"Splits at {name}", 1 - SQUARE.cdf(slant)),
            Answer("turns", f"Turned by {name}", SQUARE.cdf(slant)),
        ]
        return _question(f"{flow} on {body} {place:.2f}", place, answers, self.further)

    def meeting(self, flow: str, other: str, place: complex, angle: float) -> Question:
        answers = [
            Answer("oncoming", "Flows collide", ONCOMING.cdf(angle)),
            Answer("joins", "Flows join", 1 - ONCOMING.cdf(angle)),
        ]
        return _question(f"{flow} with {other} {place:.2f}", place, answers, self.further)


def _question(key: str, place: complex, answers: list[Answer], doubtful: bool) -> Question:
    ranked = sorted(answers, key=lambda answer: -answer.prior)
    kept = [answer for answer in ranked if answer.prior >= UNLIKELY] if doubtful else ranked[:1]
    total = sum(answer.prior for answer in kept)
    return Question(key, place, tuple(one._replace(prior=one.prior / total) for one in kept))
