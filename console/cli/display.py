"""Whether a window can be had. Qt aborts the process where it cannot, so this is asked first."""

import ctypes
import importlib
import os
import sys

X11_PACKAGES = "libxcb-cursor0 libxkbcommon-x11-0 libxcb-icccm4 libxcb-keysyms1 libxcb-shape0"
QT_PACKAGES = "libegl1 libgl1 libxkbcommon0 libdbus-1-3 libfontconfig1 fonts-dejavu-core"
_X11_LIBRARIES = (
    "xcb-cursor.so.0",
    "xkbcommon-x11.so.0",
    "xcb-icccm.so.4",
    "xcb-keysyms.so.1",
    "xcb-shape.so.0",
)


def qt_problem() -> str | None:
    """Why Qt cannot draw at all, even off screen."""
    try:
        importlib.import_module("PySide6.QtWidgets")
    except ImportError as error:
        return f"Qt cannot be loaded ({error}); on Debian or Ubuntu: sudo apt install {QT_PACKAGES}"
    return None


def display_problem() -> str | None:
    """Why there can be no window on a screen."""
    environment = os.environ
    if sys.platform != "linux" or environment.get("QT_QPA_PLATFORM", "xcb") != "xcb":
        return None
    if environment.get("WAYLAND_DISPLAY") and "QT_QPA_PLATFORM" not in environment:
        return None
    if not environment.get("DISPLAY"):
        return "there is no display"
    try:
        for name in _X11_LIBRARIES:
            ctypes.CDLL(f"lib{name}")
        xcb = ctypes.CDLL("libxcb.so.1")
    except OSError as error:
        missing = str(error).partition(":")[0]
        return f"Qt needs {missing} on X11; on Debian or Ubuntu: sudo apt install {X11_PACKAGES}"
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    refused = xcb.xcb_connection_has_error(connection)
    xcb.xcb_disconnect(connection)
    return f"the display {environment['DISPLAY']} does not answer" if refused else None
