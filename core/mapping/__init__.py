"""Occupancy maps."""

from core.mapping.grid import OccupancyGrid

__all__ = ["OccupancyGrid"]
