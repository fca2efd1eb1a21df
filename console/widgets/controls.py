"""Labels, buttons and layouts in the house style."""

import html
from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import (
    QBoxLayout,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from console.widgets.theme import set_icon
from console.widgets.units import unbroken

ICON = QSize(24, 24)
STRETCH = None  # in `row` and `column`, the space that is left over
_Box = TypeVar("_Box", bound=QBoxLayout)


def set_role(widget: QWidget, role: str) -> None:
    """Choose a look from resources/style.qss."""
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


class Label(QLabel):
    """Always plain text, whatever a name from a file or from AIS may hold.

    Where it wraps, a number stays with its unit.
    """

    def __init__(self, text: str = "", role: str = "", wrap: bool = False) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
        self.setProperty("role", role)
        self.setText(text)

    def text(self) -> str:
        return self._text

    def setText(self, text: str) -> None:
        self._text = text
        super().setText(unbroken(text) if self.wordWrap() else text)

    def tell(self, text: str) -> None:
        """Show that, or take no room if it is empty."""
        self.setText(text)
        self.setVisible(bool(text))


def label(text: str = "", role: str = "", wrap: bool = False) -> Label:
    return Label(text, role, wrap)


def tip(text: str) -> str:
    """Text for a tooltip, which Qt would otherwise take for HTML if it looked like it."""
    return f"<span>{html.escape(unbroken(text)).replace(chr(10), '<br>')}</span>" if text else ""


def button(text: str, clicked: Callable[[], object], role: str = "", hint: str = "") -> QPushButton:
    """It takes no focus from a click, so that the space bar never presses it by surprise."""
    result = QPushButton(text, autoDefault=False)
    result.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    result.setProperty("role", role)
    result.setToolTip(tip(hint))
    result.clicked.connect(lambda: clicked())
    return result


def action(
    owner: QWidget, text: str, triggered: Callable[[], object], key: str = "", icon: str = ""
) -> QAction:
    """An action whose key works while its owner is shown, and appears on the help sheet."""
    result = QAction(text, owner)
    result.triggered.connect(lambda: triggered())
    if key:
        result.setShortcuts([QKeySequence(one) for one in key.split(" ")])
        result.setToolTip(f"{text} ({result.shortcut().toString()})")
    if icon:
        set_icon(result, icon)
    owner.addAction(result)
    return result


def tool_button(source: QAction, with_text: bool = False) -> QToolButton:
    result = QToolButton()
    result.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    result.setIconSize(ICON)
    result.setDefaultAction(source)
    if with_text:
        result.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    return result


def row(*items: QWidget | QLayout | None, margin: int = 0, spacing: int = 8) -> QHBoxLayout:
    return _fill(QHBoxLayout(), items, margin, spacing)


def column(*items: QWidget | QLayout | None, margin: int = 0, spacing: int = 8) -> QVBoxLayout:
    return _fill(QVBoxLayout(), items, margin, spacing)


def scrolled(content: QWidget | QLayout) -> QScrollArea:
    """For what may need more room than it gets."""
    if isinstance(content, QLayout):
        layout, content = content, QWidget()
        content.setLayout(layout)
    scroll = QScrollArea(widgetResizable=True)
    scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    scroll.setWidget(content)
    return scroll


def _fill(
    box: _Box, items: tuple[QWidget | QLayout | None, ...], margin: int, spacing: int
) -> _Box:
    box.setContentsMargins(margin, margin, margin, margin)
    box.setSpacing(spacing)
    for item in items:
        if item is None:
            box.addStretch()
        elif isinstance(item, QLayout):
            box.addLayout(item)
        else:
            box.addWidget(item)
    return box
