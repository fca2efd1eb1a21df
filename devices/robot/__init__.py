"""The robot link: one JSON object per line, in both directions, and logs of such lines."""

from devices.robot.decoder import RobotDecoder
from devices.robot.lines import encode, read_command
from devices.robot.log import RobotLog, is_robot_log

__all__ = ["RobotDecoder", "RobotLog", "encode", "is_robot_log", "read_command"]
