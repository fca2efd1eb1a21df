"""The Lab workspace's station."""

from core.messages.maps import Duct, Room
from core.stations.lab.legs import SetGoal
from core.stations.lab.pose import SetPose
from core.stations.lab.station import LabSnapshot, LabStation
from core.world.census import Answer, Census, Place, WorldObject
from core.world.model import WorldView

__all__ = [
    "Answer",
    "Census",
    "Duct",
    "LabSnapshot",
    "LabStation",
    "Place",
    "Room",
    "SetGoal",
    "SetPose",
    "WorldObject",
    "WorldView",
]
