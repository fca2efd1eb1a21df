"""Alerts about targets in a guard zone and targets that are lost."""

from collections.abc import Sequence

import numpy as np

from core.alerts import AlertBoard, Level
from core.geometry import NAUTICAL_MILE, length
from core.settings.tracking import TrackingSettings
from core.tracking.zones import ZONES, guard_zones
from core.vessels import OwnShip, Target

LOST = "lost/targets"
EDGE = 0.05  # share of its range by which a target must leave a zone to count as out of it
AIS_CONCERN = 2 * NAUTICAL_MILE  # a ship that falls silent further off is only marked
MOST_NAMED = 3


class Guard:
    """One alert for each zone and one for all lost targets. Only a newcomer makes it call again."""

    def __init__(self, alerts: AlertBoard) -> None:
        self._alerts = alerts
        self._members: dict[str, frozenset[int]] = {}

    def review(self, own: OwnShip, targets: Sequence[Target], settings: TrackingSettings) -> None:
        tracked = [target for target in targets if target.status == "tracked"]
        offsets = np.reshape([target.position for target in tracked], (-1, 2)) - own.position
        zones = guard_zones(settings)
        for number in ZONES:
            key, inside = f"zone/{number}", []
            if number in zones:
                within, near = (zones[number].holds(offsets, own.heading, by) for by in (0, EDGE))
                before = self._members.get(key, frozenset())
                inside = [
                    target
                    for target, enters, stays in zip(tracked, within, near, strict=True)
                    if enters or (stays and target.id in before)
                ]
            self._tell(own.time, key, "alarm", inside, f"in guard zone {number}")
        lost = [target for target in targets if target.status == "lost" and _matters(own, target)]
        self._tell(own.time, LOST, "warning", lost, "lost")

    def _tell(
        self, time: float, key: str, level: Level, targets: Sequence[Target], news: str
    ) -> None:
        members = frozenset(target.id for target in targets)
        if not members or members - self._members.get(key, frozenset()):
            self._alerts.clear(key)
        self._members[key] = members
        if members:
            names = ", ".join(target.title for target in targets[:MOST_NAMED])
            more = f" and {len(targets) - MOST_NAMED} more" * (len(targets) > MOST_NAMED)
            noun = "Targets" if len(targets) > 1 else "Target"
            self._alerts.raise_(time, key, level, f"{noun} {names}{more} {news}")


def _matters(own: OwnShip, target: Target) -> bool:
    near = length(target.position - own.position) < AIS_CONCERN
    return not target.stationary and bool(target.by_radar or near)
