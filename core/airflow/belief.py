"""What the wind log makes of the tree."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from core.airflow.evidence import SAME_PLACE, Evidence, gather, posterior, reweigh
from core.airflow.space import Opening
from core.airflow.tree import AirflowTree, Node
from core.airflow.windlog import Track, WindMap
from core.geometry import Floats
from core.hypotheses import Verdict

OVERLAP = 0.25  # the power to which an evidence is raised beside the rest of the log
DECIDED = 0.002  # the doubt that may be left about the direction of a duct
TIED = 0.5  # a leaf with this share of the best one's probability is its rival


@dataclass(frozen=True, eq=False)
class AirflowBelief:
    tree: AirflowTree
    evidence: Evidence
    probabilities: Floats  # of the leaves
    best: int
    mouths: tuple[float | None, ...]  # `Track.blowing_in` for each duct

    def likeliest(self, node: Node) -> int:
        """The leaf that stands for a node: the best if that is below it, or else the likeliest."""
        if self.best in node.leaves:
            return self.best
        return node.leaves[int(self.probabilities[node.leaves].argmax())]

    def rival(self) -> int | None:
        """The leaf that is tied with the best one, if any is."""
        others = np.where(np.arange(len(self.probabilities)) == self.best, 0, self.probabilities)
        tied = others.max() >= TIED * self.probabilities[self.best]
        return int(others.argmax()) if tied else None

    def undecided(self) -> list[Opening]:
        """The ducts whose direction is in doubt, and in whose mouth the vane has not yet been."""
        ducts, chances = self.tree.space.openings, self._inlet_chances()
        return [
            duct
            for duct, chance, mouth in zip(ducts, chances, self.mouths, strict=True)
            if mouth is None and DECIDED < chance < 1 - DECIDED
        ]

    def inlets(self) -> dict[str, float]:
        """For each inlet of the best hypothesis, the probability that it is one; surest first."""
        ducts, chances = self.tree.space.openings, self._inlet_chances()
        order = sorted(self.tree.leaves[self.best].inlets, key=lambda duct: (-chances[duct], duct))
        return {ducts[duct].name: chances[duct] for duct in order}

    def _inlet_chances(self) -> list[float]:
        return [
            float(self.probabilities @ [duct in leaf.inlets for leaf in self.tree.leaves])
            for duct in range(len(self.mouths))
        ]


def weigh(
    tree: AirflowTree, track: Track, verdicts: Mapping[str, Verdict], rest: WindMap | None = None
) -> AirflowBelief:
    """The leaves' probabilities by equation 1.

    Given the wind map `rest`, the parts of the log that went into no observed evidence count as
    well, and so do readings in a duct's mouth. The evidences then count for less, since those of
    different hypotheses rest on the same readings.
    """
    evidence = gather(tree.airflows, track)
    priors = tree.priors * allowed(tree, verdicts)
    observed = evidence.conditionals[evidence.observed]
    mouths = tuple(track.blowing_in(duct) for duct in tree.space.openings)
    if rest is None:
        probabilities = posterior(priors, observed)
    else:
        gaps = cdist(tree.space.mesh.centres, evidence.places[evidence.observed])
        unused = (gaps > SAME_PLACE * tree.space.scale).all(axis=1)
        fits = [
            rest.log_likelihood(airflow.field, unused)
            + sum(mouths[duct] or 0.0 for duct in airflow.inlets)
            for airflow in tree.airflows
        ]
        probabilities = reweigh(posterior(priors, observed**OVERLAP), np.array(fits))
    return AirflowBelief(tree, evidence, probabilities, tree.best(probabilities), mouths)


def allowed(tree: AirflowTree, verdicts: Mapping[str, Verdict]) -> Floats:
    """1 for each leaf that the operator's verdicts leave standing. Where they would leave none, the
    later verdict holds."""
    standing = np.ones(len(tree.leaves))
    nodes = {node.key: node for node in tree.nodes}
    for key, verdict in reversed(list(verdicts.items())):
        below = np.isin(np.arange(len(standing)), nodes[key].leaves if key in nodes else [])
        narrowed = standing * (below == (verdict == "confirmed"))
        standing = narrowed if narrowed.any() else standing
    return standing
