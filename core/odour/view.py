"""What a search shows, and what it reports."""

from typing import Any, NamedTuple

import msgspec
import numpy as np
import shapely

from core.airflow.evidence import Evidence
from core.geometry import Floats, Point
from core.odour.candidates import Candidates
from core.odour.reasoning import Finding
from core.odour.search import Search

ARROW_STRIDE = 2  # cells between the arrows of the estimated wind


class SectorGraph(NamedTuple):
    """Sector number n has the eye `eyes[n - 1]`; `feeds` holds pairs of rows (from, to)."""

    eyes: tuple[Point, ...]
    feeds: tuple[tuple[int, int], ...]


class Conclusions(msgspec.Struct, frozen=True):
    """The state of a search after an update."""

    scale: float
    obstacles: Floats  # (n, 2): the middle of each, in the order of their numbers
    candidates: Candidates
    finding: Finding
    doubt: str  # why the source does not count as found; empty if it does
    inlets: dict[str, float]
    evidence: Evidence
    leaves: dict[str, int]  # for each node of the tree, the leaf that is shown for it
    best: int
    graphs: tuple[SectorGraph, ...]  # by leaf
    targets: Floats  # (n, 2)
    stops: Floats  # (n, 2)
    wind: Floats  # (n, 4): x, y and the estimated wind in units of the inlet's speed

    @classmethod
    def of(cls, search: Search) -> "Conclusions":
        belief, reasoning, mesh = search.belief, search.reasoning, search.space.mesh
        cells = mesh.cell_at[1::ARROW_STRIDE, 1::ARROW_STRIDE].ravel()
        return cls(
            search.space.scale,
            shapely.get_coordinates(shapely.centroid(search.space.rings))[1:],
            search.candidates,
            reasoning.finding,
            reasoning.doubt(),
            belief.inlets(),
            belief.evidence,
            {node.key: belief.likeliest(node) for node in search.tree.nodes},
            belief.best,
            tuple(
                SectorGraph(tuple(sector.centre for sector in airflow.sectors), airflow.feeds)
                for airflow in search.tree.airflows
            ),
            reasoning.targets,
            search.journal.places(),
            np.hstack([mesh.centres, reasoning.wind.in_cells])[cells[mesh.air[cells]]],
        )

    def ranking(self) -> list[int]:
        """The rows of the candidates, the likeliest first."""
        return list(np.argsort(-self.finding.probabilities, kind="stable").tolist())

    def verdict(self) -> str:
        x, y = self.finding.source
        if self.doubt:
            return f"Not resolved: {self.doubt}"
        return f"Source found at ({x:.2f}, {y:.2f}), candidate {self.ranking()[0] + 1}"

    def report(self) -> dict[str, Any]:
        """The entries of odour.json. `source` is the best guess even where it is not resolved."""
        return {
            "resolved": not self.doubt,
            "verdict": self.verdict(),
            "inlet": next(iter(self.inlets), None),
            "inlets": {name: round(chance, 6) for name, chance in self.inlets.items()},
            "source": [round(value, 3) for value in self.finding.source],
            "confidence": round(self.finding.confidence, 6),
            "within_m": round(self.finding.reach, 3),
            "stops": len(self.stops),
            "candidates": [
                {
                    "number": row + 1,
                    "position": self.candidates.places[row].round(3).tolist(),
                    "probability": round(float(self.finding.probabilities[row]), 6),
                }
                for row in self.ranking()
            ],
        }
