"""The tree as the window shows it."""

from collections.abc import Mapping

import numpy as np

from core.airflow.belief import AirflowBelief
from core.airflow.evidence import HIGH, LOW
from core.airflow.model import Airflow
from core.airflow.tree import Node
from core.hypotheses import Hypothesis, HypothesisTree, Verdict
from core.sketch import Area, Ink, Line, Shape, Sketch

TREE = "Airflow"
FLOW: Ink = "text"
CLOCKWISE, ANTICLOCKWISE = 1, 3  # the inks of sectors


def sketch(airflow: Airflow) -> Sketch:
    """The walls, the sectors with their layers, and the traced flows, the faster the wider."""
    shapes: list[Shape] = [
        Line(np.array(ring.coords), "muted", 1.0) for ring in airflow.space.rings
    ]
    for sector in airflow.sectors:
        ink = CLOCKWISE if sector.clockwise else ANTICLOCKWISE
        shapes.append(Area(sector.boundary, ink, 0.12))
        shapes += [Line(layer, ink, 1.0, arrow=True) for layer in sector.layers]
    for flow in airflow.flows:
        shapes.append(Line(flow.points, FLOW, 1 + 2 * float(flow.speeds[0]), arrow=True))
    return tuple(shapes)


def publish(
    belief: AirflowBelief, sketches: list[Sketch], verdicts: Mapping[str, Verdict]
) -> HypothesisTree:
    """`sketches` has one for each leaf. A node above the leaves shows the likeliest below it."""
    nodes = []
    for node in belief.tree.nodes:
        leaf = belief.likeliest(node)
        nodes.append(
            Hypothesis(
                node.key,
                node.parent.key if node.parent else None,
                node.label,
                float(belief.probabilities[node.leaves].sum()),
                _explain(belief, node, leaf),
                sketches[leaf],
                verdict=verdicts.get(node.key),
            )
        )
    return HypothesisTree(TREE, tuple(nodes), belief.tree.leaves[belief.best].key, thumbnails=True)


def _explain(belief: AirflowBelief, node: Node, leaf: int) -> str:
    bearing = belief.evidence.conditionals[belief.evidence.observed, leaf]
    airflow = belief.tree.airflows[leaf]
    sentences = [f"Prior {node.prior:.0%}."]
    if node.place is not None:
        sentences.append(f"Decided near ({node.place.real:.1f}, {node.place.imag:.1f}).")
    if node.children:
        sentences.append(f"The likeliest of its {len(node.leaves)} airflows is shown.")
    sentences += [f"The jet {flow.fate}." for flow in airflow.flows[:1] if len(airflow.inlets) == 1]
    if node.leaves == [belief.best] and belief.probabilities.argmax() != belief.best:
        sentences.append("It is chosen because its branch is the likelier at every fork.")
    sentences.append(f"Sectors: {len(airflow.sectors)}.")
    sentences.append(
        f"Evidence observed: {(bearing == HIGH).sum()} for, {(bearing == LOW).sum()} against."
    )
    return " ".join(sentences)
