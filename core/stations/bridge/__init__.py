"""The Bridge workspace's station."""

from core.stations.bridge.station import BridgeSnapshot, BridgeStation

__all__ = ["BridgeSnapshot", "BridgeStation"]
