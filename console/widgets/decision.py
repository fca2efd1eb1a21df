"""A suggested path: its advice with Accept and Reject, and its line on the map."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QFontMetrics, QResizeEvent
from PySide6.QtWidgets import QWidget

from console.widgets.canvas import Canvas
from console.widgets.controls import STRETCH, action, button, column, label, row, set_role, tip
from console.widgets.panel import Desk
from console.widgets.plan import Layer
from console.widgets.units import unbroken
from core.decisions import Accept, DecisionView, Reject, Stop, Suggestion
from core.stations.base import Snapshot

ADVICE_LINES = 4
ADVICE_SIZES = (15, 13, 11)  # pixels; advice is shown in the largest that fits
BUTTON_HEIGHT = 40


class DecisionPanel(QWidget):
    """`shown` is the suggestion on screen, which is exactly what Accept applies to.

    A workspace may add widgets of its own to `top` and `extras`, and reword `idle`.
    """

    changed = Signal()

    def __init__(self, desk: Desk, idle: str, stop_text: str) -> None:
        super().__init__()
        self.idle = idle
        self.decision = DecisionView()
        self._desk = desk
        self._choice = 0
        self.heading = label(role="heading")
        self.advice = label(wrap=True)
        self.advice.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.advice.setFixedHeight(ADVICE_LINES * self.fontMetrics().lineSpacing() + 2)
        self._accept = action(self, "Accept the suggested path", self._accept_shown, "Ctrl+Return")
        self._reject = action(
            self, "Reject the suggestion", lambda: desk.send(Reject()), "Ctrl+Backspace"
        )
        self._next = action(self, "Show the next alternative", self._show_next, "O")
        self.stop_action = action(
            self, "Give up the accepted path and stop", lambda: desk.send(Stop())
        )
        self.accept = button("Accept", self._accept.trigger, "primary", self._accept.toolTip())
        self.reject = button("Reject", self._reject.trigger, hint=self._reject.toolTip())
        self.stop = button(stop_text, self.stop_action.trigger, "stop")
        self.other = button("", self._next.trigger, "small", self._next.toolTip())
        for one in (self.accept, self.reject, self.stop):
            one.setFixedHeight(BUTTON_HEIGHT)
        self.heading.setFixedHeight(26)
        self.extras = column(spacing=4)
        self.top = row(self.heading, STRETCH, self.other)
        buttons = row(self.accept, self.reject, self.stop)
        self.setLayout(column(self.top, self.advice, self.extras, buttons, margin=10, spacing=6))
        self.setAccessibleName("Advice")
        set_role(self, "bar")
        self._show()

    @property
    def shown(self) -> Suggestion | None:
        offered = self.decision.offered
        return offered[min(self._choice, len(offered) - 1)] if offered else None

    def refresh(self, snapshot: Snapshot) -> None:
        self.decision = snapshot.decision
        self._choice = self._choice if self.decision.offered else 0
        self._show()

    def _show(self) -> None:
        shown, accepted, offered = self.shown, self.decision.accepted, self.decision.offered
        if shown is not None:
            heading = "SUGGESTED PATH" if shown.safe else "NO SAFE PATH: THE LEAST BAD"
        else:
            heading = "FOLLOWING THE ACCEPTED PATH" if accepted else "NO SUGGESTION"
        self.heading.setText(heading)
        subject = shown or accepted
        text = subject.advice if subject else self.idle
        set_role(self.advice, "muted" if subject is None else "" if subject.safe else "problem")
        if text != self.advice.text():
            self.advice.setText(text)
            self.advice.setToolTip(tip(text))
            self._fit_advice()
        for control in (self.accept, self.reject, self._accept, self._reject):
            control.setEnabled(shown is not None)
        self._next.setEnabled(len(offered) > 1)
        self.other.setVisible(len(offered) > 1)
        self.other.setText(f"Option {min(self._choice + 1, len(offered))} of {len(offered)}")

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_advice()

    def _fit_advice(self) -> None:
        font, room = self.font(), self.advice.contentsRect().adjusted(0, 0, -4, 0)
        idle = self.shown is None and self.decision.accepted is None
        for size in ADVICE_SIZES[idle:]:
            font.setPixelSize(size)
            wrapped = QFontMetrics(font).boundingRect(
                room, Qt.TextFlag.TextWordWrap, unbroken(self.advice.text())
            )
            if wrapped.height() <= room.height():
                break
        if self.advice.styleSheet() != (style := f"font-size: {size}px;"):
            self.advice.setStyleSheet(style)  # a font of its own would go with the palette

    def _accept_shown(self) -> None:
        if self.shown is not None:
            self._desk.send(Accept(self.shown.id))

    def _show_next(self) -> None:
        self._choice = (self._choice + 1) % max(len(self.decision.offered), 1)
        self._show()
        self.changed.emit()


class PathLayer(Layer[Snapshot]):
    """The accepted path is solid, the one on offer dashed, and its alternatives faint."""

    ink = "good"
    depth = 60

    def __init__(self, panel: DecisionPanel) -> None:
        self._panel = panel

    def paint(self, canvas: Canvas, snapshot: Snapshot) -> None:
        decision, shown = snapshot.decision, self._panel.shown
        for other in decision.offered:
            if other is not shown:
                canvas.line(other.path.points, "muted", 1.0, dashed=True)
        if decision.accepted is not None:
            canvas.line(decision.accepted.path.points, "good", 3.0, arrow=True)
        if shown is not None:
            ink = "accent" if shown.safe else "warning"
            canvas.line(shown.path.points, ink, 2.5, dashed=True, arrow=True)
