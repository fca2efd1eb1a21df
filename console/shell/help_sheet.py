"""The keys, gathered from the actions that are there, so that the sheet cannot be out of date."""

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QDialog, QGridLayout, QWidget

from console.home import log_file, sessions_folder
from console.widgets.controls import STRETCH, button, column, label, row

GESTURES = (
    ("Wheel", "Zoom the picture or the tree"),
    ("Drag", "Pan the picture or the tree"),
    ("Arrows", "Move through the tree"),
    ("Shift+drag", "Select a range on the timeline"),
)
DISCLAIMER = "Crossfix is an aid to a lookout. It is not type-approved."


class HelpSheet(QDialog):
    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self.setWindowTitle("Keys")
        native = QKeySequence.SequenceFormat.NativeText
        actions = [
            one
            for one in window.findChildren(QAction)
            if one.isVisible() and one.shortcuts() and one.text()
        ]
        self.keys = [
            *((one.shortcut().toString(native), one.text().rstrip("…")) for one in actions),
            *GESTURES,
        ]
        grid = QGridLayout()
        grid.setHorizontalSpacing(14)
        grid.setVerticalSpacing(5)
        rows = (len(self.keys) + 1) // 2
        for number, (key, text) in enumerate(self.keys):
            side, line = divmod(number, rows)
            grid.addWidget(label(key, "strong"), line, 3 * side)
            grid.addWidget(label(text), line, 3 * side + 1)
        grid.setColumnMinimumWidth(2, 12)
        places = label(f"Sessions: {sessions_folder()}\nLog: {log_file()}", "muted", wrap=True)
        self.setLayout(
            column(
                grid,
                places,
                row(label(DISCLAIMER), STRETCH, button("Close", self.close)),
                margin=18,
                spacing=14,
            )
        )
