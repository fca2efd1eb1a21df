"""The panel of the world model: the query box, the objects, corrections and the count."""

import math
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QLineEdit

from console.lab.numbers import number
from console.runtime.setup import KNOWLEDGE, change_packets
from console.widgets import units
from console.widgets.controls import STRETCH, column, label, row
from console.widgets.files import ask_open
from console.widgets.panel import Desk, Panel
from console.widgets.plots import Series, TimePlot
from console.widgets.table import Column, Table, TableRow
from core.errors import InputError
from core.stations.lab import LabSnapshot
from core.stations.lab.station import SENSOR_TIMEOUT
from core.world.census import Answer, Place, WorldObject
from core.world.model import WorldView
from devices.knowledge import built_in

MOST_PLACES = 4
PLOTTED = 60.0  # s
FROM_FILE = "From a file…"
COLUMNS = (
    Column("Object"),
    Column("x m", "−0.000"),
    Column("y m", "−0.000"),
    Column("Exists", ">99%", "Probability, summed over all hypotheses"),
    Column("State", "merged", "Merged: one detection covers it and another object"),
)


def fresh(world: WorldView, snapshot: LabSnapshot) -> bool:
    return snapshot.time - world.time <= SENSOR_TIMEOUT


def chance(probability: float) -> str:
    """Nothing that a detector says is certain."""
    return units.percent(min(probability, 0.999))


class ObjectPanel(Panel[LabSnapshot]):
    title = "Objects"
    changed = Signal()  # the question or the selection

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self._world: WorldView | None = None
        self._now = 0.0
        self.question = QLineEdit(clearButtonEnabled=True)
        self.question.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.question.setAccessibleName("Question")
        self.question.setToolTip("Ask by class, colour, shape or number, such as: red cup")
        self.knowledge = QComboBox()
        self.knowledge.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.knowledge.setToolTip(
            "The knowledge base: how each class of object looks and behaves. "
            "Choose a file again after editing it."
        )
        self.knowledge.setMinimumWidth(160)
        self.knowledge.addItems([*built_in(), FROM_FILE])
        self.answer, self.details = label(wrap=True), label(role="muted", wrap=True)
        self.note = label(role="muted", wrap=True)
        self.table = Table(COLUMNS, "No object yet. One appears after a few detections.")
        self.plot = TimePlot(
            "Count over time (s)",
            [Series("detections", "muted", dots=True), Series("objects", "accent")],
        )
        self.plot.setFixedHeight(120)
        above = column(self.question, self.answer, margin=8, spacing=6)
        knowledge = row(label("Knowledge base", "muted"), self.knowledge, STRETCH)
        below = column(self.details, self.note, self.plot, knowledge, margin=8, spacing=4)
        self.setLayout(layout := column(above, self.table, below, spacing=0))
        layout.setStretch(1, 1)
        self.question.textChanged.connect(self._update)
        self.question.returnPressed.connect(self.question.clearFocus)
        self.table.chosen.connect(self._update)
        self.knowledge.textActivated.connect(self._choose)

    def wanted(self, snapshot: LabSnapshot) -> bool:
        return snapshot.view(WorldView) is not None

    def ask(self, world: WorldView) -> Answer:
        question = self.question.text()
        return world.census.where(question) if question.strip() else Answer()

    def select(self, key: int | None) -> None:
        self.table.select(key)
        self._update()

    def refresh(self, snapshot: LabSnapshot) -> None:
        world = self._world = snapshot.view(WorldView)
        if world is None:
            return
        live, self._now = fresh(world, snapshot), snapshot.time
        self.table.show_rows([_row(one, live) for one in world.objects])
        example = next((one.label for one in world.objects), "red cup")
        self.question.setPlaceholderText(f"Ask: where is the {example}?")
        self.note.setVisible(bool(world.notes))
        if world.notes:
            last = world.notes[-1]
            self.note.setText(f"{last.text} ({units.duration(snapshot.time - last.time_s)} ago)")
        times, expected, detected = world.counts[world.counts[:, 0] > world.time - PLOTTED].T
        ago = times - snapshot.time
        self.plot.show_series((ago, detected), (ago, expected))
        if not self.knowledge.view().isVisible():
            self.knowledge.setPlaceholderText(world.knowledge)
            self.knowledge.setCurrentIndex(self.knowledge.findText(world.knowledge))
        self._update()

    def _update(self) -> None:
        if (world := self._world) is None:
            return
        answer = self.ask(world)
        lines = [_place(place) for place in answer.places[:MOST_PLACES]]
        if more := len(answer.places[MOST_PLACES:]):
            lines.append(f"and {more} more on the map")
        self.answer.tell("\n".join(lines) or answer.remark)
        chosen = (one for one in world.objects if one.number == self.table.selected)
        self.details.tell(next((_details(one, self._now) for one in chosen), ""))
        self.changed.emit()

    def _choose(self, name: str) -> None:
        if name == FROM_FILE:
            ask_open(self, "Knowledge base", "TOML (*.toml)", lambda paths: self._adopt(paths[0]))
        else:
            self._adopt(name)

    def _adopt(self, name: Path | str) -> None:
        try:
            for packet in change_packets({KNOWLEDGE: str(name)}):
                self._desk.post(packet)
        except InputError as error:
            self._desk.notify(str(error))


def _metres(value: float) -> str:
    return number(value, 3 if abs(value) < 10 else 2 if abs(value) < 100 else 0)


def _row(one: WorldObject, live: bool) -> TableRow:
    in_sight = live and one.detection is not None
    state = one.state if in_sight or one.detection is None else "unseen"
    cells = (
        one.name,
        *map(_metres, one.position),
        chance(one.probability),
        state,
    )
    return TableRow(one.number, cells, "text" if in_sight else "muted")


def _details(one: WorldObject, now: float) -> str:
    parts = [f"{value} {chance(sure)}" for value, sure in one.predicates.values()]
    parts += [f"position ±{math.sqrt(one.covariance.max()):.2g} m"]
    parts += [f"size {_metres(one.size)} m"] if one.size else []
    parts += [f"height {_metres(one.height)} m"] if one.height is not None else []
    parts += [f"{math.hypot(*one.velocity):.2f} m/s", f"seen {units.duration(now - one.seen)} ago"]
    return " · ".join(part.replace(" ", "\N{NO-BREAK SPACE}") for part in parts)


def _place(place: Place) -> str:
    where = f"anywhere in the {place.region}"
    if place.position is not None:
        where = f"at ({', '.join(map(_metres, place.position))})"
    return f"{chance(place.probability)}  {place.name} {where}"
