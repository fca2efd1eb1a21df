"""Fonts and shaped text, kept: shaping the same figures anew is a third of a frame's work."""

from functools import cache, lru_cache
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QFont, QStaticText, QTransform
from PySide6.QtWidgets import QApplication


class Lettering(NamedTuple):
    shaped: QStaticText
    width: float
    height: float


@cache
def house_font(size: int, bold: bool = False) -> QFont:
    """`size` is in pixels."""
    font = QApplication.font()
    font.setPixelSize(size)
    font.setBold(bold)
    return font


@lru_cache(maxsize=4096)
def lettering(text: str, size: int, bold: bool = False) -> Lettering:
    """One line of plain text."""
    shaped = QStaticText(text.replace("\n", " "))
    shaped.setTextFormat(Qt.TextFormat.PlainText)
    shaped.prepare(QTransform(), house_font(size, bold))
    return Lettering(shaped, shaped.size().width(), shaped.size().height())
