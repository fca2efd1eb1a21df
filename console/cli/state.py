"""A snapshot in words, for when there is no window."""

from console.widgets import units
from core.geometry import direction, length
from core.stations.base import Snapshot
from core.stations.bridge import BridgeSnapshot
from core.vessels import closest_approach

_TARGET = "{:>6}{:>9}{:>9}{:>8}{:>9}{:>9}{:>8}  {}"


def describe_state(snapshot: Snapshot) -> str:
    """What a window would show, in a few lines."""
    lines = [f"{sensor.name}: {sensor.state}" for sensor in snapshot.sensors]
    if isinstance(snapshot, BridgeSnapshot):
        lines = [_TARGET.format("Target", "Range", "Bearing", "Course", "Speed", "CPA", "TCPA", "")]
        for target in (one for one in snapshot.targets if one.status == "tracked"):
            cpa, tcpa = closest_approach(snapshot.own, target)
            offset = target.position - snapshot.own.position
            place = units.distance(float(length(offset))), units.bearing(float(direction(offset)))
            motion = (
                units.bearing(None if target.stationary else target.course),
                units.knots(target.speed),
            )
            approach = units.distance(cpa), units.duration(tcpa)
            lines.append(_TARGET.format(target.id, *place, *motion, *approach, target.name))
    lines += [f"{alert.level.title()}: {alert.text}" for alert in snapshot.alerts]
    lines += [f"Suggested: {one.advice}" for one in snapshot.decision.offered[:1]]
    return "\n".join(lines)
