"""The radar's controls. They show what the radar reports, and not what it was asked."""

import math
import time
from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QGridLayout, QSlider, QSpinBox, QWidget

from console.widgets.controls import STRETCH, button, column, label, row
from console.widgets.units import BLANK, scale
from core.geometry import NAUTICAL_MILE
from core.messages.marine import (
    Level,
    LevelName,
    ModeName,
    RadarCommand,
    RadarState,
    Sector,
    SetBlanking,
    SetLevel,
    SetMode,
    SetRange,
    SetTransmit,
)
from core.stations.bridge.radar import RadarView

RANGES = (
    *(50, 75, 100, 250, 500, 750, 1000),
    *(miles * NAUTICAL_MILE for miles in (0.75, 1, 1.5, 2, 3, 4, 6, 8, 12, 16, 24, 36)),
)
ANSWER_TIME = 1.5  # s for which a control that was just moved waits for the radar's report
_MODES: dict[ModeName, tuple[str, ...]] = {
    "interference": ("Off", "Low", "Medium", "High"),
    "doppler": ("Off", "On", "Approaching"),
}
_LEVELS: tuple[LevelName, ...] = ("gain", "sea", "rain")
Send = Callable[[RadarCommand], None]


class _Slider(QSlider):
    def wheelEvent(self, event: QWheelEvent) -> None:
        """The wheel scrolls the panel, and never moves a control that it passes over."""
        event.ignore()


class _Choice(QComboBox):
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class _Degrees(QSpinBox):
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class LevelControl:
    def __init__(self, name: LevelName, send: Send) -> None:
        self.slider = _Slider(Qt.Orientation.Horizontal)
        self.slider.setRange(0, 100)
        self.slider.setTracking(False)
        self.slider.setMinimumHeight(28)
        self.slider.setAccessibleName(name.title())
        self.reading, self.auto = label(), QCheckBox("Auto")
        self.reading.setFixedWidth(30)
        self.reading.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._name, self._send = name, send
        self._trims = False  # moving the slider trims the automatic level, as a HALO's sea does
        self.slider.valueChanged.connect(lambda: self._ask(self._trims and self.auto.isChecked()))
        self.auto.clicked.connect(self._ask)

    def show(self, level: Level | None, halo: bool, settled: bool) -> None:
        self._trims = halo and self._name == "sea"
        value = round(100 * level.share) if level else 0
        words = f"{value - 50:+d}" if level and level.auto and self._trims else str(value)
        self.reading.setText(words if level else BLANK)
        if settled and not self.slider.isSliderDown():
            self.auto.setChecked(level is not None and level.auto)
            self.slider.blockSignals(True)
            self.slider.setValue(value)
            self.slider.blockSignals(False)

    def _ask(self, auto: bool) -> None:
        self.auto.setChecked(auto)
        self._send(SetLevel(self._name, Level(self.slider.value() / 100, auto)))


class SectorControl(QWidget):
    def __init__(self, number: int, send: Send) -> None:
        super().__init__()
        self.on, self.start, self.end = QCheckBox(f"Blank {number + 1}"), _Degrees(), _Degrees()
        self.setToolTip("No transmission here. Degrees clockwise from the bow.")

        def ask() -> None:
            sector = Sector(self.on.isChecked(), self.start.value(), self.end.value())
            send(SetBlanking(number, sector))

        for box in (self.start, self.end):
            box.setRange(0, 359)
            box.setWrapping(True)
            box.setSuffix("°")
            box.setKeyboardTracking(False)
            box.valueChanged.connect(ask)
        self.on.clicked.connect(ask)
        self.setLayout(row(self.on, STRETCH, self.start, label("to", "muted"), self.end))

    def show_sector(self, sector: Sector) -> None:
        self.on.setChecked(sector.on)
        for box, degrees in ((self.start, sector.start), (self.end, sector.end)):
            if box.value() != round(degrees) % 360:
                box.blockSignals(True)
                box.setValue(round(degrees) % 360)
                box.blockSignals(False)


class RadarControls(QWidget):
    def __init__(self, send: Send) -> None:
        super().__init__()
        self._send, self._asked = send, -math.inf
        self._state = RadarState()
        self.heading, self.remark = label(role="strong"), label(role="muted", wrap=True)
        self.problem = label(role="problem", wrap=True)
        self.standby = button("Standby", lambda: self._power(False))
        self.transmit = button("Transmit", lambda: self._power(True))
        self.range = _Choice()
        self.range.addItems([_range_words(metres) for metres in RANGES])
        self.range.setMaxVisibleItems(len(RANGES))
        self.range.activated.connect(lambda index: self._ask(SetRange(RANGES[index])))
        self.levels = {name: LevelControl(name, self._ask) for name in _LEVELS}
        self.modes = {name: self._mode(name) for name in _MODES}
        self.sectors = [SectorControl(number, self._ask) for number in range(4)]
        self._doppler_label = label("Doppler", "muted")
        self._knobs = QWidget()
        self._knobs.setLayout(column(self._grid(), *self.sectors, spacing=4))
        for one in (self.standby, self.transmit):
            one.setCheckable(True)
        top = row(self.heading, STRETCH, self.standby, self.transmit)
        self.setLayout(column(top, self.problem, self.remark, self._knobs, spacing=4))

    def refresh(self, view: RadarView | None, locked: str) -> None:
        """`locked` says why the controls cannot be used, if they cannot."""
        state = self._state = view.state if view and view.state else RadarState()
        model = "Radar" if state.model == "unknown" else state.model
        self.heading.setText(f"{model}: {state.power or 'no report'}")
        loss = f"{view.lost:,} of {view.lost + view.spokes:,} spokes lost." if view else ""
        self.remark.tell(f"{loss * bool(view and view.spokes)} {locked}".strip())
        self._show_power()
        self.standby.setEnabled(not locked)  # a radar that we cannot hear may still hear us
        self.transmit.setEnabled(not locked and state.power is not None)
        self._knobs.setEnabled(not locked)
        self._knobs.setVisible(state.range is not None)
        settled = time.monotonic() - self._asked > ANSWER_TIME
        for name, control in self.levels.items():
            control.show(getattr(state, name), state.halo, settled)
        for doppler in (self._doppler_label, self.modes["doppler"]):
            doppler.setVisible(state.doppler is not None)
        used = max((number for number, one in enumerate(state.blanked, 1) if one.on), default=0)
        for number, sector in enumerate(self.sectors):  # those in use, and one to spare
            sector.setVisible(number < min(used + 1, len(state.blanked)))
        if settled:
            self._show_choices(state)

    def _show_choices(self, state: RadarState) -> None:
        words = BLANK if state.range is None else _range_words(state.range)
        self.range.setPlaceholderText(words)
        indices = {self.range: self.range.findText(words)}
        for name, box in self.modes.items():
            indices[box] = -1 if getattr(state, name) is None else getattr(state, name)
        for box, index in indices.items():
            if not box.view().isVisible():
                box.setCurrentIndex(index)
        for control, sector in zip(self.sectors, state.blanked, strict=False):
            control.show_sector(sector)

    def _show_power(self) -> None:
        self.standby.setChecked(self._state.power == "standby")
        self.transmit.setChecked(self._state.power in ("starting", "transmit"))

    def _power(self, on: bool) -> None:
        self._show_power()
        self._send(SetTransmit(on))

    def _ask(self, command: RadarCommand) -> None:
        self._asked = time.monotonic()
        self._send(command)

    def _mode(self, name: ModeName) -> _Choice:
        box = _Choice()
        box.addItems(_MODES[name])
        box.setAccessibleName(name.title())
        box.activated.connect(lambda index: self._ask(SetMode(name, index)))
        return box

    def _grid(self) -> QGridLayout:
        grid = QGridLayout()
        grid.setVerticalSpacing(4)
        grid.setColumnStretch(1, 1)
        grid.addWidget(label("Range", "muted"), 0, 0)
        grid.addWidget(self.range, 0, 1, 1, 3)
        for line, (name, level) in enumerate(self.levels.items(), 1):
            cells = (label(name.title(), "muted"), level.slider, level.reading, level.auto)
            for place, cell in enumerate(cells[: 3 if name == "rain" else 4]):
                grid.addWidget(cell, line, place)
        modes = row(self.modes["interference"], self._doppler_label, self.modes["doppler"])
        modes.setStretch(0, 1)
        grid.addWidget(label("Interference", "muted"), 4, 0)
        grid.addLayout(modes, 4, 1, 1, 3)
        grid.setHorizontalSpacing(10)
        return grid


def _range_words(metres: float) -> str:
    return scale(metres, miles=metres > 1000)
