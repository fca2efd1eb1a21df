"""Network captures. They are read as files, and never replayed onto a network."""

from devices.capture.source import MAGICS, Capture

__all__ = ["MAGICS", "Capture"]
