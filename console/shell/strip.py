"""The status strip: what kind of run this is, whether it is recorded, and each sensor's health."""

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QAction, QHelpEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QMenu, QToolButton, QToolTip, QWidget

from console.widgets.controls import ICON, action, label, row, set_role, tip, tool_button
from console.widgets.theme import icon, set_icon, theme
from core.stations.base import Health
from devices.packets import Source

_LOOKS = {"ok": ("check", "good"), "stale": ("warning", "warning"), "absent": ("minus", "muted")}
_ICON, _GAP = 16, 14  # pixels


class SensorRow(QWidget):
    """The title on the left, giving way to the sensors on the right."""

    def __init__(self, title: str) -> None:
        super().__init__()
        self.sensors: tuple[Health, ...] = ()
        self._title = title

    def show_sensors(self, sensors: tuple[Health, ...]) -> None:
        before, self.sensors = self.sensors, sensors
        if [(one.name, one.state) for one in before] != [(one.name, one.state) for one in sensors]:
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        palette, boxes, middle = theme.palette, self._boxes(), Qt.AlignmentFlag.AlignVCenter
        with QPainter(self) as painter:
            room = int(boxes[0].left() if boxes else self.width()) - _GAP
            title = self.fontMetrics().elidedText(self._title, Qt.TextElideMode.ElideMiddle, room)
            painter.drawText(self.rect(), middle, title)
            for sensor, box in zip(self.sensors, boxes, strict=True):
                shape, ink = _LOOKS[sensor.state]
                icon(shape, ink).paint(
                    painter, int(box.left()), (self.height() - _ICON) // 2, _ICON, _ICON
                )
                painter.setPen(palette.colour("muted" if sensor.state == "absent" else "text"))
                painter.drawText(box.adjusted(_ICON + 4, 0, 0, 0), middle, self._words(sensor))

    def event(self, event: QEvent) -> bool:
        if not isinstance(event, QHelpEvent):
            return super().event(event)
        pairs = zip(self.sensors, self._boxes(), strict=True)
        under = (one for one, box in pairs if box.contains(QPointF(event.pos())))
        text = next(
            (f"{one.name}: {one.state}\n{one.detail}".strip() for one in under), self._title
        )
        QToolTip.showText(event.globalPos(), tip(text), self)
        return True

    @staticmethod
    def _words(sensor: Health) -> str:
        return f"{sensor.name} stale" if sensor.state == "stale" else sensor.name

    def _boxes(self) -> list[QRectF]:
        boxes, right = [], self.width()
        for sensor in reversed(self.sensors):
            width = self.fontMetrics().horizontalAdvance(self._words(sensor)) + _ICON + 4 + _GAP
            right -= width
            boxes.append(QRectF(right, 0, width, self.height()))
        return boxes[::-1]


class StatusStrip(QWidget):
    def __init__(self, source: Source, menu: QMenu, record: QAction, others: list[QAction]) -> None:
        super().__init__()
        self._mode = source.mode.upper()
        self.mode = label(self._mode, "live" if source.mode == "live" else "badge")
        self.mode.setFixedHeight(26)
        self.sensors = SensorRow(source.title)
        self.record = tool_button(record, with_text=True)
        self.record.setMinimumWidth(self.fontMetrics().horizontalAdvance("Not recording") + 48)
        self.menu = QToolButton()
        self.menu.setIconSize(ICON)
        self.menu.setToolTip("Menu (F10)")
        self.menu.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.menu.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.menu.setMenu(menu)
        set_icon(self.menu, "menu")
        action(self, "Menu", self.menu.showMenu, "F10")
        layout = row(
            self.menu, self.mode, self.sensors, self.record, *map(tool_button, others), margin=3
        )
        layout.setStretch(2, 1)
        self.setLayout(layout)
        set_role(self, "bar")

    def show_altered(self, altered: bool) -> None:
        """Whether a replay has other settings than were recorded."""
        self.mode.setText(self._mode + " · OTHER SETTINGS" * altered)
