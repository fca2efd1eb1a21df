"""A line for the operator, which goes by itself and takes no click."""

from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtWidgets import QWidget

from console.widgets.controls import Label

LIFE = 9000  # ms
WIDEST, PADDING, LIFT = 560, 44, 52  # pixels


class Toast(Label):
    def __init__(self, window: QWidget) -> None:
        super().__init__(role="toast", wrap=True)
        self.setParent(window)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.hide()
        self._timer = QTimer(self, singleShot=True, interval=LIFE)
        self._timer.timeout.connect(self.hide)

    def tell(self, text: str) -> None:
        super().tell(text)
        self.raise_()
        self._timer.start()

    def place_over(self, widget: QWidget) -> None:
        """Near its foot, in the middle."""
        width = min(
            WIDEST, widget.width(), self.fontMetrics().size(0, self.text()).width() + PADDING
        )
        height = self.heightForWidth(width)
        corner = QPoint((widget.width() - width) // 2, widget.height() - height - LIFT)
        self.move(widget.mapTo(self.window(), corner))
        self.resize(width, height)
