"""One beat for all that flashes, and pictures that catch it in its bright phase."""

import time
from contextvars import ContextVar
from pathlib import Path

from PySide6.QtGui import QImageWriter
from PySide6.QtWidgets import QWidget

from core.errors import InputError

FLASH = 0.5  # s of each phase
_steady = ContextVar("steady", default=False)


def flash_phase() -> bool:
    return _steady.get() or time.monotonic() % (2 * FLASH) < FLASH


def save_picture(widget: QWidget, path: Path) -> None:
    kinds = {bytes(one.data()).decode() for one in QImageWriter.supportedImageFormats()}
    if path.suffix and path.suffix[1:].lower() not in kinds:
        raise InputError(f"{path}: a picture cannot be saved as {path.suffix}; use .png or .jpg")
    token = _steady.set(True)
    picture = widget.grab()
    _steady.reset(token)
    if not picture.save(str(path), None if path.suffix else "png"):
        raise InputError(f"{path}: the picture cannot be saved there")
