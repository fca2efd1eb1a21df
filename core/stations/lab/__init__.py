"""The Lab station, and what its parts are written against."""

from core.stations.lab.navigator import SetGoal
from core.stations.lab.station import LabSnapshot, LabStation

__all__ = ["LabSnapshot", "LabStation", "SetGoal"]
