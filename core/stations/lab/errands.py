"""An errand: to a flag, and back to where the robot set out."""

import math

import msgspec
import numpy as np

from core.geometry import Point
from core.messages import Command, Mark, Message
from core.stations.lab.legs import STOPPED, Abandoned, Arrived, Departed, Leg
from core.stations.lab.part import Context
from core.stations.lab.routing import NEAR_ENOUGH

OWNER = "errand"
ALERT = "obstacles/errand"


class Fetch(Command, frozen=True):
    """Ask for a path to a place, and then for one back to where the robot is now."""

    x: float
    y: float


class Errand(msgspec.Struct, frozen=True):
    flag: Point
    home: Point
    fetched: bool = False

    @property
    def leg(self) -> Leg:
        goal, purpose = (self.home, "Come home") if self.fetched else (self.flag, "Fetch the flag")
        return Leg(goal, OWNER, purpose=purpose, series="the whole errand, replanning as needed")


class Errands:
    """Offers each leg of the present errand in turn."""

    def __init__(self) -> None:
        self.present: Errand | None = None
        self._setting: Point | None = None  # that has been acted on

    def handle(self, message: Message | Command, lab: Context) -> None:
        match message:
            case Fetch(x=x, y=y):
                self._fetch((x, y), lab)
            case Departed(leg=leg) if leg.owner != OWNER:
                self.present = None
            case Abandoned(leg=leg, reason=reason) if (leg.owner, reason) == (OWNER, STOPPED):
                self._set_out(lab)  # only an offer, so that the errand can be taken up again
            case Arrived(leg=leg) if leg.owner == OWNER and self.present is not None:
                self._arrive(self.present, lab)

    def follow_setting(self, lab: Context) -> None:
        """Begin the errand of `obstacles.fetch`, once there is a pose to come back to."""
        flag = lab.settings.obstacles.fetch
        if flag != self._setting and lab.pose_at(lab.time):
            self._setting = flag
            if flag is not None:
                self._fetch(flag, lab)

    def _fetch(self, flag: Point, lab: Context) -> None:
        """Begin an errand, or take up again the one to that flag."""
        near = NEAR_ENOUGH * lab.settings.robot.radius
        if self.present is None or not math.dist(self.present.flag, flag) <= near:
            pose = lab.pose_at(lab.time)
            self.present = Errand(flag, (pose.x, pose.y)) if pose else None
        self._set_out(lab)

    def _set_out(self, lab: Context) -> None:
        lab.alerts.clear(ALERT)
        errand = self.present
        if not (errand and np.isfinite(errand.flag).all() and lab.navigator.go_to(errand.leg)):
            cause = "the robot cannot get there" if errand else "no trusted pose"
            lab.alerts.raise_(lab.time, ALERT, "caution", f"No errand: {cause}")
            lab.navigator.finish(OWNER, f"Stopped: {cause}")
            self.present = None

    def _arrive(self, errand: Errand, lab: Context) -> None:
        if errand.fetched:
            lab.navigator.finish(OWNER, "Arrived")
            lab.emit(Mark(lab.time, "note", "Home with the flag"))
            self.present, lab.finished = None, True
        else:
            lab.emit(Mark(lab.time, "note", "The flag is fetched"))
            self.present = msgspec.structs.replace(errand, fetched=True)
            self._set_out(lab)
