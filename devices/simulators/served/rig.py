"""A scenario's devices on their cables, played in real time."""

import itertools
import math
import queue
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from core.errors import InputError
from core.messages.maps import Route
from core.settings import Settings
from devices import robot
from devices.decoders import unpack
from devices.gpx import route_text
from devices.links.profiles import Device, Nmea, Profile, Robot
from devices.navico.frames import is_frame
from devices.packets import Packet, Source
from devices.simulators.boats.voyage import Voyage
from devices.simulators.served.autopilot import Autopilot
from devices.simulators.served.cables import Cable, Way
from devices.simulators.served.radar import ServedRadar
from devices.storage import write_atomically

TITLE = "Simulated: "  # how the name of its profile begins
POLL = 0.02  # s between looks at the cables, at the most
# The name, usual way and baud rate of each device, by its packets' source.
_CABLES: dict[str, tuple[str, Way, int]] = {
    "nmea/compass": ("Compass", "serial", 38400),
    "nmea/gps": ("GPS", "tcp", 4800),
    "nmea/ais": ("AIS", "udp", 38400),
    "robot": ("Robot", "tcp", 115200),
}


@dataclass(frozen=True)
class Options:
    via: Way | None = None  # for every device but the radar
    radar: str = "HALO24"
    interface: str = ""  # on which the radar multicasts; without it, nothing leaves loopback
    transmit: bool = False


class Rig:
    """Its ports are open from the start, until `close`. `folder` holds its pseudo-terminals."""

    def __init__(self, source: Source, settings: Settings, folder: Path, options: Options) -> None:
        if source.mode != "simulation":
            raise InputError(f"{source.title}: a recording cannot be served; name a scenario")
        self.source, self._settings = source, settings
        self.radar: ServedRadar | None = None
        self._autopilot: Autopilot | None = None
        self._maps: list[Packet] = []
        self._packets = self._after_maps(source.packets(settings.changed({"sim.radar": "video"})))
        self._requests: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        wanted = ["robot"]
        if isinstance(source, Voyage):
            self.radar = ServedRadar(source, options.radar, options.interface, options.transmit)
            self._autopilot = Autopilot(source)
            ais = any(boat.mmsi for boat in source.scene.boats)
            wanted = ["nmea/compass", "nmea/gps", *["nmea/ais"] * ais]
        self._cables = {
            key: Cable(name, options.via or via, folder, baud)
            for key, (name, via, baud) in _CABLES.items()
            if key in wanted
        }

    def profile(self, path: Path) -> Profile:
        """For a file at that path. The scenario's maps are written beside it."""
        usual, maps = Settings().values(), []
        settings = {
            key: value
            for key, value in self._settings.values().items()
            if value != usual[key] and not key.startswith("sim.")
        }
        for packet in self._maps:
            ending, text = "map.geojson", packet.data.decode()
            if isinstance(route := unpack(packet)[0], Route):
                ending, text = "route.gpx", route_text(self.source.title, route.waypoints)
            maps.append(path.with_name(f"{path.stem}-{ending}"))
            write_atomically(maps[-1], text)
        devices = [self.radar.device()] if self.radar else []
        return Profile(
            name=f"{TITLE}{self.source.title}"[:40],
            maps=tuple(str(one.absolute()) for one in maps),
            settings=settings,
            devices=(*devices, *map(_device, self._cables.values())),
        )

    def toggle(self, name: str, told: Callable[[str], None] = lambda text: None) -> None:
        """Pull a device's cable out, or plug it in again. It may be called from any thread."""
        plugs: list[Cable | ServedRadar] = [*filter(None, [self.radar]), *self._cables.values()]

        def work() -> None:
            plug = next((one for one in plugs if one.name.lower() == name.lower()), None)
            if plug is None:
                return told(f"No device {name!r}; there are {', '.join(p.name for p in plugs)}.")
            plug.plug(not plug.plugged)
            return told(f"{plug.name} is {'plugged in' if plug.plugged else 'pulled out'}.")

        self._requests.put(work)

    def serve(self, stop: threading.Event, until: float = math.inf) -> None:
        """Until the scenario ends, or that many seconds have passed, or it is told to stop."""
        start = time.monotonic()
        for packet in self._packets:
            self._listen(packet.time)
            while (wait := start + packet.time - time.monotonic()) > 0 and not stop.is_set():
                stop.wait(min(wait, POLL))
                self._listen(packet.time)
            if stop.is_set() or packet.time > until:
                return
            if packet.source in self._cables:
                self._cables[packet.source].write(packet.data)
            elif self.radar and is_frame(packet.data):
                self.radar.show(packet.time, packet.data)

    def close(self) -> None:
        for cable in self._cables.values():
            cable.plug(False)
        if self.radar:
            self.radar.close()

    def _after_maps(self, packets: Iterator[Packet]) -> Iterator[Packet]:
        for packet in packets:
            if packet.protocol not in ("map", "route"):
                return itertools.chain([packet], packets)
            self._maps.append(packet)
        return packets

    def _listen(self, moment: float) -> None:
        while not self._requests.empty():
            self._requests.get()()
        if self.radar:
            self.radar.poll(moment)
        for line in (line for cable in self._cables.values() for line in cable.lines()):
            if self._autopilot:
                self._autopilot.read(moment, line)
            elif (command := robot.read_command(line)) is not None:
                self.source.send(command)


def _device(cable: Cable) -> Device:
    """The GPS's line also carries the output to the helmsman, as a multiplexer's would."""
    if cable.name == "Robot":
        baud = _CABLES["robot"][2] * (cable.via == "serial")
        return Robot(cable.name, cable.via, cable.address, baud)
    both = cable.name == "GPS" and cable.via != "udp"
    return Nmea(cable.name, cable.via, cable.address, direction="both" if both else "in")
