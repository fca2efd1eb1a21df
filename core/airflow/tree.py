"""The hypothesis tree of section III: roots for the ducts' directions, branches for the doubts."""

import heapq
import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from core.airflow.model import Airflow
from core.airflow.questions import Doubts, Question
from core.airflow.rules import Flow, Tracer
from core.airflow.space import Space
from core.geometry import Floats

TIE = 1e-9


@dataclass(eq=False)
class Node:
    """A root, or an answer to the question that its parent left open."""

    key: str
    label: str
    prior: float
    inlets: frozenset[int]
    answers: dict[str, str] = field(default_factory=dict)
    parent: "Node | None" = None
    place: complex | None = None  # where the question arose
    children: list["Node"] = field(default_factory=list)
    leaves: list[int] = field(default_factory=list)  # those at or below it, by number


class AirflowTree:
    """At most `most` leaves. The likeliest leaf branches first, and a question that finds no room
    keeps its likeliest answer. Leaf m is `leaves[m]`, with the airflow `airflows[m]`."""

    def __init__(self, space: Space, doubts: Doubts, most: int) -> None:
        self.space, self._doubts = space, doubts
        choices = list(itertools.islice(_inlet_sets(space), most + 1))
        self.roots_left_out = len(choices) > most
        choices = choices[:most] or [frozenset()]
        self.roots = [self._root(inlets, 1 / len(choices)) for inlets in choices]
        flows = self._grow(most)
        self.nodes = [node for root in self.roots for node in _descend(root)]
        self.leaves = [node for node in self.nodes if not node.children]
        self.airflows = [Airflow(space, leaf.inlets, flows[leaf.key]) for leaf in self.leaves]
        self.priors = np.array([leaf.prior for leaf in self.leaves])
        for number, leaf in enumerate(self.leaves):
            node: Node | None = leaf
            while node is not None:
                node.leaves.append(number)
                node = node.parent

    def best(self, probabilities: Floats) -> int:
        """The leaf reached by always taking the child whose leaves sum to most."""
        choices = self.roots
        while True:
            node = max(choices, key=lambda node: round(probabilities[node.leaves].sum() / TIE))
            if not node.children:
                return node.leaves[0]
            choices = node.children

    def _root(self, inlets: frozenset[int], prior: float) -> Node:
        ducts = self.space.openings
        entering = ", ".join(ducts[number].name for number in sorted(inlets))
        label = f"In at {entering}" if inlets else "Still air"
        return Node(f"in {sorted(inlets)}", label, prior, inlets)

    def _grow(self, most: int) -> dict[str, tuple[Flow, ...]]:
        flows: dict[str, tuple[Flow, ...]] = {}
        asked: dict[str, list[Question]] = {}
        waiting: list[tuple[float, str, Node, Question]] = []

        def trace(node: Node, same_as: Node | None = None) -> None:
            if same_as is None:
                tracer = Tracer(self.space, node.inlets, self._doubts, node.answers)
                flows[node.key], asked[node.key] = tracer.flows(), tracer.asked
            else:
                flows[node.key], asked[node.key] = flows[same_as.key], asked[same_as.key]
            for question in [one for one in asked[node.key] if one.key not in node.answers][:1]:
                heapq.heappush(waiting, (-node.prior, node.key, node, question))

        for root in self.roots:
            trace(root)
        count = len(self.roots)
        while waiting:
            *_, node, question = heapq.heappop(waiting)
            if count + len(question.answers) - 1 > most:
                continue
            count += len(question.answers) - 1
            for answer in question.answers:
                key, prior = f"{node.key}/{answer.key}", node.prior * answer.prior
                answers = node.answers | {question.key: answer.key}
                child = Node(key, answer.text, prior, node.inlets, answers, node, question.place)
                node.children.append(child)
                trace(child, same_as=node if answer is question.answers[0] else None)
        return flows


def _inlet_sets(space: Space) -> Iterator[frozenset[int]]:
    """Each choice of inlets that leaves an outlet and respects the map; fewest inlets first."""
    known = frozenset(n for n, duct in enumerate(space.openings) if duct.role == "inlet")
    unknown = [n for n, duct in enumerate(space.openings) if duct.role is None]
    for count in range(len(unknown) + 1):
        for chosen in itertools.combinations(unknown, count):
            if 0 < len(known) + count < len(space.openings):
                yield known | frozenset(chosen)


def _descend(node: Node) -> Iterator[Node]:
    yield node
    for child in node.children:
        yield from _descend(child)
