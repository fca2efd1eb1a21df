"""The airflow, the evidence and the source on the map."""

import numpy as np

from console.lab.layer import PartLayer, previewed
from console.widgets import units
from console.widgets.canvas import Canvas
from console.widgets.table import Table
from console.widgets.tree import TreePanel
from core.airflow.evidence import HIGH, LOW
from core.airflow.sketches import FLOW, TREE
from core.geometry import Bools, Floats, direction, length, rotate, unit
from core.odour.view import Conclusions
from core.stations.lab import LabSnapshot
from core.stations.lab.odour import OdourView

# Lengths are metres in the paper's room.
ARROW = 0.11
TALLEST_BAR = 0.2
FAINTEST = 0.002  # a candidate less likely than this has no bar
SOURCE_INK = 5
NUMBERED = 5  # every so many candidates has its number on the map


class _OdourLayer(PartLayer[OdourView]):
    shows = OdourView

    def __init__(self, tree: TreePanel) -> None:
        self._tree = tree

    def _leaf(self, found: Conclusions, snapshot: LabSnapshot) -> int:
        return found.leaves.get(previewed(self._tree, snapshot, TREE) or "", found.best)


class AirflowLayer(_OdourLayer):
    name, ink, depth = "Airflow", FLOW, 32
    hint = "The chosen airflow: its flows, and its sectors of circling air"

    def draw(self, canvas: Canvas, view: OdourView, snapshot: LabSnapshot) -> None:
        for number, place in enumerate(view.conclusions.obstacles, 1):
            canvas.text(canvas.camera.to_screen(place), f"#{number}", "text", 12)
        if previewed(self._tree, snapshot, TREE) is None:
            canvas.painter.setOpacity(0.5)
            for tree in (tree for tree in snapshot.trees if tree.name == TREE):
                canvas.sketch(tree.branch(tree.best)[-1].sketch)
            canvas.painter.setOpacity(1.0)


class FeedLayer(_OdourLayer):
    name, ink, depth, visible = "Sector graph", "text", 84, False
    hint = "Which sector's air reaches which"

    def draw(self, canvas: Canvas, view: OdourView, snapshot: LabSnapshot) -> None:
        found = view.conclusions
        graph = found.graphs[self._leaf(found, snapshot)]
        for edge in graph.feeds:
            start, end = np.array([graph.eyes[sector] for sector in edge])
            step = (end - start) / max(float(length(end - start)), 1e-9) * ARROW * found.scale
            aside = rotate(step, np.pi / 2) / 4
            canvas.line([start + step + aside, end - step + aside], self.ink, 1.5, True, arrow=True)
        for number, eye in enumerate(graph.eyes):
            canvas.text(canvas.camera.to_screen(eye), f"S{number + 1}", self.ink, 14)


class WindLayer(_OdourLayer):
    name, ink, depth, visible = "Corrected wind", "muted", 22, False
    hint = "The chosen airflow, as the measured wind has corrected it"

    def draw(self, canvas: Canvas, view: OdourView, snapshot: LabSnapshot) -> None:
        found = view.conclusions
        places, wind = found.wind[:, :2], found.wind[:, 2:]
        sizes = 1.4 * ARROW * found.scale * np.sqrt(length(wind).clip(max=1))
        _arrows(canvas, places, unit(direction(wind)) * sizes[:, None], self.ink, 1.0)


class EvidenceLayer(_OdourLayer):
    name, ink, depth = "Evidence", "good", 85
    hint = (
        "Measured wind that speaks for the airflow in view, or against it (ringed). "
        "What it predicted and the vane did not bear out is thin and grey."
    )

    def describe(self, view: OdourView, snapshot: LabSnapshot) -> str:
        supports, against, _ = self._kinds(view.conclusions, snapshot)
        return f"{supports.sum()} for, {against.sum()} against"

    def draw(self, canvas: Canvas, view: OdourView, snapshot: LabSnapshot) -> None:
        found = view.conclusions
        places, arrows = found.evidence.places, unit(found.evidence.predicted) * ARROW * found.scale
        supports, against, unobserved = self._kinds(found, snapshot)
        _arrows(canvas, places[unobserved], arrows[unobserved], "muted", 1.0)
        _arrows(canvas, places[supports], arrows[supports], "good", 1.6)
        _arrows(canvas, places[against], arrows[against], "warning", 1.6)
        for place in places[against]:
            canvas.circle(place, 4)
        if previewed(self._tree, snapshot, TREE) is not None:
            names, kinds = ("FOR", "AGAINST", "NOT OBSERVED"), (supports, against, unobserved)
            rows = [(name, str(kind.sum())) for name, kind in zip(names, kinds, strict=True)]
            canvas.readouts("top right", rows, 13)

    def _kinds(self, found: Conclusions, snapshot: LabSnapshot) -> tuple[Bools, Bools, Bools]:
        observed = found.evidence.observed
        bearing = found.evidence.conditionals[:, self._leaf(found, snapshot)]
        return (
            observed & (bearing == HIGH),
            observed & (bearing == LOW),
            ~observed & (bearing == HIGH),
        )


class StopLayer(_OdourLayer):
    name, ink, depth = "Stops and targets", "text", 44
    hint = "A dot at each stop that was made, and a ring at each place worth a visit"

    def draw(self, canvas: Canvas, view: OdourView, snapshot: LabSnapshot) -> None:
        found = view.conclusions
        canvas.dots(found.stops, "text", 4, 0.7)
        if view.phase != "ended":
            canvas.pen("text", 1.0)
            for target in found.targets:
                canvas.circle(target, 6)


class SourceLayer(_OdourLayer):
    name, ink, depth = "Source probability", SOURCE_INK, 82
    hint = (
        "A bar stands on each numbered stretch of wall, as high as the root of its probability. "
        "The circle round the likeliest place is dashed until the source counts as found."
    )

    def __init__(self, tree: TreePanel, table: Table) -> None:
        super().__init__(tree)
        self._table = table

    def click(self, point: Floats, reach: float, snapshot: LabSnapshot) -> bool:
        if (view := snapshot.view(OdourView)) is None:
            return False
        gaps = length(view.conclusions.candidates.places - point)
        self._table.select(int(gaps.argmin()) if gaps.min() < reach else None)
        return self._table.selected is not None

    def draw(self, canvas: Canvas, view: OdourView, snapshot: LabSnapshot) -> None:
        found = view.conclusions
        candidates, finding = found.candidates, found.finding
        heights = np.sqrt(finding.probabilities)[:, None] * TALLEST_BAR * found.scale
        for row in np.flatnonzero(finding.probabilities > FAINTEST).tolist():
            foot, rise = candidates.stretches[row], heights[row] * candidates.normals[row]
            canvas.area([*foot, *(foot[::-1] + rise)], self.ink, 0.75)
        for row in range(NUMBERED - 1, candidates.outer, NUMBERED):
            behind = canvas.camera.toward(direction(candidates.normals[row])) * -11
            pixel = canvas.camera.to_screen(candidates.stretches[row, 1]) + behind
            canvas.text(pixel, str(row + 1), size=10)
        for row in range(len(heights)):
            if row == self._table.selected:
                canvas.line(candidates.stretches[row], "text", 4.0)
                text = f"{row + 1}: {units.percent(finding.probabilities[row])}"
                canvas.label(candidates.places[row], text, "text", 16)
        if finding.confidence > 0.5:
            canvas.pen(self.ink, 2.0, dashed=bool(found.doubt))
            canvas.circle(finding.source, finding.reach * canvas.camera.scale)
            canvas.spot(finding.source, "text")


def _arrows(canvas: Canvas, middles: Floats, vectors: Floats, ink: str, width: float) -> None:
    tips = middles + vectors / 2
    tails = [middles - vectors / 2, *(tips - rotate(vectors, turn) / 3 for turn in (-0.5, 0.5))]
    canvas.segments(np.array(tails), tips, ink, width)
