"""The keys, gathered from the actions that are there, so that the sheet cannot be out of date."""

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QDialog, QGridLayout, QWidget

from console.home import log_file, sessions_folder
from console.widgets.controls import STRETCH, button, column, label, row

COLUMNS = (("Picture",), ("Advice", "Time"), ("Alerts", "Window"))
GESTURES = {
    "Picture": [
        ("Wheel, drag", "Zoom and pan the picture or the tree"),
        ("Arrows", "Move through the tree"),
    ],
    "Time": [("Shift+drag", "Select a range of a replay")],
    "Window": [("Drag a tab", "Move or float its panel")],
}
DISCLAIMER = "Crossfix is an aid to a lookout. It is not type-approved."


class HelpSheet(QDialog):
    """A key stands under the accessible name of its action's owner, or else under "Window"."""

    def __init__(self, window: QWidget, legend: QWidget | None = None) -> None:
        super().__init__(window)
        self.setWindowTitle("Help")
        self.topics = _keys_by_topic(window)
        grids = [self._grid(topics) for topics in COLUMNS if self.topics.keys() & topics]
        places = label(f"Sessions: {sessions_folder()}\nLog: {log_file()}", "small", wrap=True)
        close = button("Close", self.close)
        self.setLayout(
            column(
                row(*grids, spacing=28),
                *([label("SYMBOLS", "heading"), legend] if legend else []),
                places,
                row(label(DISCLAIMER), STRETCH, close),
                margin=18,
                spacing=12,
            )
        )

    def _grid(self, topics: tuple[str, ...]) -> QGridLayout:
        grid = QGridLayout()
        grid.setHorizontalSpacing(14)
        grid.setVerticalSpacing(4)
        for topic in filter(self.topics.__contains__, topics):
            gap = "\n" * bool(grid.count())
            grid.addWidget(label(gap + topic.upper(), "heading"), grid.rowCount(), 0, 1, 2)
            for line, (key, text) in enumerate(self.topics[topic], grid.rowCount()):
                grid.addWidget(label(key, "strong"), line, 0)
                grid.addWidget(label(text), line, 1)
        grid.setRowStretch(grid.rowCount(), 1)
        return grid


def _keys_by_topic(window: QWidget) -> dict[str, list[tuple[str, str]]]:
    topics: dict[str, list[tuple[str, str]]] = {}
    known = {topic for some in COLUMNS for topic in some}
    for one in window.findChildren(QAction):
        if one.isVisible() and one.shortcuts() and isinstance(owner := one.parent(), QWidget):
            topic = owner.accessibleName() if owner.accessibleName() in known else "Window"
            key = one.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
            topics.setdefault(topic, []).append((key, one.text().rstrip("…")))
    running = "Picture" in topics
    return {topic: keys + GESTURES.get(topic, []) * running for topic, keys in topics.items()}
