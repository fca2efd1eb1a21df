"""A pose with its uncertainty and its health."""

from typing import Literal

import msgspec

from core.geometry import Floats, Pose

Trust = Literal["ok", "doubtful", "ambiguous", "uncertain", "lost", "stale"]


class PoseEstimate(msgspec.Struct, frozen=True):
    """A "doubtful" pose has been contradicted by the latest looks, but not yet disproved."""

    pose: Pose
    covariance: Floats  # (3, 3) of x, y and heading
    health: Trust
    source: str  # in words, such as "outside" or "EKF"

    @property
    def trusted(self) -> bool:
        """Whether the robot may be driven on it. A passer-by is enough to make it doubtful."""
        return self.health in ("ok", "doubtful")

    @property
    def located(self) -> bool:
        """Whether one place stands out."""
        return self.health not in ("ambiguous", "lost")
