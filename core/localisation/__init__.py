"""Where the robot is."""

from core.localisation.estimate import PoseEstimate

__all__ = ["PoseEstimate"]
