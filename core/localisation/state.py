"""The state that is estimated: the pose, and the calibration that is learnt beside it."""

from typing import NamedTuple

import numpy as np

from core.filters import Gaussian
from core.geometry import Bools, Floats, Ints


class Quantity(NamedTuple):
    """One learnt error. Each is zero for a perfect robot."""

    name: str
    unit: str
    prior: float  # standard deviation before anything is seen
    meaning: str

    @property
    def key(self) -> str:
        return self.name.lower().replace(" ", "_")


CALIBRATION = (
    Quantity("Distance scale", "", 0.05, "How much further the robot goes than it reports"),
    Quantity("Distance lost in turns", "m/rad", 0.05, "How much of the way it loses in a curve"),
    Quantity("Turn scale", "", 0.07, "How much further it turns than it reports"),
    Quantity("Veer", "rad/m", 0.04, "How it drifts to the left when it reports going straight"),
    Quantity("Odometry lead", "s", 0.2, "How early it reports a motion, as commanded speeds do"),
    Quantity("Range scale", "", 0.03, "How much too long a landmark's range reads, in proportion"),
    Quantity("Range offset", "m", 0.05, "How much too long every range reads"),
    Quantity("Range as depth", "", 0.7, "How far the camera gives depth in place of range"),
    Quantity("Range tilt", "1/rad", 0.02, "How much longer ranges read towards the left"),
    Quantity("Bearing offset", "rad", 0.02, "How far to the left every bearing reads"),
    Quantity("Bearing scale", "", 0.02, "How much too wide a bearing reads, in proportion"),
)
X, Y, HEADING = range(3)
SIZE = 3 + len(CALIBRATION)
DISTANCE_SCALE, TURN_LOSS, TURN_SCALE, VEER, LEAD = range(3, 8)
RANGE_SCALE, RANGE_OFFSET, DEPTH, RANGE_TILT, BEARING_OFFSET, BEARING_SCALE = range(8, SIZE)
ANGLES = (HEADING,)
PRIOR_VARIANCE = np.array([quantity.prior**2 for quantity in CALIBRATION])
FIXED = 1e-12  # share of the prior variance that is left when nothing is to be learnt


def uncalibrated(learn: bool) -> Gaussian:
    return Gaussian(np.zeros(len(CALIBRATION)), np.diag(PRIOR_VARIANCE * (1 if learn else FIXED)))


def states(poses: Gaussian, calibration: Gaussian) -> Gaussian:
    """Whole states from poses (h, 3) and one calibration, taken as independent."""
    count = len(poses.mean)
    mean, covariance = np.zeros((count, SIZE)), np.zeros((count, SIZE, SIZE))
    mean[:, :3], covariance[:, :3, :3] = poses
    mean[:, 3:], covariance[:, 3:, 3:] = calibration
    return Gaussian(mean, covariance)


def take(batch: Gaussian, chosen: Ints | Bools | slice) -> Gaussian:
    return Gaussian(batch.mean[chosen], batch.covariance[chosen])


def position_sigma(covariance: Floats) -> Floats:
    """The root of the summed variances of x and y."""
    return np.asarray(np.sqrt(np.abs(covariance[..., X, X] + covariance[..., Y, Y])))
