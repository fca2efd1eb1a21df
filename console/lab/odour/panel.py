"""The state of the search, its controls, and the candidates in order."""

from console.lab.numbers import number
from console.widgets import units
from console.widgets.controls import button, column, label, row
from console.widgets.panel import Desk, Panel
from console.widgets.table import Column, Table, TableRow
from core.decisions import Accept
from core.odour.view import Conclusions
from core.stations.lab import LabSnapshot
from core.stations.lab.odour import OdourView, RestartSearch, ResumeSearch

COLUMNS = (
    Column("Candidate", hint="A stretch of wall. Every fifth has its number on the map."),
    Column("x m", "−000.00"),
    Column("y m", "−000.00"),
    Column("Probability", "Probability  ", "That the source is on this stretch of wall"),
)


class SearchPanel(Panel[LabSnapshot]):
    title = "Odour"

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self._whole: int | None = None  # the offer that accepts the whole search
        self.status, self.facts = label(role="strong", wrap=True), label(role="muted", wrap=True)
        self.status.setMinimumHeight(2 * self.status.fontMetrics().height())
        self.table = Table(COLUMNS, "")
        self.accept_all = button(
            "Accept all legs",
            self._accept_all,
            hint="The robot drives the whole search by itself, until you press Stop",
        )
        self.resume = button(
            "Go on", lambda: desk.send(ResumeSearch()), hint="Suggest one more leg"
        )
        self.restart = button(
            "Start over", lambda: desk.send(RestartSearch()), hint="Forget all readings"
        )
        buttons = row(self.accept_all, self.resume, self.restart)
        self.setLayout(
            column(column(self.status, self.facts, buttons, margin=10), self.table, spacing=0)
        )

    def wanted(self, snapshot: LabSnapshot) -> bool:
        return snapshot.view(OdourView) is not None

    def refresh(self, snapshot: LabSnapshot) -> None:
        if (view := snapshot.view(OdourView)) is None:
            return
        found, offered = view.conclusions, snapshot.decision.offered
        self.status.setText(view.status)
        self.facts.setText(_facts(view, snapshot.settings.odour.detection_limit))
        self._whole = offered[-1].id if offered and view.phase == "offered" else None
        drives = self._desk.source.mode != "replay"
        self.accept_all.setEnabled(drives and self._whole is not None)
        self.resume.setEnabled(drives and view.phase in ("paused", "ended"))
        self.restart.setEnabled(drives)
        self.table.show_rows([_row(found, candidate) for candidate in found.ranking()])

    def _accept_all(self) -> None:
        if self._whole is not None:
            self._desk.send(Accept(self._whole))


def _facts(view: OdourView, detection_limit: float) -> str:
    found, finding = view.conclusions, view.conclusions.finding
    inlets = ", ".join(f"{name} ({units.percent(chance)})" for name, chance in found.inlets.items())
    gas = units.BLANK
    if view.gas is not None:
        gas = f"{view.gas:.3g}" if view.gas >= detection_limit else f"under {detection_limit:g}"
    return (
        f"Source known to {finding.reach:.2f} m: {units.percent(finding.confidence)} · "
        f"inlet: {inlets or 'none'}\n"
        f"Driven: {view.travelled:.1f} m · stops: {len(found.stops)} · gas: {gas}"
    )


def _row(found: Conclusions, candidate: int) -> TableRow:
    x, y = found.candidates.places[candidate]
    chance = units.percent(found.finding.probabilities[candidate])
    return TableRow(candidate, (str(candidate + 1), number(x, 2), number(y, 2), chance))
