"""Paths for a boat and for a robot, all found by one grid search."""

from core.planning.advice import duty_text, standing_on_text
from core.planning.costs import CostMap, Situation, cost_map
from core.planning.guidance import rest_of
from core.planning.pilot import Pilot, PilotView, Suggest
from core.planning.robot import Floor, Risk
from core.planning.search import Grid

__all__ = [
    "CostMap",
    "Floor",
    "Grid",
    "Pilot",
    "PilotView",
    "Risk",
    "Situation",
    "Suggest",
    "cost_map",
    "duty_text",
    "rest_of",
    "standing_on_text",
]
