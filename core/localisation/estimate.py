"""A pose with its uncertainty and its health."""

from typing import Literal

import msgspec

from core.geometry import Floats, Pose

Trust = Literal["ok", "ambiguous", "uncertain", "lost", "stale"]


class PoseEstimate(msgspec.Struct, frozen=True):
    """Only a pose whose health is "ok" may be driven on or mapped from."""

    pose: Pose
    covariance: Floats  # (3, 3) of x, y and heading
    health: Trust
    source: str  # in words, such as "outside" or "EKF"
    fits: bool = True  # False while the latest scan casts doubt on it, ahead of any proof
