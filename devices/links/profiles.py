"""A profile: the devices of one boat or robot, and her installation, as a TOML file."""

import os
import re
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal

import msgspec
import tomli_w
from msgspec import Meta

from core.errors import InputError
from core.links import DeviceKind
from core.settings import Settings
from core.settings.tree import flatten
from devices.packets import Workspace
from devices.storage import write_atomically
from devices.text import check_version, convert, decode, read_start, read_toml

VERSION = 1
MOST_DEVICES = 16
Via = Literal["serial", "tcp", "tcp-server", "udp"]
_Name = Annotated[str, Meta(min_length=1, max_length=40)]


def split_address(text: str, needs_host: bool = True) -> tuple[str, int]:
    """`HOST:PORT`, where a listener may leave the host out. Raises ValueError."""
    host, _, port = (part.strip() for part in text.rpartition(":"))
    named = re.fullmatch(r"|[\w-]{1,63}(\.[\w-]{1,63})*", host, re.ASCII)
    if not (named and port.isdecimal() and 0 < int(port) < 65536) or (needs_host and not host):
        example = "192.168.1.1:10110" if needs_host else "10110, or 192.168.1.5:10110"
        raise ValueError(f"{text!r} is not an address such as {example}")
    return host, int(port)


class _Device(msgspec.Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    KIND: ClassVar[DeviceKind]

    name: _Name


class Radar(_Device, frozen=True, tag="radar"):
    """One channel of a Navico radar. It is looked for unless its three addresses are given."""

    KIND = "radar"

    interface: str  # a name, or this computer's address on it
    channel: Literal["A", "B"] = "A"
    serial: str = ""  # which radar, if there are several
    listen_only: bool = False
    spokes: str = ""
    reports: str = ""
    commands: str = ""

    def __post_init__(self) -> None:
        if not self.interface.strip():
            raise ValueError("choose the network interface that the radar is plugged into")
        if any(self.addresses) and not all(self.addresses):
            raise ValueError("give the addresses of spokes, reports and commands, or none of them")
        for address in filter(None, self.addresses):
            split_address(address)

    @property
    def addresses(self) -> tuple[str, str, str]:
        return self.spokes, self.reports, self.commands

    @property
    def sends(self) -> bool:
        return not self.listen_only


class Wired(_Device, frozen=True):
    """A device that speaks in lines. `address` is a serial port, a TCP peer, or where we listen."""

    via: Via
    address: str = ""
    baud: Annotated[int, Meta(ge=0, le=4_000_000)] = 0  # 0: detect it
    send_to: str = ""  # over UDP

    def __post_init__(self) -> None:
        if self.via == "serial" and not self.address.strip():
            raise ValueError("choose a serial port")
        if self.via != "serial" and (self.via != "udp" or self.receives):
            split_address(self.address, needs_host=self.via == "tcp")
        if self.send_to:
            split_address(self.send_to)

    @property
    def receives(self) -> bool:
        return True

    @property
    def sends(self) -> bool:
        return True


class Nmea(Wired, frozen=True, tag="nmea"):
    KIND = "nmea"

    direction: Literal["in", "out", "both"] = "in"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.sends and self.via == "udp" and not self.send_to:
            raise ValueError("output over UDP needs an address to send to")
        if not self.receives and self.via == "serial" and not self.baud:
            raise ValueError("the baud rate of an output cannot be detected; choose one")

    @property
    def receives(self) -> bool:
        return self.direction != "out"

    @property
    def sends(self) -> bool:
        return self.direction != "in"


class Robot(Wired, frozen=True, tag="robot"):
    """Over UDP, commands go back to where its lines come from, unless `send_to` is given."""

    KIND = "robot"


Device = Radar | Nmea | Robot


class Profile(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    version: int = VERSION
    name: _Name = "Devices"
    record: bool = True
    maps: tuple[str, ...] = ()  # in a file, relative to it
    settings: dict[str, Any] = msgspec.field(default_factory=dict)
    devices: Annotated[tuple[Device, ...], Meta(min_length=1, max_length=MOST_DEVICES)]

    def __post_init__(self) -> None:
        kinds, names = [one.KIND for one in self.devices], [one.name for one in self.devices]
        if twice := [name for name in names if names.count(name) > 1]:
            raise ValueError(f"two devices are named {twice[0]!r}")
        if "robot" in kinds and len(set(kinds)) > 1:
            raise ValueError("a robot and a boat's instruments need a profile each")
        if kinds.count("radar") > 1:
            raise ValueError("there can be one radar only")
        Settings().changed(self.settings)

    @property
    def workspace(self) -> Workspace:
        return "lab" if isinstance(self.devices[0], Robot) else "bridge"


def is_profile(path: Path) -> bool:
    start = decode(read_start(path, 1 << 16)) if path.is_file() else ""
    return re.search(r"^\s*(\[\[\s*devices\s*]]|devices\s*=\s*\[)", start, re.MULTILINE) is not None


def read_profile(path: Path) -> Profile:
    document = read_toml(path)
    check_version(document.get("version"), VERSION, path)
    if isinstance(devices := document.get("devices"), list):
        document["devices"] = [_in_usual_case(device) for device in devices]
    profile = convert({"name": path.stem[:40]} | document, Profile, path)
    maps = tuple(str(path.absolute().parent / name) for name in profile.maps)
    return msgspec.structs.replace(profile, maps=maps, settings=flatten(profile.settings))


def _in_usual_case(device: object) -> object:
    """People write TCP and NMEA."""
    if not isinstance(device, dict):
        return device
    cases = {"type": str.lower, "via": str.lower, "direction": str.lower, "channel": str.upper}
    return {
        key: cases[key](value) if key in cases and isinstance(value, str) else value
        for key, value in device.items()
    }


def profile_text(profile: Profile) -> str:
    document = msgspec.to_builtins(profile)
    settings = {key: value for key, value in profile.settings.items() if value is not None}
    devices = (f"\n[[devices]]\n{tomli_w.dumps(device)}" for device in document.pop("devices"))
    return tomli_w.dumps(document | {"settings": settings}) + "".join(devices)


def write_profile(profile: Profile, path: Path) -> None:
    """Maps beside the file are named from there, so that the folder can be moved."""
    beside = f"{path.absolute().parent}{os.sep}"
    maps = tuple(name.removeprefix(beside) for name in profile.maps)
    try:
        write_atomically(path, profile_text(msgspec.structs.replace(profile, maps=maps)))
    except OSError as error:
        raise InputError(f"{path}: cannot be saved: {error.strerror}") from None
