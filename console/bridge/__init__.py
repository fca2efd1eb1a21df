"""The Bridge workspace."""

from console.bridge.workspace import BridgeWorkspace

__all__ = ["BridgeWorkspace"]
