"""Steering along an accepted path."""

import msgspec
import numpy as np

from core.geometry import direction, length, unit
from core.paths import Path
from core.planning.curves import along, mileage, project
from core.planning.scale import Scale
from core.vessels import OwnShip

LOOK_AHEAD = 0.6  # spans to the point that the course to steer aims at
SCHEDULE_WEIGHT = 0.05  # of metres behind time against metres off the path, in placing her on it


class Guidance(msgspec.Struct, frozen=True):
    """How to keep to the accepted path."""

    course: float  # to steer
    speed: float
    cross_track: float  # m; positive when own ship is to starboard of the path
    to_go: float  # s
    clock: float  # the path's own time at the place where she is


def guide(path: Path, own: OwnShip, scale: Scale) -> Guidance:
    share, gaps = project(path.points, own.position)
    durations = np.diff(path.times)
    waits = length(np.diff(path.points, axis=0)) < 1e-9
    share = np.where(waits, np.clip((own.time - path.times[:-1]) / durations, 0, 1), share)
    clocks = path.times[:-1] + share * durations
    leg = int(np.hypot(gaps, SCHEDULE_WEIGHT * scale.speed * (clocks - own.time)).argmin())
    miles = mileage(path.points)
    done = miles[leg] + share[leg] * (miles[leg + 1] - miles[leg])
    reach = np.array([-0.01, 0.0, 0.01, LOOK_AHEAD]) * scale.span
    behind, here, before, aim = along(path.points, done + reach)
    tangent, gap = unit(direction(before - behind)), own.position - here
    aim = aim + tangent * max(done + reach[-1] - miles[-1], 0)
    return Guidance(
        float(direction(aim - own.position)),
        float((miles[leg + 1] - miles[leg]) / durations[leg]),
        float(gap[0] * tangent[1] - gap[1] * tangent[0]),
        float(path.times[-1] - clocks[leg]),
        float(clocks[leg]),
    )


def rest_of(path: Path, clock: float, own: OwnShip) -> Path:
    """A path from its time `clock` on, as own ship would sail it from where and when she is."""
    times = np.concatenate([[clock], path.times[:-1][path.times[:-1] > clock], path.times[-1:]])
    points = path.at(times)
    return Path(points + own.position - points[0], times + own.time - clock)
