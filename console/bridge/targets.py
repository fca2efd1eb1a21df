"""The target table, and the selected target's model probabilities."""

from console.bridge.display import Display
from console.widgets import units
from console.widgets.controls import column, label
from console.widgets.panel import Panel
from console.widgets.plots import Bars
from console.widgets.table import Column, Table, TableRow
from core.geometry import KNOT, direction, length
from core.stations.bridge import BridgeSnapshot
from core.vessels import MODELS, OwnShip, Target, closest_approach

MODEL_NAMES = {"CV": "Straight (CV)", "CTRV": "Turning (CTRV)", "CA": "Accelerating (CA)"}
LONGEST_TCPA = 6000.0  # s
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

    def __init__(self, display: Display) -> None:
        super().__init__()
        self._display = display
        self.table = Table(
            COLUMNS, "No target yet. An echo becomes one after a few turns of the antenna."
        )
        self.table.chosen.connect(display.select)
        self.detail = label(role="muted")
        self.models = Bars(len(MODELS))
        self.setLayout(
            column(self.table, column(self.detail, self.models, margin=8, spacing=4), spacing=0)
        )

    def refresh(self, snapshot: BridgeSnapshot) -> None:
        listed = [target for target in snapshot.targets if target.status != "acquiring"]
        listed.sort(key=lambda target: (target.id not in snapshot.dangerous, target.id))
        self.table.selected = self._display.selected
        self.table.show_rows(
            [self._row(snapshot.own, one, one.id in snapshot.dangerous) for one in listed]
        )
        target = next((one for one in snapshot.targets if one.id == self._display.selected), None)
        self.models.setVisible(target is not None and target.by_radar)
        if target is None:
            self.detail.setText("Click a target to see how it moves.")
            return
        self.detail.setText(
            f"Target {target.id} {target.name}".strip() + f" · about {target.length:.0f} m long"
        )
        names = (MODEL_NAMES.get(name, name) for name in MODELS)
        self.models.show_values(list(zip(names, target.models, strict=True)))

    def _row(self, own: OwnShip, target: Target, dangerous: bool) -> TableRow:
        offset, (cpa, tcpa) = target.position - own.position, closest_approach(own, target)
        closing, moving = 0 < tcpa < LONGEST_TCPA, not target.stationary
        cells = (
            f"{target.id} {'lost' if target.status == 'lost' else target.name}",
            self._display.distance(float(length(offset))),
            units.bearing(float(direction(offset))),
            units.bearing(target.course if moving else None),
            f"{target.speed / KNOT:.1f}",
            self._display.distance(cpa) if closing else units.BLANK,
            units.duration(tcpa) if closing else units.BLANK,
        )
        ink = "alarm" if dangerous else "muted" if target.status == "lost" else "text"
        return TableRow(target.id, cells, ink)
