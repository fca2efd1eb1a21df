"""Own ship and targets, as the tracker, the planner and the display share them."""

import math
from collections.abc import Sequence
from typing import Literal

import msgspec
import numpy as np

from core.geometry import Floats, direction, length

MODELS = ("CV", "CTRV", "CA", "Still")
DRIFT = 0.002  # m²/s³ of unknown acceleration, while a target is carried on unseen
_IDENTITY, _FLOW = np.eye(4), np.eye(4, k=2)
_PLACE, _SPEED = np.diag([1.0, 1, 0, 0]), np.diag([0.0, 0, 1, 1])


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
    models: tuple[float, ...] = (1.0, 0.0, 0.0, 0.0)  # probabilities, in the order of MODELS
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
    def title(self) -> str:
        return f"{self.id} {self.name}".strip()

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


def carried(targets: Sequence[Target], time: float) -> list[Target]:
    """The targets at another time, had each held its course and speed."""
    if not targets:
        return []
    steps = np.array([time - target.time for target in targets])
    motion = np.array([(target.position, target.velocity) for target in targets])
    positions = motion[:, 0] + motion[:, 1] * steps[:, None]
    t = steps[:, None, None]
    transition = _IDENTITY + t * _FLOW
    covariances = transition @ np.array([target.covariance for target in targets]) @ transition.mT
    drift = DRIFT * np.abs(steps) * [not target.stationary for target in targets]
    covariances += drift[:, None, None] * (t * t / 3 * _PLACE + t / 2 * (_FLOW + _FLOW.T) + _SPEED)
    return [
        msgspec.structs.replace(
            target, time=time, position=position, covariance=covariance, unseen=target.unseen + step
        )
        for target, position, covariance, step in zip(
            targets, positions, covariances, steps.tolist(), strict=True
        )
    ]
