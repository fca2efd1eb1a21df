"""How simulated boats move."""

import math
from collections.abc import Sequence

import numpy as np

from core.geometry import KNOT, Floats, length, wrap
from core.paths import Path
from devices.simulators.boats.scene import Boat

HELM_TIME = 1.5  # s in which a helmsman means to take out an error of heading
CATCH_UP_TIME = 20.0  # s in which he means to get back on an accepted path's schedule
JOINING_TIME = 20.0  # s of a new path in which he looks for his place on it
ARRIVAL = 0.4  # turning radii from the last waypoint, or one once it is abeam
TRAFFIC_STEP = 0.5  # s


class Hull:
    """A boat that steers for her waypoints or along an accepted path, as she is able."""

    def __init__(self, boat: Boat, turning_radius: float, acceleration: float) -> None:
        self.x, self.y = boat.waypoints[0]
        self.arrived = False
        self._boat = boat
        self._turning_radius, self._acceleration = turning_radius, acceleration
        self._leg = 0
        self._path: Path | None = None
        self._passed = 0  # points of the path
        east, north = boat.waypoints[1] if len(boat.waypoints) > 1 else (self.x, self.y + 1)
        self.heading = math.atan2(north - self.y, east - self.x)
        self.speed = self._leg_speed()

    def follow(self, path: Path | None) -> None:
        """A path that was suggested a while ago is joined abreast of where she now is."""
        self._path = path
        if path is not None:
            opening = path.times <= path.times[0] + JOINING_TIME
            self._passed = int(length(path.points[opening] - (self.x, self.y)).argmin())

    def advance(self, time: float, step: float) -> None:
        """Move on from `time`."""
        curvature, speed = self._for_waypoint()
        if self._path is not None:
            curvature, speed = self._along_path(self._path, time)
        most = self._acceleration * step
        self.speed += max(-most, min(speed - self.speed, most))
        run = self.speed * step
        turn = run * max(-1 / self._turning_radius, min(curvature, 1 / self._turning_radius))
        self.x += run * math.cos(self.heading + turn / 2)
        self.y += run * math.sin(self.heading + turn / 2)
        self.heading = wrap(self.heading + turn)

    def _leg_speed(self) -> float:
        speeds = self._boat.speed if isinstance(self._boat.speed, list) else [self._boat.speed]
        return KNOT * speeds[min(self._leg, len(speeds) - 1)] if speeds else 0.0

    def _for_waypoint(self) -> tuple[float, float]:
        waypoints = self._boat.waypoints
        if self.arrived or len(waypoints) < 2:
            return 0.0, self._leg_speed()
        (from_x, from_y), (x, y) = waypoints[self._leg], waypoints[(self._leg + 1) % len(waypoints)]
        last = self._leg == len(waypoints) - 2 and not self._boat.loop
        away = math.hypot(x - self.x, y - self.y)
        abeam = (x - self.x) * (x - from_x) + (y - self.y) * (y - from_y) <= 0
        if last:
            self.arrived = away < self._turning_radius * (1.0 if abeam else ARRIVAL)
        elif abeam or away < self._turning_radius:
            self._leg = (self._leg + 1) % len(waypoints)
        error = 0.0 if self.arrived else wrap(math.atan2(y - self.y, x - self.x) - self.heading)
        return error / max(self.speed * HELM_TIME, 0.1), self._leg_speed()

    def _along_path(self, path: Path, time: float) -> tuple[float, float]:
        """Pure pursuit for the helm, and the path's own schedule for the throttle."""
        look = max(0.4 * self._turning_radius, 2 * HELM_TIME * self.speed)
        here = self.x, self.y
        while self._passed < len(path.points):
            aim, *following = path.points[self._passed : self._passed + 2].tolist()
            gap = math.dist(aim, here)
            if gap >= look and all(math.dist(point, here) > gap for point in following):
                break
            self._passed += 1
        else:
            self._path = None
            return 0.0, self.speed
        east, north = aim[0] - self.x, aim[1] - self.y
        error = max(-math.pi / 2, min(wrap(math.atan2(north, east) - self.heading), math.pi / 2))
        moment = min(time, float(path.times[-1]) - 1.0)
        (x, y), next_second = path.at([moment, moment + 1.0]).tolist()
        late = (x - self.x) * math.cos(self.heading) + (y - self.y) * math.sin(self.heading)
        planned = math.dist((x, y), next_second)
        speed = planned + max(-0.2 * planned, min(late / CATCH_UP_TIME, 0.05 * planned))
        return 2 * math.sin(error) / math.hypot(east, north), speed


class Traffic:
    """The other boats. They keep to their waypoints whatever own ship does."""

    def __init__(self, boats: Sequence[Boat]) -> None:
        self.boats = boats
        self.lengths = np.array([boat.length for boat in boats])
        self._hulls = [Hull(boat, boat.turning_radius, acceleration=0.5) for boat in boats]
        self._time = 0.0

    def at(self, time: float) -> tuple[Floats, Floats]:
        """Positions and velocities, each (n, 2). Time must not run backwards."""
        while self._time + TRAFFIC_STEP <= time:
            for hull in self._hulls:
                hull.advance(self._time, TRAFFIC_STEP)
            self._time += TRAFFIC_STEP
        states = np.array([(hull.x, hull.y, hull.heading, hull.speed) for hull in self._hulls])
        x, y, heading, speed = states.reshape(-1, 4).T
        velocities = np.column_stack([speed * np.cos(heading), speed * np.sin(heading)])
        return np.column_stack([x, y]) + velocities * (time - self._time), velocities
