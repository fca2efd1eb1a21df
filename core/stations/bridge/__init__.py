"""The Bridge workspace's station."""

from core.messages.maps import Chart, Route
from core.planning.pilot import Suggest
from core.stations.bridge.station import BridgeSnapshot, BridgeStation
from core.vessels import OwnShip, Target, closest_approach

__all__ = [
    "BridgeSnapshot",
    "BridgeStation",
    "Chart",
    "OwnShip",
    "Route",
    "Suggest",
    "Target",
    "closest_approach",
]
