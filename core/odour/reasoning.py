"""What the two ways of reasoning about the odour have in common."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.spatial.distance import cdist

from core.airflow.belief import AirflowBelief
from core.airflow.evidence import telling_places
from core.airflow.field import Field
from core.geometry import Floats, Point
from core.odour.candidates import Candidates
from core.odour.stops import Stops, Visit, nearest_visit

TIE_BREAK = "Tell two airflows apart"
REGION = 0.35  # m in the paper's room: the source is found when it is known to within this


@dataclass(frozen=True, eq=False)
class Finding:
    """Where the source is thought to be. `confidence` is the probability within `reach` of it."""

    probabilities: Floats  # of the candidates
    source: Point
    reach: float
    confidence: float

    @classmethod
    def of(cls, candidates: Candidates, probabilities: Floats, scale: float) -> "Finding":
        places, reach = candidates.places, REGION * scale
        gaps = cdist(places, places)
        mode = (np.exp(-((2 * gaps / reach) ** 2) / 2) @ probabilities).argmax()
        weights = probabilities * (gaps[mode] <= reach)
        source = weights @ places / weights.sum()
        x, y = source.tolist()
        return cls(
            probabilities,
            (x, y),
            reach,
            float(probabilities @ (cdist([source], places)[0] <= reach)),
        )


class Reasoning(Protocol):
    """The conclusions from all readings so far."""

    finding: Finding
    wind: Field  # the best estimate of the wind
    targets: Floats  # (n, 2), the places most worth a visit

    def next_visit(self, stops: Stops) -> Visit | None:
        """None when there is nowhere left worth going."""

    def doubt(self) -> str:
        """Why the source does not count as found; empty if it does."""


def tie_break(belief: AirflowBelief, rival: int, stops: Stops) -> Visit | None:
    """A visit to where the best hypothesis and another differ."""
    airflows = belief.tree.airflows
    places = telling_places(airflows[belief.best], airflows[rival])
    return nearest_visit(stops, places, TIE_BREAK)
