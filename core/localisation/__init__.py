"""Where the robot is: from odometry, landmarks and laser scans, by EKF, UKF or many hypotheses."""

from core.localisation.estimate import PoseEstimate
from core.localisation.localiser import Localiser
from core.localisation.odometer import Odometer

__all__ = ["Localiser", "Odometer", "PoseEstimate"]
