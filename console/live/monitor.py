"""The raw data monitor."""

from datetime import datetime

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QDialog, QLineEdit, QPlainTextEdit, QWidget

from console.widgets.controls import button, column, row
from devices.links.monitor import KEPT, Line, Monitor

PERIOD = 200  # ms


class MonitorDialog(QDialog):
    """It is not modal. While it is paused the lines hold still, and can be filtered and copied."""

    def __init__(self, parent: QWidget, monitor: Monitor) -> None:
        super().__init__(parent)
        self.setWindowTitle("Raw data")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._monitor, self._latest = monitor, 0
        self._lines: list[str] = []
        self.text = QPlainTextEdit(readOnly=True, maximumBlockCount=KEPT)
        self.text.setPlaceholderText("What the devices send, and are sent, appears here.")
        self.text.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.text.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.filter = QLineEdit(placeholderText="Only lines with, say, HDT or GPS or sent")
        self.filter.setClearButtonEnabled(True)
        self.filter.textChanged.connect(self._refilter)
        self.pause = button("Pause", self._take)
        self.pause.setCheckable(True)
        controls = row(self.filter, self.pause, button("Close", self.close))
        self.setLayout(column(self.text, controls, margin=12))
        self.resize(860, 380)
        timer = QTimer(self, interval=PERIOD)
        timer.timeout.connect(self._take)
        timer.start()

    def _take(self) -> None:
        if not self.pause.isChecked() and (new := self._monitor.after(self._latest)):
            self._latest, lines = new[-1].number, [_words(line) for line in new]
            self._lines = (self._lines + lines)[-KEPT:]
            self._append(lines)

    def _refilter(self) -> None:
        self.text.clear()
        self._append(self._lines)

    def _append(self, lines: list[str]) -> None:
        words = self.filter.text().lower().split()
        if kept := [line for line in lines if all(word in line.lower() for word in words)]:
            across = self.text.horizontalScrollBar().value()
            self.text.appendPlainText("\n".join(kept))
            self.text.horizontalScrollBar().setValue(across)


def _words(line: Line) -> str:
    clock = datetime.fromtimestamp(line.time).time().isoformat("milliseconds")
    return f"{clock} {line.device:<8} {'sent' if line.sent else '':<4} {line.text}"
