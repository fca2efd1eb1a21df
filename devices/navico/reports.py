"""The radar's reports about itself, read and (for the simulator) written.

Byte 0 is the kind and byte 1 is C4. Reports grow with the firmware, so no length is insisted on.
"""

import math
import struct
from collections.abc import Mapping
from typing import NamedTuple

from core.messages.marine import Level, Power, RadarState, Sector

FIRST_HALO = 14  # scanner type


class Model(NamedTuple):
    name: str
    beam_width: float  # rad
    halo: bool = False


# By the scanner type in report 03. Byte 2 of that report looks like a model too, but it changes
# with the firmware.
MODELS = {
    10: Model("BR24", math.radians(5.2)),
    12: Model("3G", math.radians(5.2)),
    13: Model("4G", math.radians(5.2)),
    14: Model("HALO", math.radians(1.8), halo=True),
    16: Model("HALO24", math.radians(3.9), halo=True),
    17: Model("HALO20", math.radians(4.9), halo=True),
    20: Model("HALO3006", math.radians(1.2), halo=True),
}
UNKNOWN_MODEL = Model("unknown", math.radians(5.2))
KINDS = STATUS, CONTROLS, IDENTITY, INSTALLATION, EXTRAS = 1, 2, 3, 6, 8
_POWERS: dict[int, Power] = {0: "off", 1: "standby", 2: "transmit", 5: "starting"}
_SCANNER_TYPE = 30
# Range in dm; gain's mode and level; sea's mode and level; rain; interference rejection.
_CONTROLS = struct.Struct("<2xI2xB3xBB3xB4xB11xB")
_HALO_SEA = struct.Struct("<14xBb")  # the manual level, and the offset from the automatic one
_DOPPLER = 18
_ITEM = struct.Struct("<HH")  # tag and length, in report 06
_SECTOR = struct.Struct("<?HH")  # on, then start and end in tenths of a degree
_SECTORS_TAG = 3


def parse_model(data: bytes) -> Model | None:
    """The model that a report names, if it is a report 03."""
    if data.startswith(b"\x03\xc4") and len(data) > _SCANNER_TYPE:
        scanner = data[_SCANNER_TYPE]
        return MODELS.get(scanner) or UNKNOWN_MODEL._replace(halo=scanner >= FIRST_HALO)
    return None


def parse_power(data: bytes) -> Power | None:
    return _POWERS.get(data[2]) if data.startswith(b"\x01\xc4") and len(data) > 2 else None


def read_state(reports: Mapping[int, bytes], model: Model) -> RadarState:
    """From the latest report of each kind on one channel."""
    power = parse_power(reports.get(STATUS, b""))
    controls, extras = reports.get(CONTROLS, b""), reports.get(EXTRAS, b"")
    if len(controls) < _CONTROLS.size:
        return RadarState(model.name, model.halo, power)
    decimetres, auto_gain, gain, auto_sea, sea, rain, rejection = _CONTROLS.unpack_from(controls)
    sea_share = sea / 255
    if model.halo and len(extras) >= _HALO_SEA.size:
        manual, offset = _HALO_SEA.unpack_from(extras)
        sea_share = max(0, min(offset + 50 if auto_sea else manual, 100)) / 100
    return RadarState(
        model.name,
        model.halo,
        power,
        range=decimetres / 10,
        gain=Level(gain / 255, bool(auto_gain)),
        sea=Level(sea_share, bool(auto_sea)),
        rain=Level(rain / 255),
        interference=min(rejection, 3),
        doppler=min(extras[_DOPPLER], 2) if model.halo and len(extras) > _DOPPLER + 1 else None,
        blanked=_sectors(reports.get(INSTALLATION, b"")) if model.halo else (),
    )


def _sectors(report: bytes) -> tuple[Sector, ...]:
    offset = 2
    while offset + _ITEM.size <= len(report):
        tag, size = _ITEM.unpack_from(report, offset)
        offset += _ITEM.size + size
        if tag == _SECTORS_TAG and offset <= len(report) and size % _SECTOR.size == 1:
            entries = _SECTOR.iter_unpack(report[offset - size + 1 : offset])
            return tuple(Sector(on, a % 3600 / 10, b % 3600 / 10) for on, a, b in entries)[:4]
    return ()


def model_report(scanner_type: int) -> bytes:
    return (b"\x03\xc4".ljust(_SCANNER_TYPE, b"\0") + bytes([scanner_type])).ljust(129, b"\0")


def state_reports(state: RadarState) -> list[bytes]:
    """What a radar in that state sends, besides its model."""
    gain, sea, rain = (level or Level(0.0) for level in (state.gain, state.sea, state.rain))
    power = next(code for code, name in _POWERS.items() if name == state.power)
    controls = _CONTROLS.pack(
        round(10 * (state.range or 0)),
        *(gain.auto, round(255 * gain.share), sea.auto, round(255 * sea.share)),
        *(round(255 * rain.share), state.interference or 0),
    )
    bodies = {CONTROLS: controls[2:].ljust(97, b"\0"), EXTRAS: bytes(16)}
    if state.halo:
        level = round(100 * sea.share)
        extras = _HALO_SEA.pack(level, level - 50).ljust(_DOPPLER, b"\0")
        bodies[EXTRAS] = extras[2:] + bytes([state.doppler or 0, 0, 0])
        sectors = bytes([len(state.blanked)]) + b"".join(map(pack_sector, state.blanked))
        bodies[INSTALLATION] = _ITEM.pack(_SECTORS_TAG, len(sectors)) + sectors
    bodies[STATUS] = bytes([power]).ljust(16, b"\0")
    return [bytes([kind, 0xC4]) + body for kind, body in bodies.items()]


def pack_sector(sector: Sector) -> bytes:
    return _SECTOR.pack(sector.on, round(10 * sector.start) % 3600, round(10 * sector.end) % 3600)
