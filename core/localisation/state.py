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


CALIBRATION = (
    Quantity("Distance scale", "", 0.05),
    Quantity("Distance lost in turns", "m/rad", 0.05),
    Quantity("Turn scale", "", 0.07),
    Quantity("Veer", "rad/m", 0.04),
    Quantity("Odometry lead", "s", 0.2),
    Quantity("Range scale", "", 0.03),
    Quantity("Range offset", "m", 0.05),
    Quantity("Range as depth", "", 0.7),
    Quantity("Range tilt", "1/rad", 0.02),
    Quantity("Bearing offset", "rad", 0.02),
    Quantity("Bearing scale", "", 0.02),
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
