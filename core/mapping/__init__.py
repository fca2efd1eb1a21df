"""Occupancy maps."""

from core.mapping.grid import Grid

__all__ = ["Grid"]
