"""The marks of the timeline as a list."""

from collections.abc import Callable, Sequence

from console.widgets import units
from console.widgets.controls import column
from console.widgets.panel import Panel
from console.widgets.table import Column, Table, TableRow
from core.messages import Mark
from core.stations.base import Snapshot

MOST_ROWS = 1000
ICONS = {
    "alarm": ("alarm", "alarm"),
    "warning": ("warning", "warning"),
    "caution": ("caution", "caution"),
    "decision": ("route", "good"),
    "bookmark": ("bookmark", "accent"),
    "note": ("file", "muted"),
}


class EventsPanel(Panel[Snapshot]):
    """The newest first. In a replay, a click goes to that moment."""

    title = "Events"

    def __init__(self, seek: Callable[[float], None]) -> None:
        super().__init__()
        self.marks: Sequence[Mark] = ()
        self.start = 0.0
        self._listed: Sequence[Mark] = ()
        columns = [Column("Time", "00 0:00:00"), Column("", " "), Column("What happened")]
        self.table = Table(columns, "Alerts, decisions and bookmarks will be listed here.", lines=2)
        self.table.chosen.connect(lambda mark: seek(mark.time_s))
        self.setLayout(column(self.table))

    def refresh(self, snapshot: Snapshot) -> None:
        if self.marks != self._listed:
            self._listed = self.marks
            rows = [
                TableRow(
                    mark,
                    (units.duration(mark.time_s - self.start), "", mark.text),
                    icon=ICONS[mark.kind],
                )
                for mark in reversed(self.marks[-MOST_ROWS:])
            ]
            self.table.show_rows(rows)
