"""Typed settings: one module per section, each a flat `Section`."""

from core.settings.tree import Settings

__all__ = ["Settings"]
