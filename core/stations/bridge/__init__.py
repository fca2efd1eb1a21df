"""The Bridge workspace's station."""

from core.stations.bridge.shores import LoadShore
from core.stations.bridge.station import BridgeSnapshot, BridgeStation

__all__ = ["BridgeSnapshot", "BridgeStation", "LoadShore"]
