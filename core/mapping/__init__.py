"""Occupancy maps."""

from core.mapping.grid import Grid, GridBuilder, GridLoaded

__all__ = ["Grid", "GridBuilder", "GridLoaded"]
