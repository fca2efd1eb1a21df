"""Our odour reasoning: a posterior over candidates, and each stop by expected information."""

import cmath

import numpy as np

from core.airflow.belief import AirflowBelief
from core.airflow.field import Field
from core.airflow.space import as_points
from core.geometry import Floats, length
from core.odour.candidates import Candidates
from core.odour.gaslog import Smelt
from core.odour.plumes import Plumes
from core.odour.reasoning import Finding, tie_break
from core.odour.stops import Stops, Visit, best_sniff
from core.settings.odour import OdourSettings

STOP_COST = 0.5  # m of travel in the paper's room that a stop is worth
CHECKED = 0.3  # m in the paper's room round the source, which are sniffed before the end
PEAK = 0.85  # of the highest reading anywhere, which the readings at the source must reach
STANDS_OUT = 1.08  # times the median reading, likewise
DETECTED = 3.0  # times the detection limit, likewise
SHOWN = 5


class Informed:
    def __init__(
        self,
        belief: AirflowBelief,
        winds: dict[int, Field],
        weights: Floats,
        candidates: Candidates,
        smelt: Smelt,
        settings: OdourSettings,
    ) -> None:
        """`winds` holds the corrected wind of the leading hypotheses, in the order of `weights`."""
        self._belief, self._candidates, self._smelt = belief, candidates, smelt
        self._settings, self._scale = settings, belief.tree.space.scale
        self._plumes = Plumes(list(winds.values()), weights, candidates, smelt, settings)
        self.wind = winds[belief.best]
        self.finding = Finding.of(candidates, self._plumes.probabilities, self._scale)
        self.targets = candidates.places[
            np.argsort(-self._plumes.information(candidates.places))[:SHOWN]
        ]

    def next_visit(self, stops: Stops) -> Visit | None:
        if visit := self._feel_duct(stops):
            return visit
        stands, ways, noses = stops.beside(self._candidates)
        if self.finding.confidence >= self._settings.confidence and len(self._smelt.values):
            # A steady concentration peaks only at its source, so the model can be checked there.
            peak = self._smelt.places[self._smelt.values.argmax()]
            for place in (self.finding.source, peak):
                around = length(self._candidates.places - place) <= CHECKED * self._scale
                if visit := best_sniff(around / (1 + ways), stands, noses, "Check"):
                    return visit
            if not self.doubt():
                return self._settle_inlet(stops)
        worth = (self._plumes.information(noses) + 1e-9) / (ways + STOP_COST * self._scale)
        return best_sniff(worth, stands, noses)

    def doubt(self) -> str:
        values = self._smelt.values
        there = values[length(self._smelt.places - self.finding.source) <= self.finding.reach]
        if values.max(initial=0) < DETECTED * self._settings.detection_limit:
            return "no gas has been smelt"
        if self.finding.confidence < self._settings.confidence:
            return "the readings fit more than one place"
        if there.max(initial=0) < max(PEAK * values.max(), STANDS_OUT * float(np.median(values))):
            return "the gas does not peak at the likeliest place"
        return ""

    def _feel_duct(self, stops: Stops) -> Visit | None:
        """Everything else depends on the ducts' directions, and one stop settles one of them."""
        ducts = self._belief.undecided()
        mouths = np.array([duct.middle + duct.inward * duct.width for duct in ducts], complex)
        stands, ways = stops.near(as_points(mouths))
        if not np.isfinite(ways).any():
            return None
        duct, (x, y) = ducts[ways.argmin()], stands[ways.argmin()].tolist()
        return Visit((x, y), cmath.phase(-duct.inward), f"Feel the wind at duct {duct.name}")

    def _settle_inlet(self, stops: Stops) -> Visit | None:
        belief, leaves = self._belief, self._belief.tree.leaves
        others = belief.probabilities * [
            leaf.inlets != leaves[belief.best].inlets for leaf in leaves
        ]
        if others.sum() <= 1 - self._settings.confidence:
            return None
        return tie_break(belief, int(others.argmax()), stops)
