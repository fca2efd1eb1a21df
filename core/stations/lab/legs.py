"""A leg of the robot's way, and what can become of it."""

import msgspec

from core.geometry import Point
from core.messages import Command, Message

OPERATOR = "operator"  # the owner of a leg that no part has asked for
REJECTED, STOPPED = "rejected", "by the operator"  # the reasons for abandoning that parts act on


class SetGoal(Command, frozen=True):
    """Ask for a path to a place, and perhaps to face some way there."""

    x: float
    y: float
    heading: float | None = None


class Leg(msgspec.Struct, frozen=True):
    """Where a path leads, and for whom.

    With `series`, such as "the whole search", the operator is also offered to accept all of that
    owner's legs at once. They then follow on unasked, until a stop or `Navigator.finish`.
    """

    goal: Point
    owner: str = OPERATOR
    heading: float | None = None  # to turn to on arrival
    purpose: str = "Drive to the goal"
    series: str = ""


class Departed(Message, frozen=True):
    leg: Leg


class Arrived(Message, frozen=True):
    leg: Leg


class Abandoned(Message, frozen=True):
    """A leg, offered or under way, was rejected, stopped or displaced by another owner's."""

    leg: Leg
    reason: str
