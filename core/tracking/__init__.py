"""Radar and AIS targets: association, track life, fusion."""

from core.tracking.ais import Calibration
from core.tracking.lookout import Acquire, CancelTarget, Lookout

__all__ = ["Acquire", "Calibration", "CancelTarget", "Lookout"]
