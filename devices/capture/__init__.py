"""Network captures. They are read as files, and never replayed onto a network."""

from devices.capture.source import Capture

__all__ = ["Capture"]
