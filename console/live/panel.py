"""The Devices panel: the radar's controls, the output to a plotter, and the state of each link."""

from typing import Any

from PySide6.QtWidgets import QCheckBox

from console.live.links_table import link_row, links_table
from console.live.monitor import MonitorDialog
from console.live.radar_controls import RadarControls
from console.widgets.controls import STRETCH, action, button, column, label, row, scrolled
from console.widgets.files import save_text
from console.widgets.panel import Desk, Panel
from console.widgets.table import ROW_HEIGHT
from console.widgets.workspace import Workspace
from core.messages.marine import SwitchOutput
from core.stations.base import Snapshot
from core.stations.bridge import BridgeSnapshot
from core.stations.bridge.relay import waypoints
from devices.gpx import route_text
from devices.links.source import LiveSource


class DevicesPanel(Panel[Snapshot]):
    title = "Devices"

    def __init__(self, workspace: Workspace[Any]) -> None:
        super().__init__()
        self._desk: Desk = workspace.desk
        self._view, self._live = workspace.view, workspace.desk.source.mode == "live"
        self.radar = RadarControls(self._desk.send)
        self.output = QCheckBox("Send tracks and the accepted path as NMEA")
        self.output.clicked.connect(lambda on: self._desk.send(SwitchOutput(on)))
        self.links, self.detail = links_table(""), label(role="muted", wrap=True)
        self.raw = button("Raw data…", self._show_monitor)
        foot = row(self.detail, self.raw)
        foot.setStretch(0, 1)
        sheet = column(self.radar, self.output, self.links, foot, STRETCH, margin=10)
        self.setLayout(column(scrolled(sheet)))
        self.raw.setVisible(self._live)
        if self._desk.source.workspace == "bridge":
            save = action(self, "Save the accepted path as GPX…", self._ask_gpx)
            workspace.menu_actions.append(save)

    def wanted(self, snapshot: Snapshot) -> bool:
        reported = isinstance(snapshot, BridgeSnapshot) and snapshot.radar is not None
        return self._live or reported or bool(snapshot.links)

    def refresh(self, snapshot: Snapshot) -> None:
        links, bridge = snapshot.links, snapshot if isinstance(snapshot, BridgeSnapshot) else None
        radar = next((one for one in links if one.kind == "radar"), None)
        self.radar.setVisible(bool(bridge and (radar or bridge.radar)))
        self.output.setVisible(bool(bridge and links))
        if bridge:
            locked = "Listening only." * bool(radar and not radar.sends)
            self.radar.refresh(bridge.radar, locked if self._live else "As recorded.")
            self.radar.problem.tell(
                radar.text if radar and radar.state in ("silent", "down") else ""
            )
            takers = ", ".join(one.name for one in links if one.kind == "nmea" and one.sends)
            self.output.setChecked(bridge.output)
            self.output.setEnabled(self._live and bool(takers))
            self.output.setToolTip(f"To {takers}" if takers else "Add an NMEA output in Connect…")
        self.links.setVisible(bool(links))
        self.links.setFixedHeight(ROW_HEIGHT * (len(links) + 1) + 4)
        self.links.show_rows([link_row(one.name, one.name, one) for one in links])
        chosen = (one.text for one in links if one.name == self.links.selected)
        self.detail.setText(next(chosen, "Choose a device to see its link." * bool(links)))

    def _show_monitor(self) -> None:
        if isinstance(self._desk.source, LiveSource):
            MonitorDialog(self, self._desk.source.monitor).show()

    def _ask_gpx(self) -> None:
        snapshot = self._view.snapshot
        if snapshot is None or snapshot.decision.accepted is None or snapshot.frame is None:
            self._desk.notify("There is no accepted path with a position to save.")
            return
        accepted = snapshot.decision.accepted
        text = route_text(accepted.advice, waypoints(accepted.path, snapshot.frame))
        save_text(self, "the path", "Routes (*.gpx)", "path.gpx", text, self._desk.notify)
