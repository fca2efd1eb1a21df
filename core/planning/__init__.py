"""Paths for a boat and for a robot, all found by one grid search."""

from core.planning.pilot import Pilot, PilotView, Suggest
from core.planning.robot import Floor, Risk
from core.planning.search import Grid

__all__ = ["Floor", "Grid", "Pilot", "PilotView", "Risk", "Suggest"]
