"""The radar's reports about itself."""

import math
from typing import NamedTuple


class Model(NamedTuple):
    name: str
    beam_width: float  # rad


# By the scanner type in report 03. Byte 2 of that report looks like a model too, but it changes
# with the firmware.
MODELS = {
    10: Model("BR24", math.radians(5.2)),
    12: Model("3G", math.radians(5.2)),
    13: Model("4G", math.radians(5.2)),
    14: Model("HALO", math.radians(1.8)),
    16: Model("HALO24", math.radians(3.9)),
    17: Model("HALO20", math.radians(4.9)),
    20: Model("HALO3006", math.radians(1.2)),
}
UNKNOWN_MODEL = Model("unknown", math.radians(5.2))
_SCANNER_TYPE = 30


def parse_model(data: bytes) -> Model | None:
    """The model that a report names, if it is a report 03."""
    if data.startswith(b"\x03\xc4") and len(data) > _SCANNER_TYPE:
        return MODELS.get(data[_SCANNER_TYPE], UNKNOWN_MODEL)
    return None


def model_report(scanner_type: int) -> bytes:
    return (b"\x03\xc4".ljust(_SCANNER_TYPE, b"\0") + bytes([scanner_type])).ljust(129, b"\0")
