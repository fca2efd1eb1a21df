"""Where the robot is: from odometry, landmarks and laser scans, by EKF, UKF or many hypotheses."""

from core.localisation.estimate import PoseEstimate

__all__ = ["PoseEstimate"]
