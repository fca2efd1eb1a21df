"""The packets that Crossfix makes itself: how each is written, and how it is read.

Sessions store them, so their names and fields are part of the session format.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from typing import Any

import msgspec
import numpy as np

from core.geometry import Floats, Point
from core.links import LinkReport, Overload
from core.messages import Command, Message, Notice
from core.messages.base import Fault
from core.messages.maps import Route
from core.messages.marine import EchoList, PlotList
from devices.geojson import parse_map
from devices.knowledge import unpack_knowledge
from devices.packets import Packet, json_packet
from devices.rosmap import unpack_map

MOST_PLOTS = 5000  # in a scan
_Echo = tuple[float, float, float, float]  # time, range, angle from the bow, depth


class _Plots(msgspec.Struct):
    positions: list[Point]
    own: Point


class _Echoes(msgspec.Struct):
    echoes: Sequence[_Echo]
    reach: float
    beam_width: float


class _Route(msgspec.Struct):
    waypoints: list[Point]
    speed: float | None


def plots_packet(time: float, positions: list[Point], own: Point) -> Packet:
    return json_packet(time, "plots", _Plots(positions, own))


def echoes_packet(time: float, echoes: Sequence[_Echo], reach: float, beam_width: float) -> Packet:
    return json_packet(time, "echoes", _Echoes(echoes, reach, beam_width))


def route_packet(time: float, waypoints: Floats, speed: float | None = None) -> Packet:
    """`waypoints` is (n, 2), latitude and longitude."""
    return json_packet(time, "route", _Route(waypoints.tolist(), speed))


def fault_packet(time: float, subject: str, text: str = "") -> Packet:
    return Packet(time, f"fault/{subject}", text.encode(errors="replace"))


def read_command(packet: Packet) -> Command:
    name = msgspec.json.decode(packet.data, type=dict[str, Any]).get("type")
    return msgspec.json.decode(packet.data, type=_command_type(str(name)))


@cache
def _command_type(name: str) -> type[Command]:
    for kind in command_types():
        if kind.__struct_config__.tag == name:
            return kind
    raise ValueError(f"unknown command {name!r}")


def command_types(family: type[Command] = Command) -> Iterator[type[Command]]:
    """Every command that a station can be given, without the classes that only group them."""
    for kind in family.__subclasses__():
        yield from command_types(kind) if kind.__subclasses__() else (kind,)


def _read_plots(packet: Packet) -> PlotList:
    plots = msgspec.json.decode(packet.data, type=_Plots)
    return PlotList(packet.time, np.array(plots.positions, float).reshape(-1, 2), plots.own)


def _read_echoes(packet: Packet) -> EchoList:
    scan = msgspec.json.decode(packet.data, type=_Echoes)
    times, ranges, angles, depths = np.array(scan.echoes, float).reshape(-1, 4).T
    return EchoList(packet.time, times, ranges, angles, depths, scan.reach, scan.beam_width)


def _read_route(packet: Packet) -> Route:
    route = msgspec.json.decode(packet.data, type=_Route)
    return Route(packet.time, np.array(route.waypoints, float).reshape(-1, 2), route.speed)


def _read_timed(kind: type[Message], packet: Packet) -> Message:
    return msgspec.structs.replace(msgspec.json.decode(packet.data, type=kind), time=packet.time)


_READERS: dict[str, Callable[[Packet], Message | Command]] = {
    "command": read_command,
    "notice": lambda packet: Notice(packet.time, packet.data.decode(errors="replace")),
    "fault": lambda packet: Fault(
        packet.time, packet.source.partition("/")[2], packet.data.decode()
    ),
    "map": lambda packet: parse_map(packet.data.decode(), "map", packet.time),
    "occupancy": unpack_map,
    "knowledge": unpack_knowledge,
    "route": _read_route,
    "plots": _read_plots,
    "echoes": _read_echoes,
    "link": partial(_read_timed, LinkReport),
    "overload": partial(_read_timed, Overload),
}


def unpack(packet: Packet) -> list[Message | Command]:
    """Never raises. A `tick` packet holds nothing: it only shows that time has passed."""
    if (protocol := packet.protocol) == "tick":
        return []
    if protocol not in _READERS:
        return [Notice(packet.time, f"Packets of the unknown kind {protocol!r} are skipped")]
    try:
        return [_READERS[protocol](packet)]
    except (ValueError, RecursionError) as error:
        return [Notice(packet.time, f"A packet of the kind {protocol!r} was skipped: {error}")]
