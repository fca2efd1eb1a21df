"""One line of the robot link, read and written."""

import math
import re
from typing import Annotated, Any, Literal

import msgspec
import numpy as np

from core.geometry import Pose, wrap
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
    RobotMessage,
    Sighting,
    Wind,
)

MOST_SEEN = 1000
MOST_BEAMS = 20_000
LATEST_TIME = 1e11  # s; beyond this the clock is not in seconds
_Number = Annotated[float, msgspec.Meta(ge=-1e8, le=1e8)]
_Rate = Annotated[float, msgspec.Meta(ge=-1e3, le=1e3)]
_NOT_A_NUMBER = re.compile(rb"(?<=[:,\[\s])[-+]?(?:nan|inf(?:inity)?|ovf)(?=\s*[,\]}])", re.I)
_LAST_COMMA = re.compile(rb",(?=\s*[\]}])")


class LineError(ValueError):
    """A line that cannot be used. The text is the cause."""


class _Line(msgspec.Struct, tag_field="type"):
    def message(self, time: float) -> RobotMessage:
        raise NotImplementedError


class _Odometry(_Line, tag="odometry"):
    v: _Rate
    w: _Rate

    def message(self, time: float) -> Odometry:
        return Odometry(time, self.v, self.w)


class _Sighting(msgspec.Struct):
    range: _Number | None
    bearing: _Number | None
    id: Annotated[int, msgspec.Meta(ge=-(2**53), le=2**53)] | None = None


class _Landmarks(_Line, tag="landmarks"):
    seen: Annotated[list[_Sighting], msgspec.Meta(max_length=MOST_SEEN)]

    def message(self, time: float) -> Landmarks:
        usable = (
            Sighting(one.range, one.bearing, one.id)
            for one in self.seen
            if one.range is not None and one.bearing is not None and one.range > 0
        )
        return Landmarks(time, tuple(usable))


class _Scan(_Line, tag="scan"):
    angle_min: _Rate
    angle_step: _Rate
    range_max: Annotated[float, msgspec.Meta(gt=0, le=1e8)]
    ranges: Annotated[list[float | None], msgspec.Meta(max_length=MOST_BEAMS)]
    mount: tuple[_Rate, _Rate, _Rate] = (0.0, 0.0, 0.0)

    def message(self, time: float) -> LaserScan:
        ranges = np.array(self.ranges, dtype=float)
        ranges[~((ranges > 0) & (ranges < self.range_max))] = np.nan
        return LaserScan(
            time, self.angle_min, self.angle_step, self.range_max, ranges, Pose(*self.mount)
        )


class _Pose(_Line, tag="pose"):
    x: _Number
    y: _Number
    heading: _Number
    frame: Literal["map", "odom"] = "map"

    def message(self, time: float) -> PoseFix:
        return PoseFix(time, Pose(self.x, self.y, wrap(self.heading)), self.frame)


class _Objects(_Line, tag="objects"):
    seen: Annotated[tuple[Detection, ...], msgspec.Meta(max_length=MOST_SEEN)]
    frame: Literal["robot", "map"] = "robot"
    visible: Annotated[tuple[tuple[_Number, _Number], ...], msgspec.Meta(min_length=3)] | None = (
        None
    )

    def message(self, time: float) -> Objects:
        for one in self.seen:
            if len(one.position) not in (2, 3):
                raise LineError("a position has two or three numbers")
            sizes = [value for value in (one.sigma, one.size, one.ratio) if value is not None]
            amounts = [*sizes, *one.classes.values(), *one.colours.values(), *(one.hsv or ())]
            if not all(abs(value) <= 1e8 for value in (*one.position, *amounts)):
                raise LineError("a detection holds a number that is out of range")
            if any(value < 0 for value in amounts):
                raise LineError("only a detection's position can be negative")
        return Objects(time, self.seen, self.frame, self.visible)


class _Wind(_Line, tag="wind"):
    toward: _Number
    speed: Annotated[float, msgspec.Meta(ge=0, le=1e3)] | None = None

    def message(self, time: float) -> Wind:
        return Wind(time, self.toward, self.speed)


class _Gas(_Line, tag="gas"):
    value: Annotated[float, msgspec.Meta(ge=-1e30, le=1e30)]

    def message(self, time: float) -> Gas:
        return Gas(time, self.value)


_SCHEMAS: dict[str, type[_Line]] = {
    str(schema.__struct_config__.tag): schema
    for schema in (_Odometry, _Landmarks, _Scan, _Pose, _Objects, _Wind, _Gas)
}
_FIELDS = {kind: {"t", "type", *schema.__struct_fields__} for kind, schema in _SCHEMAS.items()}
_SEEN_FIELDS = {
    "landmarks": set(_Sighting.__struct_encode_fields__),
    "objects": set(Detection.__struct_encode_fields__),
}
TYPES = frozenset(_SCHEMAS)
COMMAND_TYPES = frozenset({"drive", "stop"})


def parse(line: bytes) -> dict[str, Any]:
    """The object on a line. Noise round it and a last comma are dropped; `nan` is null."""
    try:
        fields = msgspec.json.decode(line)
    except (ValueError, RecursionError):
        inner = line[max(line.find(b"{"), 0) : line.rfind(b"}") + 1]
        try:
            fields = msgspec.json.decode(_LAST_COMMA.sub(b"", _NOT_A_NUMBER.sub(b"null", inner)))
        except (ValueError, RecursionError):
            raise LineError("not valid JSON") from None
    if not isinstance(fields, dict) or not isinstance(fields.get("type"), str):
        raise LineError('not an object with a "type"')
    fields["type"] = fields["type"].strip().lower()
    return fields


def time_of(fields: dict[str, Any]) -> float | None:
    """The robot's time on a line, if it gave one."""
    if (stamp := fields.get("t")) is None:
        return None
    try:
        time = float(stamp)
    except (TypeError, ValueError, OverflowError):
        time = math.nan
    if not abs(time) < LATEST_TIME:
        raise LineError("t is not a time in seconds")
    return time


def to_message(fields: dict[str, Any], time: float) -> RobotMessage:
    """The message of an object whose type is one of `TYPES`."""
    try:
        return msgspec.convert(fields, _SCHEMAS[fields["type"]], strict=False).message(time)
    except msgspec.ValidationError as error:
        cause, _, place = str(error).replace("`", "").partition(" - at $.")
        raise LineError(f"{place}: {cause}" if place else cause) from None


def unknown_fields(fields: dict[str, Any]) -> set[str]:
    """The names, in an object that `to_message` has taken, which mean nothing here."""
    unknown = fields.keys() - _FIELDS[fields["type"]]
    if known := _SEEN_FIELDS.get(fields["type"]):
        unknown.update(*(one.keys() - known for one in fields["seen"]))
    return unknown


def read_command(line: bytes) -> Drive | Halt | None:
    """The robot's side of the link: the command on a line, or None if it holds none."""
    try:
        fields = parse(line)
        if fields["type"] == "drive":
            rates = msgspec.convert(fields | {"type": "odometry"}, _Odometry)
            return Drive(rates.v, rates.w)
    except ValueError:
        return None
    return Halt() if fields["type"] == "stop" else None


def encode(message: RobotMessage | Drive | Halt) -> bytes:
    """A message as a line of the link, with its line end."""
    stamp = {} if isinstance(message, Drive | Halt) else {"t": message.time}
    fields = stamp | {name: value for name, value in _fields(message).items() if value is not None}
    return _ENCODER.encode(fields) + b"\n"


def _fields(message: RobotMessage | Drive | Halt) -> dict[str, Any]:
    match message:
        case Odometry():
            return {"type": "odometry", "v": message.speed, "w": message.turn_rate}
        case Landmarks():
            return {"type": "landmarks", "seen": message.seen}
        case LaserScan():
            return {
                "type": "scan",
                "angle_min": message.angle_min,
                "angle_step": message.angle_step,
                "range_max": message.range_max,
                "ranges": np.round(message.ranges.astype(float), 4),
                "mount": message.mount if any(message.mount) else None,
            }
        case PoseFix():
            frame = None if message.frame == "map" else message.frame
            return {"type": "pose", **message.pose._asdict(), "frame": frame}
        case Objects(seen=seen, frame=frame, visible=visible):
            return {"type": "objects", "frame": frame, "seen": seen, "visible": visible}
        case Wind():
            return {"type": "wind", "toward": message.toward, "speed": message.speed}
        case Gas():
            return {"type": "gas", "value": message.value}
        case Drive(speed=speed, turn_rate=turn_rate):
            return {"type": "drive", "v": round(speed, 4), "w": round(turn_rate, 4)}
        case Halt():
            return {"type": "stop"}


_ENCODER = msgspec.json.Encoder(enc_hook=lambda array: array.tolist())
