"""Each device with the state and the rates of its link."""

from console.widgets.table import Column, Table, TableRow
from console.widgets.units import BLANK
from core.links import LinkReport

_STATES = {"opening": "Opening", "up": "Connected", "silent": "Silent", "down": "Down"}


def links_table(empty: str) -> Table:
    columns = [
        Column("Device"),
        Column("State", "Not connected"),
        Column("Messages", "9999.9/s", "Lines or datagrams received"),
        Column("Data", "9999.9 kB/s"),
    ]
    return Table(columns, empty)


def link_row(key: int | str, name: str, report: LinkReport | None) -> TableRow:
    if report is None:
        return TableRow(key, (name, "Not connected", BLANK, BLANK))
    rates = f"{report.messages:.1f}/s", f"{report.octets / 1000:.1f} kB/s"
    faulty = report.state in ("silent", "down")
    ink = "good" if report.state == "up" else "text"
    return TableRow(key, (name, _STATES[report.state], *rates), ink, bold=faulty)
