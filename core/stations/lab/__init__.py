"""The Lab station, and what its parts are written against."""

from core.stations.lab.navigator import Abandoned, Arrived, Departed, Leg, SetGoal
from core.stations.lab.part import Context, Part
from core.stations.lab.station import LabSnapshot, LabStation

__all__ = [
    "Abandoned",
    "Arrived",
    "Context",
    "Departed",
    "LabSnapshot",
    "LabStation",
    "Leg",
    "Part",
    "SetGoal",
]
