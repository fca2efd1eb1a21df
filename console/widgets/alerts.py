"""The alerts that stand, each with a shape as well as a colour."""

from PySide6.QtCore import QRect, QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from console.widgets.controls import STRETCH, action, button, column, label, row, scrolled
from console.widgets.flash import flash_phase
from console.widgets.panel import Desk
from console.widgets.theme import icon, theme
from console.widgets.units import unbroken
from core.alerts import Acknowledge, Alert, Silence
from core.stations.base import Snapshot

MOST_HEIGHT = 132  # pixels, beyond which the list scrolls
_WRAPPED = Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextWordWrap
_TEXT_LEFT, _GAP = 38, 3


class _AlertList(QWidget):
    """A click acknowledges one alert."""

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self.alerts: tuple[Alert, ...] = ()
        self._desk = desk

    def boxes(self) -> list[QRect]:
        boxes, top = [], 0
        for alert in self.alerts:
            room = QRect(0, 0, self.width() - _TEXT_LEFT - 6, 1000)
            height = max(
                32,
                self.fontMetrics().boundingRect(room, _WRAPPED, unbroken(alert.text)).height() + 10,
            )
            boxes.append(QRect(0, top, self.width(), height))
            top += height + _GAP
        return boxes

    def paintEvent(self, event: QPaintEvent) -> None:
        palette = theme.palette
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for alert, box in zip(self.alerts, self.boxes(), strict=True):
                filled = not alert.acknowledged and (alert.level != "alarm" or flash_phase())
                painter.setPen(palette.colour(alert.level))
                painter.setBrush(palette.colour(alert.level if filled else "panel"))
                painter.drawRoundedRect(QRectF(box).adjusted(0.5, 0.5, -0.5, -0.5), 5, 5)
                painter.setBrush(palette.colour(alert.level))
                painter.drawRoundedRect(QRectF(0.5, box.top() + 0.5, 30, box.height() - 1), 5, 5)
                icon(alert.level, palette.on(alert.level)).paint(
                    painter, 5, box.center().y() - 9, 20, 20
                )
                painter.setPen(palette.on(alert.level) if filled else palette.colour("text"))
                painter.drawText(box.adjusted(_TEXT_LEFT, 0, -6, 0), _WRAPPED, unbroken(alert.text))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        for alert, box in zip(self.alerts, self.boxes(), strict=True):
            if box.contains(event.position().toPoint()):
                self._desk.send(Acknowledge(alert.key))


class AlertPanel(QWidget):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self.list = _AlertList(desk)
        self._heading = label("NO ALERTS", "heading")
        self._scroll = scrolled(self.list)
        self.setAccessibleName("Alerts")
        silence = action(self, "Silence the alarm for 30 s", lambda: desk.send(Silence()), "S")
        acknowledge = action(self, "Acknowledge all alerts", self._acknowledge, "A")
        self.silence = button("Silence", silence.trigger, hint=silence.toolTip())
        self.acknowledge = button("Acknowledge", acknowledge.trigger, hint=acknowledge.toolTip())
        self._desk = desk
        buttons = row(self._heading, STRETCH, self.silence, self.acknowledge)
        self.setLayout(column(self._scroll, buttons, margin=8, spacing=6))
        self._fit()

    @property
    def flashing(self) -> bool:
        return any(not alert.acknowledged for alert in self.list.alerts)

    def refresh(self, snapshot: Snapshot) -> None:
        self.silence.setEnabled(snapshot.sounding)
        changed, self.list.alerts = snapshot.alerts != self.list.alerts, snapshot.alerts
        self.acknowledge.setEnabled(self.flashing)
        if changed:
            count = len(snapshot.alerts)
            self._heading.setText(f"{count or 'NO'} ALERT{'' if count == 1 else 'S'}")
            self._fit()
            self.list.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def _acknowledge(self) -> None:
        """Those on screen, and no alarm that has come up since."""
        for alert in self.list.alerts:
            if not alert.acknowledged:
                self._desk.send(Acknowledge(alert.key))

    def _fit(self) -> None:
        self.list.resize(self.width() - 16, self.list.height())
        height = self.list.boxes()[-1].bottom() + 1 if self.list.alerts else 0
        self.list.setMinimumHeight(height)
        self._scroll.setFixedHeight(min(height, MOST_HEIGHT))
        self._scroll.setVisible(height > 0)
