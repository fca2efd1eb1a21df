"""Own ship and targets, as the tracker, the planner and the display share them."""

import math
from typing import Literal

import msgspec
import numpy as np

from core.geometry import Floats, direction, length

MODELS = ("CV", "CTRV", "CA")


class OwnShip(msgspec.Struct, frozen=True):
    time: float
    position: Floats  # (2,)
    velocity: Floats  # (2,)
    heading: float

    @property
    def speed(self) -> float:
        return float(length(self.velocity))


class Target(msgspec.Struct, frozen=True):
    """A tracked vessel or fixed object at `time`."""

    id: int
    time: float
    position: Floats  # (2,)
    velocity: Floats  # (2,)
    covariance: Floats  # (4, 4) over x, y, vx, vy
    status: Literal["acquiring", "tracked", "lost"] = "tracked"
    turn_rate: float = 0.0  # zero unless the turning model is the likeliest
    models: tuple[float, ...] = (1.0, 0.0, 0.0)  # probabilities, in the order of MODELS
    length: float = 0.0
    stationary: bool = False
    unseen: float = 0.0  # s since it was last seen
    by_radar: bool = True
    mmsi: int | None = None
    name: str = ""

    @property
    def speed(self) -> float:
        return float(length(self.velocity))

    @property
    def course(self) -> float:
        return float(direction(self.velocity))


def closest_approach(own: OwnShip, target: Target) -> tuple[float, float]:
    """CPA and TCPA if both hold course and speed. TCPA is negative once the two draw apart."""
    offset = target.position + target.velocity * (own.time - target.time) - own.position
    drift = target.velocity - own.velocity
    closing = float(drift @ drift)
    tcpa = -float(offset @ drift) / closing if closing > 1e-9 else 0.0
    return math.hypot(*np.add(offset, drift * tcpa)), tcpa
