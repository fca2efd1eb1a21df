"""What goes into a station and what comes out. All of it is frozen and in SI units."""

from core.geometry import Pose
from core.messages.base import (
    Command,
    Configure,
    Mark,
    Message,
    Notice,
    Outbound,
    Output,
    Row,
    Tick,
)
from core.messages.marine import AisReport, Fix, GroundTrack, Heading, PlotList, Spokes
from core.messages.robot import (
    Detection,
    Drive,
    Gas,
    Halt,
    Landmarks,
    LaserScan,
    Objects,
    Odometry,
    PoseFix,
    Sighting,
    Wind,
)

__all__ = [
    "AisReport",
    "Command",
    "Configure",
    "Detection",
    "Drive",
    "Fix",
    "Gas",
    "GroundTrack",
    "Halt",
    "Heading",
    "Landmarks",
    "LaserScan",
    "Mark",
    "Message",
    "Notice",
    "Objects",
    "Odometry",
    "Outbound",
    "Output",
    "PlotList",
    "Pose",
    "PoseFix",
    "Row",
    "Sighting",
    "Spokes",
    "Tick",
    "Wind",
]
