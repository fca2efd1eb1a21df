"""One search in one room: the tree, the logs, and the conclusions drawn from them."""

from collections import deque
from dataclasses import dataclass, field

import numpy as np

from core.airflow.belief import AirflowBelief, weigh
from core.airflow.field import Field
from core.airflow.questions import Doubts
from core.airflow.space import Space
from core.airflow.tree import AirflowTree
from core.airflow.windlog import WindLog, WindMap
from core.geometry import Floats, Point
from core.hypotheses import Verdict
from core.messages.maps import Room
from core.odour.candidates import Candidates
from core.odour.gaslog import GasLog
from core.odour.informed import Informed
from core.odour.reasoning import TIE_BREAK, Reasoning
from core.odour.sectorwise import Sectorwise
from core.odour.stops import Stops, Visit, best_sniff
from core.planning.robot import Floor
from core.settings.odour import OdourSettings

LEADING = 3  # hypotheses on which gas is carried
CAUTION = 0.3  # the power to which their probabilities are raised, since all of them are rough
MOST_STOPS = 500
PERIMETERS = 2.5  # of travel, after which a search gives up unless the settings say otherwise


@dataclass
class Journal:
    """What the robot has measured and done. It outlasts a change of the map."""

    wind: WindLog = field(default_factory=WindLog)
    gas: GasLog = field(default_factory=GasLog)
    stops: deque[Visit] = field(default_factory=lambda: deque(maxlen=MOST_STOPS))
    travelled: float = 0.0
    insist: bool = False  # the operator wants one more stop, whatever the stopping rule says

    def stop(self, visit: Visit) -> None:
        """Note a stop that was made, refused or out of reach. It is not suggested again."""
        self.stops.append(visit)
        self.insist = False

    def places(self) -> Floats:
        return np.array([stop.place for stop in self.stops]).reshape(-1, 2)


class Search:
    """`belief` and `reasoning` are made anew, never changed, by each `update`."""

    def __init__(self, room: Room, settings: OdourSettings, journal: Journal) -> None:
        self.space, self.journal = Space(room), journal
        doubts = Doubts(self.space.scale, settings.map_error, settings.method == "informed")
        self.tree = AirflowTree(self.space, doubts, settings.hypotheses)
        self.candidates = Candidates.along(self.space)
        self.verdicts: dict[str, Verdict] = {}
        self._winds: dict[int, Field] = {}
        self._grown_with = _tree_settings(settings)

    def suits(self, settings: OdourSettings) -> bool:
        """Whether these settings would grow the same tree."""
        return _tree_settings(settings) == self._grown_with

    def remarks(self) -> list[str]:
        """What the operator should know about the map."""
        remarks = [
            f"Duct {name} is not in the outer wall, so its air is ignored"
            for name in self.space.stray_ducts
        ]
        if not self.tree.roots[0].inlets:
            remarks.append("Without both an inlet and an outlet the air is taken to be still")
        if self.tree.roots_left_out:
            remarks.append("Not all directions of the ducts fit in odour.hypotheses")
        return remarks

    def judge(self, key: str, verdict: Verdict | None) -> None:
        self.verdicts.pop(key, None)
        if verdict is not None and any(node.key == key for node in self.tree.nodes):
            self.verdicts[key] = verdict

    def update(self, settings: OdourSettings) -> None:
        """Weigh all readings afresh."""
        track, smelt = self.journal.wind.track(), self.journal.gas.smelt()
        self.reasoning: Reasoning
        if settings.method == "paper":
            self.belief: AirflowBelief = weigh(self.tree, track, self.verdicts)
            tie_breaks = sum(stop.purpose == TIE_BREAK for stop in self.journal.stops)
            self.reasoning = Sectorwise(self.belief, self.candidates, smelt, settings, tie_breaks)
            return
        measured = WindMap.of(track, self.space, settings.inlet_speed, settings.vane_threshold)
        self.belief = weigh(self.tree, track, self.verdicts, measured)
        leaders, weights = self._leaders()
        self._winds = {
            leaf: measured.corrected(airflow, self._winds.get(leaf, airflow.field))
            for leaf, airflow in ((leaf, self.tree.airflows[leaf]) for leaf in leaders)
        }
        self.reasoning = Informed(
            self.belief, self._winds, weights, self.candidates, smelt, settings
        )

    def next_visit(
        self, floor: Floor, position: Point, rim: float, settings: OdourSettings
    ) -> Visit | None:
        """The next stop, or None if the search is over."""
        journal = self.journal
        limit = settings.most_travel or PERIMETERS * self.space.rings[0].length
        stops = Stops(floor, position, rim, journal.places(), self.space.scale)
        if not stops or (journal.travelled >= limit and not journal.insist):
            return None
        visit = self.reasoning.next_visit(stops)
        if visit is None and journal.insist:
            stands, ways, noses = stops.beside(self.candidates)
            worth = (self.reasoning.finding.probabilities + 1e-12) / (1 + ways)
            return best_sniff(worth, stands, noses)
        return visit

    def _leaders(self) -> tuple[list[int], Floats]:
        chances, best = self.belief.probabilities, self.belief.best
        others = [
            leaf
            for leaf in np.argsort(-chances, kind="stable").tolist()
            if leaf != best and chances[leaf] > 0
        ]
        leaders = [best, *others][:LEADING]
        weights = chances[leaders] ** CAUTION
        return leaders, weights / weights.sum()


def _tree_settings(settings: OdourSettings) -> tuple[object, ...]:
    return settings.method, settings.map_error, settings.hypotheses
