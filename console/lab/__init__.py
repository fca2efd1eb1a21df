"""The Lab workspace."""

from console.lab.workspace import LabWorkspace

__all__ = ["LabWorkspace"]
