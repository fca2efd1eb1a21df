"""The state of the search, its controls, and the candidates in order."""

from console.widgets import units
from console.widgets.controls import button, column, label, row
from console.widgets.panel import Desk, Panel
from console.widgets.table import Column, Table, TableRow
from core.decisions import Accept
from core.stations.lab import LabSnapshot
from core.stations.lab.odour import OdourView, RestartSearch, ResumeSearch

COLUMNS = (
    Column("Candidate"),
    Column("x m", "-000.00"),
    Column("y m", "-000.00"),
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
        inlets = ", ".join(
            f"{name} ({units.percent(chance)})" for name, chance in found.inlets.items()
        )
        limit = snapshot.settings.odour.detection_limit
        gas = (
            units.BLANK
            if view.gas is None
            else f"{view.gas:.3g}"
            if view.gas >= limit
            else f"< {limit:g}"
        )
        self.status.setText(view.status)
        self.facts.setText(
            f"Inlet {inlets or 'none'} · source within {found.finding.reach:.2f} m: "
            f"{units.percent(found.finding.confidence)}\n"
            f"Driven {view.travelled:.1f} m · stops {len(found.stops)} · gas {gas}"
        )
        self._whole = offered[-1].id if offered and view.phase == "offered" else None
        drives = self._desk.source.mode != "replay"
        self.accept_all.setEnabled(drives and self._whole is not None)
        self.resume.setEnabled(drives and view.phase in ("paused", "ended"))
        self.restart.setEnabled(drives)
        places, chances = found.candidates.places, found.finding.probabilities
        self.table.show_rows(
            [
                TableRow(
                    one,
                    (
                        str(one + 1),
                        f"{places[one, 0]:.2f}",
                        f"{places[one, 1]:.2f}",
                        units.percent(chances[one]),
                    ),
                )
                for one in found.ranking()
            ]
        )

    def _accept_all(self) -> None:
        if self._whole is not None:
            self._desk.send(Accept(self._whole))
