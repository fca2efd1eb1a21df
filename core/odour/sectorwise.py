"""The paper's odour reasoning: visit the best hypothesis's targets, name the sector that holds the
source, and look for the step in concentration along that sector's walls."""

import numpy as np
import shapely
from scipy.spatial.distance import cdist
from scipy.special import softmax

from core.airflow.belief import AirflowBelief
from core.airflow.model import Airflow
from core.geometry import Floats, Ints, direction, length, unit
from core.odour.candidates import Candidates
from core.odour.gaslog import Smelt
from core.odour.reasoning import Finding, tie_break
from core.odour.stops import Stops, Visit, best_sniff, nearest_visit
from core.settings.odour import OdourSettings

# Lengths are metres in the paper's room.
AT_TARGET = 0.3  # within which readings belong to a target
AT_WALL = 0.12  # within which readings belong to a candidate
UPWIND = 0.1  # from the peak to the source
SCATTER = 0.15  # of the source about that place
LEVEL_ERROR = 0.5  # of a sector's log concentration
FAINT = 0.05  # share of the highest level, below which levels are alike
MOST_TIE_BREAKS = 6
STRIDE = 2  # candidates from one sniff to the next


class Sectorwise:
    def __init__(
        self,
        belief: AirflowBelief,
        candidates: Candidates,
        smelt: Smelt,
        settings: OdourSettings,
        tie_breaks: int,
    ) -> None:
        self._belief, self._candidates, self._tie_breaks = belief, candidates, tie_breaks
        airflow = belief.tree.airflows[belief.best]
        scale = airflow.space.scale
        self.wind, self.targets = airflow.field, _targets(airflow)
        self._gassy = smelt.values.max(initial=0) > settings.detection_limit

        chances, owners = _sector_chances(airflow, smelt), _owners(airflow, candidates)
        self._suspects = owners == max(np.unique(owners), key=lambda sector: chances[sector])
        probabilities = chances[owners] / np.bincount(owners)[owners]
        near = cdist(candidates.places, smelt.places) <= AT_WALL * scale
        sniffed = np.where(near, smelt.values, 0).max(axis=1, initial=0) * self._suspects
        self._stepped = bool(sniffed.any())
        if self._stepped:
            peak = candidates.places[sniffed.argmax()]
            source = peak - UPWIND * scale * unit(direction(self.wind.at(peak[None])[0]))
            probabilities = softmax(
                -((length(candidates.places - source) / (SCATTER * scale)) ** 2) / 2
            )
        self.finding = Finding.of(candidates, probabilities / probabilities.sum(), scale)

    def next_visit(self, stops: Stops) -> Visit | None:
        if visit := nearest_visit(stops, self.targets, "Measure at a target"):
            return visit
        rival = self._belief.rival()
        if (
            rival is not None
            and self._tie_breaks < MOST_TIE_BREAKS
            and (visit := tie_break(self._belief, rival, stops))
        ):
            return visit
        stands, ways, noses = stops.beside(self._candidates)
        wanted = self._suspects & (np.arange(len(ways)) % STRIDE == 0)
        return best_sniff(wanted / (1 + ways), stands, noses)

    def doubt(self) -> str:
        if not self._gassy:
            return "no gas has been smelt"
        return "" if self._stepped else "only the sector is known"


def _targets(airflow: Airflow) -> Floats:
    """The eye of each sector, and the middle of each jet."""
    jets = [flow.points[len(flow.points) // 2] for flow in airflow.flows if flow.ages[0] == 0]
    return np.array([sector.centre for sector in airflow.sectors] + jets).reshape(-1, 2)


def _owners(airflow: Airflow, candidates: Candidates) -> Ints:
    """The sector that each candidate borders."""
    areas = np.array([sector.area for sector in airflow.sectors] or [airflow.space.floor])
    return np.asarray(
        shapely.distance(areas[:, None], shapely.points(candidates.places)).argmin(axis=0)
    )


def _sector_chances(airflow: Airflow, smelt: Smelt) -> Floats:
    """How well the levels at the sectors' eyes fit a source in each sector, given what it feeds."""
    eyes = np.array([sector.centre for sector in airflow.sectors]).reshape(-1, 2)
    near = cdist(eyes, smelt.places) <= AT_TARGET * airflow.space.scale
    seen = near.any(axis=1)
    if not seen.any():
        return np.ones(max(len(eyes), 1))
    levels = near[seen] @ smelt.values / near[seen].sum(axis=1)
    misfit = _relative(airflow.shares[:, seen]) - _relative(levels)
    return np.asarray(softmax(-(misfit**2).sum(axis=1) / (2 * LEVEL_ERROR**2))).clip(min=1e-12)


def _relative(levels: Floats) -> Floats:
    return np.asarray(np.log(levels / levels.max(axis=-1, keepdims=True).clip(min=1e-12) + FAINT))
