"""The robot link: one JSON object per line, in both directions, and logs of such lines."""

from devices.robot.decoder import RobotDecoder
from devices.robot.lines import encode, read_command

__all__ = ["RobotDecoder", "encode", "read_command"]
