"""The display's options, the learnt shore's file, and the calibration that AIS suggests."""

import math
from functools import partial
from pathlib import Path

import shapely
from PySide6.QtWidgets import QComboBox, QGridLayout

from console.bridge.display import OPTIONS, Display
from console.widgets.controls import STRETCH, button, column, label, row, scrolled
from console.widgets.files import ask_open, save_text
from console.widgets.panel import Desk, Panel
from core.errors import InputError
from core.messages.base import Configure
from core.messages.maps import Chart
from core.stations.bridge import BridgeSnapshot
from core.stations.bridge.shores import LoadShore, as_chart
from devices.geojson import chart_text, read_map

SHORE_FILES = "Shorelines (*.geojson *.json *.gz)"
ALIGNED = (math.radians(0.3), 0.005)  # a lesser error of bearing and of range is not worth mending


class OptionsPanel(Panel[BridgeSnapshot]):
    title = "Options"

    def __init__(self, desk: Desk, display: Display) -> None:
        super().__init__()
        self._desk, self._display = desk, display
        self._snapshot: BridgeSnapshot | None = None
        self.boxes = {option: QComboBox() for option in OPTIONS}
        grid = QGridLayout()
        for index, (option, box) in enumerate(self.boxes.items()):
            box.addItems(option.choices)
            box.setAccessibleName(option.title)
            box.textActivated.connect(partial(display.choose, option))
            grid.addWidget(label(option.title, "muted"), index // 2, index % 2 * 2)
            grid.addWidget(box, index // 2, index % 2 * 2 + 1)
        grid.setColumnStretch(1, 1)
        grid.setColumnStretch(3, 1)
        self.save = button("Save…", self._ask_save)
        self.load = button("Load…", self._ask_load)
        self.forget = button("Forget", lambda: desk.send(LoadShore()))
        self.advice = label(wrap=True)
        self.apply = button("Apply", self._calibrate, hint="Change the radar's calibration so")
        shore = row(self.save, self.load, self.forget)
        calibration = row(self.advice, self.apply)
        calibration.setStretch(0, 1)
        parts = (
            *(label("DISPLAY", "heading"), grid),
            *(label("\nLEARNT SHORE", "heading"), shore),
            *(label("\nCALIBRATION", "heading"), calibration),
        )
        self.setLayout(column(scrolled(column(*parts, STRETCH, margin=10))))

    def refresh(self, snapshot: BridgeSnapshot) -> None:
        self._snapshot = snapshot
        for option, box in self.boxes.items():
            if not box.view().isVisible():
                box.setCurrentText(self._display.chosen(option))
        for needs_land in (self.save, self.forget):
            needs_land.setEnabled(snapshot.learnt_land is not None)
        found = snapshot.calibration
        off = found and (abs(found.bearing) > ALIGNED[0] or abs(found.scale - 1) > ALIGNED[1])
        self.apply.setEnabled(bool(off))
        if found is None:
            self.advice.setText("Ships seen by both radar and AIS will check the calibration.")
            return
        ships = f"{found.ships} AIS ship{'s' * (found.ships > 1)}"
        turn, stretch = -math.degrees(found.bearing), found.scale - 1
        self.advice.setText(
            f"By {ships}, bearings need {turn:+.1f}° and ranges {stretch:+.1%}."
            if off
            else f"The radar agrees with {ships}."
        )

    def _calibrate(self) -> None:
        if self._snapshot is None or (found := self._snapshot.calibration) is None:
            return
        radar = self._snapshot.settings.radar
        offset = (radar.bearing_offset - math.degrees(found.bearing) + 180) % 360 - 180
        scale = min(max(radar.range_scale * found.scale, 0.8), 1.2)
        values = {"radar.bearing_offset": round(offset, 2), "radar.range_scale": round(scale, 4)}
        self._desk.send(Configure(values))
        self.apply.setEnabled(False)

    def _ask_save(self) -> None:
        if self._snapshot is None or self._snapshot.learnt_land is None:
            return
        if self._snapshot.frame is None:
            self._desk.notify("Without position and heading the shore has no place to be saved at.")
            return
        text = chart_text(as_chart(self._snapshot.learnt_land, self._snapshot.frame))
        save_text(self, "the learnt shore", SHORE_FILES, "shore.geojson", text, self._desk.notify)

    def _ask_load(self) -> None:
        ask_open(self, "Load a learnt shore", SHORE_FILES, self._load)

    def _load(self, paths: list[Path]) -> None:
        try:
            land = shapely.union_all([_read_land(path) for path in paths])
        except InputError as error:
            self._desk.notify(str(error))
            return
        self._desk.send(LoadShore(land.wkt))
        if self._snapshot is not None and self._snapshot.frame is None:
            self._desk.notify("The shore will appear once there are a position and a heading.")


def _read_land(path: Path) -> shapely.Geometry:
    chart = read_map(path)
    if not isinstance(chart, Chart) or chart.is_water:
        raise InputError(f"{path}: not a learnt shore, whose polygons are land, in degrees")
    return chart.area
