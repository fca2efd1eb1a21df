"""A pilot on a sea without a radar: it is told the truth, and own ship sails paths exactly."""

import math

import numpy as np

from core.alerts import AlertBoard
from core.decisions import Accept, Decisions
from core.geometry import direction, from_compass, length, unit
from core.planning.pilot import Pilot
from core.settings import Settings
from core.vessels import OwnShip, Target

SHIP = {"vessel.length": 110, "vessel.turning_radius": 400, "vessel.acceleration": 0.03}


def boat(number, position, compass, speed, sigma=0.05, **more):
    velocity = speed * unit(from_compass(float(compass)))
    covariance = np.diag([4.0, 4.0, sigma**2, sigma**2])
    return Target(number, 0.0, np.array(position, float), velocity, covariance, **more)


def meeting(number, compass, speed, seconds, own_speed=4.0, **more):
    """A boat that will hit own ship, which goes north from the origin, after that long."""
    back = speed * seconds * unit(from_compass(float(compass)))
    return boat(number, np.array([0, own_speed * seconds]) - back, compass, speed, **more)


class Sea:
    def __init__(self, *boats, speed=4.0, step=2.5, settings=()):
        self.boats, self.step, self.hidden = list(boats), step, []
        self.decisions, self.alerts = Decisions(), AlertBoard()
        self.pilot = Pilot(Settings().changed(dict(settings)), self.decisions, self.alerts)
        self.own = OwnShip(0.0, np.zeros(2), np.array([0.0, speed]), math.pi / 2)
        self.path, self.closest, self.wake, self.taken = None, math.inf, [], []

    @property
    def offered(self):
        return self.decisions.offered

    def now(self, target):
        place = target.position + target.velocity * (self.own.time - target.time)
        fields = {name: getattr(target, name) for name in target.__struct_fields__}
        return Target(**fields | {"time": self.own.time, "position": place})

    def obey(self, command):
        for steer in (outputs := self.pilot.obey(self.own, command)):
            self.path = steer.path
        return outputs

    def scan(self):
        time, velocity = self.own.time + self.step, self.own.velocity
        position = self.own.position + velocity * self.step
        if self.path is not None:
            position = self.path.at(time)
            if time < self.path.times[-1] - 0.01:
                velocity = (self.path.at(time + 0.01) - position) / 0.01
        heading = float(direction(velocity)) if length(velocity) > 0.01 else self.own.heading
        self.own = OwnShip(time, position, velocity, heading)
        targets = [self.now(target) for target in self.boats]
        self.closest = min([self.closest, *(length(each.position - position) for each in targets)])
        self.wake.append(position)
        hidden = [self.now(piece) for piece in self.hidden]
        for steer in self.pilot.update(self.own, targets, hidden):
            self.path = steer.path

    def until_offer(self, most=400):
        for _ in range(most):
            self.scan()
            if self.offered:
                return self.offered[0]
        raise AssertionError("nothing was offered")

    def sail(self, seconds, accept=True):
        for _ in range(round(seconds / self.step)):
            self.scan()
            if accept and self.offered:
                self.taken.append(self.offered[0])
                self.obey(Accept(self.offered[0].id))
        return self

    @property
    def alerted(self):
        return {alert.key for alert in self.alerts.standing()}

    def marks(self):
        return [mark.text for mark in self.decisions.drain() if hasattr(mark, "text")]
