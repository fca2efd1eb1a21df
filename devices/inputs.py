"""What a file is, told from its content, and several inputs as one source."""

import heapq
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from core.errors import InputError
from core.messages.maps import Room
from core.settings import Settings
from devices import rosmap
from devices.camera import CameraFile, is_camera_file
from devices.capture.records import MAGICS
from devices.capture.source import Capture
from devices.decoders import route_packet
from devices.geojson import map_packet, read_map
from devices.gpx import is_gpx, read_route
from devices.importers import plots
from devices.importers.carmen import CarmenLog, is_carmen_log
from devices.importers.rosbag import RosBag, is_ros_bag
from devices.importers.situation import open_situation
from devices.links.profiles import is_profile
from devices.nmea.framer import SENTENCE
from devices.nmea.log import NmeaLog
from devices.packets import Packet, Source, notice_packet
from devices.robot.log import RobotLog, is_robot_log
from devices.sessions.layout import MAGIC
from devices.sessions.reader import Session, is_session
from devices.simulators.odour import open_room
from devices.simulators.scenario import demo_path, open_scenario
from devices.text import decode, find_header, read_start

SAMPLE = 1 << 16  # bytes that a file is told by
KINDS = "session, capture, NMEA log, plots CSV, traffic situation, scenario, robot log or map"
_OTHER_FILES = {
    MAGIC: "an MCAP file that neither Crossfix nor ROS 2 wrote",
    b"PK\x03\x04": "a zip archive or a workbook; unpack it, or save the sheet as CSV",
}


@dataclass(frozen=True)
class Inputs:
    """A source, and the maps and routes that were named with it."""

    source: Source
    extras: tuple[Packet, ...] = ()


def open_inputs(names: Sequence[str | Path]) -> Inputs:
    """Each name is a file or `demo:NAME`. A room alone stands for a simulated odour search."""
    return join_inputs([open_input(name) for name in names], names[0])


def join_inputs(opened: Sequence[Source | Packet], first_name: str | Path) -> Inputs:
    sources = [one for one in opened if isinstance(one, Source)]
    extras = tuple(one for one in opened if isinstance(one, Packet))
    if sources:
        return Inputs(sources[0] if len(sources) == 1 else Merged(sources), extras)
    path = Path(first_name)
    if extras[0].protocol == "map" and isinstance(read_map(path), Room):
        return Inputs(open_room(path), extras[1:])
    raise InputError(f"{path}: a map or a route has nothing to play; name a recording with it")


def open_input(name: str | Path) -> Source | Packet:
    """A source, or for a map or a route the packet that holds it."""
    if str(name).startswith("demo:"):
        return open_scenario(demo_path(str(name).removeprefix("demo:")))
    path = Path(name)
    start = b"" if path.is_dir() else read_start(path, SAMPLE)
    if is_session(start):
        return Session(path)
    if start.startswith(MAGICS):
        return Capture(path)
    if is_ros_bag(path):
        return RosBag(path)
    if is_camera_file(path):
        return CameraFile(path)
    for mark, cause in _OTHER_FILES.items():
        if start.startswith(mark):
            raise InputError(f"{path}: {cause}")
    if path.is_dir():
        raise InputError(f"{path}: a folder with no bag or images")
    if not (text := decode(start).lstrip()):
        raise InputError(f"{path}: empty, or cut short at its start")
    return _open_text(path, text)


def open_map(path: Path) -> Packet:
    opened = open_input(path)
    if isinstance(opened, Source):
        raise InputError(f"{path}: not a map, but of the kind {opened.kind!r}")
    return opened


def _open_text(path: Path, start: str) -> Source | Packet:
    if is_robot_log(start):
        return RobotLog(path)
    if start.startswith("{") and re.search(r'"(ownShip|targetShips)"', start):
        return open_situation(path)
    if start.startswith("{") and re.search(r'"(coordinates|features|geometry)"', start):
        return map_packet(path, 0.0)
    if is_gpx(start):
        return route_packet(0.0, read_route(path))
    if re.search(r"^\s*kind\s*=", start, re.MULTILINE):
        return open_scenario(path)
    if re.search(r"^image\s*:", start, re.MULTILINE):
        return rosmap.map_packet(path, 0.0)
    if any(find_header(start.split("\n"), [column]) for column in plots.COLUMNS):
        return plots.PlotFile(path)
    if is_carmen_log(start):
        return CarmenLog(path)
    if any(match[2] or match[1].count(b",") > 1 for match in SENTENCE.finditer(start.encode())):
        return NmeaLog(path)
    if is_profile(path):
        raise InputError(f"{path}: a profile of devices, which `crossfix live` connects to")
    raise InputError(f"{path}: line 1: not a {KINDS}")


class Merged(Source):
    """Several recordings of one run, interleaved by time."""

    kind = "several recordings"

    def __init__(self, sources: Sequence[Source]) -> None:
        first = sources[0]
        for source in sources:
            if source.mode != "replay":
                raise InputError(f"{source.title}: a simulation cannot be joined with other inputs")
            if source.workspace != first.workspace:
                raise InputError(
                    f"{source.title}: is for the {source.workspace}, "
                    f"and {first.title} for the {first.workspace}"
                )
        self._sources = sources
        self.workspace = first.workspace
        self.title = " + ".join(source.title for source in sources)
        self.defaults = {key: value for one in sources for key, value in one.defaults.items()}

    def packets(self, settings: Settings) -> Iterator[Packet]:
        streams = [self._stream(number, settings) for number in range(len(self._sources))]
        begun: set[int] = set()
        latest = None
        for time, number, packet in heapq.merge(*streams, key=lambda entry: entry[0]):
            if number not in begun and latest is not None and time - latest > 60:
                title = self._sources[number].title
                yield notice_packet(
                    time, f"{title} begins {time - latest:.0f} s after the rest ends"
                )
            begun.add(number)
            latest = time
            yield packet

    def _stream(self, number: int, settings: Settings) -> Iterator[tuple[float, int, Packet]]:
        """Text logs name no link. Each gets its own, so that their lines are never joined."""
        for packet in self._sources[number].packets(settings):
            source = f"nmea/log {number + 1}" if packet.source == "nmea" else packet.source
            yield packet.time, number, packet._replace(source=source)
