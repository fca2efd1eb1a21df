"""Mathematics and decisions. Nothing here has a clock, a thread, a file or a window."""

from core.errors import InputError

__all__ = ["InputError"]
