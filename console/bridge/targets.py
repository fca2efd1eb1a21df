"""The target table, and the selected target's model probabilities."""

import math
from collections.abc import Callable

from console.bridge.display import Display
from console.widgets import units
from console.widgets.controls import button, column, label, row
from console.widgets.panel import Desk, Panel
from console.widgets.plots import Bars
from console.widgets.table import Column, Table, TableRow
from core.geometry import KNOT
from core.stations.bridge import BridgeSnapshot
from core.tracking.lookout import CancelTarget
from core.vessels import MODELS, OwnShip, Target, closest_approach

MODEL_NAMES = {
    "CV": "Straight (CV)",
    "CTRV": "Turning (CTRV)",
    "CA": "Accelerating (CA)",
    "Still": "At rest",
}
LONGEST_TCPA = 3600.0  # s
OLD_NEWS = 10.0  # s
COLUMNS = (
    Column("Target"),
    Column("Range", "0.00 NM"),
    Column("Brg", "000°", "Bearing"),
    Column("Crs", "000°", "Course"),
    Column("kn", "00.0", "Speed"),
    Column("CPA", "0.00 NM", "Closest point of approach"),
    Column("TCPA", "00:00", "Minutes and seconds to the closest point of approach"),
)


class TargetsPanel(Panel[BridgeSnapshot]):
    title = "Targets"

    def __init__(self, desk: Desk, display: Display, history: Callable[[], None]) -> None:
        super().__init__()
        self._desk, self._display = desk, display
        self.table = Table(
            COLUMNS, "No target yet. An echo becomes one after a few turns of the antenna."
        )
        self.table.chosen.connect(display.select)
        self.detail = label(role="muted", wrap=True)
        self.history = button("History", history, hint="Plot its motion (H)")
        self.drop = button("Cancel", self.cancel, hint="Stop tracking it (Del)")
        heading = row(self.detail, self.history, self.drop, spacing=6)
        heading.setStretch(0, 1)
        self.models = Bars(len(MODELS))
        self.setLayout(
            column(self.table, column(heading, self.models, margin=8, spacing=4), spacing=0)
        )

    def cancel(self) -> None:
        self._desk.send(CancelTarget(self._display.selected))

    def refresh(self, snapshot: BridgeSnapshot) -> None:
        listed = [target for target in snapshot.targets if target.status != "acquiring"]
        listed.sort(key=lambda target: _urgency(snapshot, target))
        self.table.selected = self._display.selected
        self.table.show_rows(
            [self._row(snapshot.own, one, one.id in snapshot.dangerous) for one in listed]
        )
        target = self._display.target(snapshot)
        self.history.setVisible(target is not None)
        self.drop.setVisible(target is not None and target.mmsi is None)
        self.models.setVisible(target is not None and target.by_radar)
        if target is None:
            self.detail.setText("Click a target to see how it moves." * bool(listed))
            return
        self.detail.setText(_details(target))
        names = (MODEL_NAMES[name] for name in MODELS)
        self.models.show_values(list(zip(names, target.models, strict=True)))

    def _row(self, own: OwnShip, target: Target, dangerous: bool) -> TableRow:
        (east, north), (cpa, tcpa) = (
            (target.position - own.position).tolist(),
            closest_approach(own, target),
        )
        closing, moving = 0 < tcpa < LONGEST_TCPA, not target.stationary
        cells = (
            f"{target.id} lost" if target.status == "lost" else target.title,
            self._display.distance(math.hypot(east, north)),
            units.bearing(math.atan2(north, east)),
            units.bearing(target.course if moving else None),
            f"{target.speed / KNOT:.1f}",
            self._display.distance(cpa) if closing else units.BLANK,
            units.duration(tcpa) if closing else units.BLANK,
        )
        ink = "alarm" if dangerous else "muted" if target.status == "lost" else "text"
        return TableRow(target.id, cells, ink)


def _urgency(snapshot: BridgeSnapshot, target: Target) -> tuple[bool, bool, float]:
    """Dangers first, then whatever moves, each by range."""
    distance = math.dist(target.position.tolist(), snapshot.own.position.tolist())
    return target.id not in snapshot.dangerous, target.stationary, distance


def _details(target: Target) -> str:
    facts = [f"Target {target.title}"]
    if target.mmsi is not None:
        facts.append(f"{'radar and ' * target.by_radar}AIS {target.mmsi:09}")
    if target.length:
        facts.append(f"{'about ' * (target.mmsi is None)}{target.length:.0f} m long")
    if target.status == "acquiring":
        facts.append("being acquired")
    elif target.unseen > OLD_NEWS:
        facts.append(f"last seen {units.duration(target.unseen)} ago")
    return " · ".join(facts)
