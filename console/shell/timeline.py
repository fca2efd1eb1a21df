"""The timeline: transport controls, and a track with marks for alerts, decisions and bookmarks."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPolygonF
from PySide6.QtWidgets import QComboBox, QToolTip, QWidget

from console.runtime.player import Playback, Player
from console.widgets import units
from console.widgets.controls import action, label, row, set_role, tip, tool_button
from console.widgets.theme import set_icon, theme
from core.messages import Mark

SPEEDS = (0.1, 0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0)
STEPS = {"bridge": 2.5, "lab": 0.2}  # s: a turn of the antenna, or a frame or two
LEAST_SPAN = 60.0  # s shown while the end is not known
_INSET, _NEAR = 8, 6  # pixels
_TRIANGLE, _SQUARE = ((-4.5, 4), (4.5, 4), (0, -5)), ((-3, -3), (3, -3), (3, 3), (-3, 3))
MARK_LOOKS: dict[str, tuple[str, tuple[tuple[float, float], ...]]] = {
    "note": ("muted", ((-1, -4), (1, -4), (1, 4), (-1, 4))),
    "caution": ("caution", _SQUARE),
    "warning": ("warning", ((-4, -4), (4, -4), (0, 4))),
    "decision": ("good", ((0, -5), (4, 0), (0, 5), (-4, 0))),
    "bookmark": ("accent", ((-3.5, -5), (3.5, -5), (3.5, 5), (0, 2), (-3.5, 5))),
    "alarm": ("alarm", _TRIANGLE),
}


class Track(QWidget):
    """A drag seeks; with Shift it selects a range, which loops and exports."""

    sought = Signal(float)
    selected = Signal()

    def __init__(self, seekable: bool) -> None:
        super().__init__()
        self.playback: Playback | None = None
        self.marks: Sequence[Mark] = ()
        self.selection: tuple[float, float] | None = None
        self._seekable = seekable
        self._from = 0.0
        self._drawn: tuple[object, ...] = ()
        self.setMouseTracking(True)
        self.setMinimumSize(200, 36)

    @property
    def span(self) -> tuple[float, float]:
        if (playback := self.playback) is None:
            return 0.0, LEAST_SPAN
        end = (
            max(playback.time, playback.start + LEAST_SPAN)
            if playback.end is None
            else playback.end
        )
        return playback.start, max(end, playback.start + 1e-3)

    def x_of(self, moment: float) -> float:
        start, end = self.span
        return _INSET + (moment - start) / (end - start) * (self.width() - 2 * _INSET)

    def show_playback(self, playback: Playback, marks: Sequence[Mark]) -> None:
        self.playback, self.marks = playback, marks
        places = (playback.time, playback.scouted, playback.start + LEAST_SPAN)
        drawn = (len(marks), *(round(self.x_of(moment)) for moment in places))
        if drawn != self._drawn:
            self._drawn = drawn
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if (playback := self.playback) is None:
            return
        palette = theme.palette
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            if self.selection is not None:
                left, right = map(self.x_of, self.selection)
                painter.fillRect(
                    QRectF(left, 2, right - left, self.height() - 4), palette.colour("selection")
                )
            for until, ink in (
                (self.span[1], "border"),
                (playback.scouted, "faint"),
                (playback.time, "accent"),
            ):
                painter.setBrush(palette.colour(ink))
                painter.drawRoundedRect(QRectF(_INSET, 22, self.x_of(until) - _INSET, 4), 2, 2)
            if self._seekable:
                painter.drawEllipse(QPointF(self.x_of(playback.time), 24), 7, 7)
            places = {(mark.kind, round(self.x_of(mark.time_s))) for mark in self.marks}
            for kind, (ink, outline) in MARK_LOOKS.items():
                painter.setBrush(palette.colour(ink))
                shape = QPolygonF([QPointF(x, y + 10) for x, y in outline])
                for x in (x for one, x in places if one == kind):
                    painter.drawPolygon(shape.translated(x, 0))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        near = self._marks_at(event)
        self._from = near[0].time_s if near else self._moment(event)
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._select(None)
        elif self._seekable:
            self.sought.emit(self._from)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        moment = self._moment(event)
        if not event.buttons():
            lines = [
                f"{units.duration(one.time_s - self.span[0])}  {one.text}"
                for one in self._marks_at(event)[:6]
            ]
            text = "\n".join(lines) or units.duration(moment - self.span[0])
            QToolTip.showText(event.globalPosition().toPoint(), tip(text), self)
        elif self._seekable and event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._select((min(self._from, moment), max(self._from, moment)))
        elif self._seekable:
            self.sought.emit(moment)

    def set_edge(self, edge: int) -> None:
        """Move the start (0) or the end (1) of the selection to the present."""
        if self.playback is not None:
            now, (start, end) = self.playback.time, self.selection or self.span
            self._select(
                (now, end if end > now else self.span[1])
                if edge == 0
                else (start if start < now else self.span[0], now)
            )

    def _select(self, selection: tuple[float, float] | None) -> None:
        self.selection = selection if selection and selection[1] > selection[0] else None
        self.selected.emit()
        self.update()

    def _moment(self, event: QMouseEvent) -> float:
        start, end = self.span
        share = (event.position().x() - _INSET) / (self.width() - 2 * _INSET)
        return start + max(0.0, min(share, 1.0)) * (end - start)

    def _marks_at(self, event: QMouseEvent) -> list[Mark]:
        x, above = event.position().x(), event.position().y() < 18
        return [mark for mark in self.marks if above and abs(self.x_of(mark.time_s) - x) < _NEAR]


class Timeline(QWidget):
    """A replay has all the controls, a simulation those that go forwards, and a live run none."""

    def __init__(self, player: Player, bookmark: Callable[[], None]) -> None:
        super().__init__()
        self._player = player
        source = player.run.source
        step, replay = STEPS[source.workspace], source.mode == "replay"
        self.track = Track(replay)
        self.clock = label()
        self.clock.setMinimumWidth(
            self.fontMetrics().horizontalAdvance("00:00 / 00:00" if replay else "0:00:00")
        )
        self.speed = QComboBox()
        self.speed.setMaxVisibleItems(len(SPEEDS))
        self.speed.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.speed.setToolTip("Speed (Ctrl+Up, Ctrl+Down)")
        self.speed.addItems([f"{speed:g}×" for speed in SPEEDS])
        self.speed.setCurrentIndex(SPEEDS.index(1.0))
        self.speed.currentIndexChanged.connect(lambda index: player.set_speed(SPEEDS[index]))
        self.play = action(self, "Play or pause", self._toggle, "P", "pause")
        self.back = action(self, "Step back", lambda: self._step(-step), ",", "back")
        self.forward = action(self, "Step forward", lambda: self._step(step), ".", "forward")
        self.loop = action(self, "Loop the selection, or all", self._set_loop, "Ctrl+L", "loop")
        self.loop.setCheckable(True)
        self.bookmark = action(self, "Add a bookmark", bookmark, "Ctrl+B", "bookmark")
        forwards = [
            self.play,
            self.forward,
            action(self, "Faster", lambda: self._change_speed(1), "Ctrl+Up"),
            action(self, "Slower", lambda: self._change_speed(-1), "Ctrl+Down"),
        ]
        backwards = [
            self.back,
            self.loop,
            action(self, "Start the selection here", lambda: self.track.set_edge(0), "["),
            action(self, "End the selection here", lambda: self.track.set_edge(1), "]"),
        ]
        for one in backwards * (not replay) + forwards * (source.mode == "live"):
            one.setVisible(False)
        left = [tool_button(one) for one in (self.back, self.play, self.forward) if one.isVisible()]
        right = [tool_button(one) for one in (self.loop, self.bookmark) if one.isVisible()]
        self.setLayout(
            layout := row(*left, self.speed, self.track, self.clock, *right, margin=3, spacing=6)
        )
        layout.setStretchFactor(self.track, 1)
        self.speed.setVisible(source.mode != "live")
        self.setAccessibleName("Time")
        set_role(self, "bar")
        self.track.sought.connect(player.seek)
        self.track.selected.connect(self._set_loop)

    def show_playback(self, playback: Playback, marks: Sequence[Mark]) -> None:
        self.track.show_playback(playback, marks)
        set_icon(self.play, "play" if playback.paused else "pause")
        for control in (self.play, self.forward):
            control.setEnabled(playback.end is not None or not playback.ended)
        text = units.duration(playback.time - playback.start)
        self.clock.setText(
            text
            if playback.end is None
            else f"{text} / {units.duration(playback.end - playback.start)}"
        )

    def _toggle(self) -> None:
        self._player.pause(self.track.playback is not None and not self.track.playback.paused)

    def _step(self, seconds: float) -> None:
        self._player.pause(True)
        self._player.skip(seconds)

    def _change_speed(self, steps: int) -> None:
        self.speed.setCurrentIndex(max(0, min(self.speed.currentIndex() + steps, len(SPEEDS) - 1)))

    def _set_loop(self) -> None:
        self._player.loop = (
            (self.track.selection or self.track.span) if self.loop.isChecked() else None
        )
