"""Spoke frames of the BR24, 3G, 4G and HALO, which share one layout. See docs/devices.md."""

import math
from typing import NamedTuple

import numpy as np

from core.geometry import Bytes, Floats, Ints

CELLS = 1024
SPOKES_PER_FRAME = 32
STEPS = 4096  # of angle and heading in a turn, and of the sequence counter
_PREFIX = b"\x01\x00\x00\x00\x00"
_FRAME_HEADER = 8
_SPOKE_BYTES = 536
_HEADER_WORDS = 12
_LENGTH, _SEQUENCE, _FORMAT, _CELL_SIZE, _ANGLE, _HEADING, _HALF_CELLS = range(7)
_LOW_BITS, _DOPPLER, _TRUE, _INVALID = 0x0FFF, 0x1000, 0x4000, 0x8000
_FOUR_BIT_SAMPLES = 0x4400

_RADIANS = np.arange(STEPS) * (math.tau / STEPS)
_FROM_BOW = -_RADIANS
_HEADINGS = np.concatenate([np.tile(math.pi / 2 - _RADIANS, 8), np.full(_INVALID, np.nan)])


class Frame(NamedTuple):
    """n spokes. The header values other than angle and heading are those of the last one."""

    sequence: int  # of the first spoke
    angles: Floats
    headings: Floats
    magnetic: bool
    doppler: bool
    reach: float
    cells: Bytes


def is_frame(data: bytes) -> bool:
    return data.startswith(_PREFIX) and len(data) >= _FRAME_HEADER + _SPOKE_BYTES


def parse_frame(data: bytes) -> list[Frame]:
    """The spokes of a datagram, in several parts if the range changed within it.

    Spokes of zero range are left out: a HALO sends one now and then in a frame of its own.
    """
    count = min(data[5], (len(data) - _FRAME_HEADER) // _SPOKE_BYTES)
    raw = np.ndarray((count, _SPOKE_BYTES), np.uint8, data, _FRAME_HEADER)
    words = raw.view("<u2")
    scales = list(zip(words[:, _CELL_SIZE].tolist(), words[:, _HALF_CELLS].tolist(), strict=True))
    starts = [0] if count else []
    if count and scales.count(scales[0]) < count:
        starts += [index for index in range(1, count) if scales[index] != scales[index - 1]]
    return [
        _frame(raw[start:end], words[start:end], scales[start][0] * scales[start][1] / 500)
        for start, end in zip(starts, [*starts[1:], count], strict=False)
        if all(scales[start])
    ]


def _frame(raw: Bytes, words: Ints, reach: float) -> Frame:
    last = words[-1, :_HEADER_WORDS].tolist()
    # Two samples a byte, the low nibble nearer: spread each byte over a little-endian pair.
    pairs = raw[:, 2 * _HEADER_WORDS :].astype("<u2")
    pairs |= pairs << 4
    pairs &= 0x0F0F
    return Frame(
        sequence=int(words[0, _SEQUENCE]) & _LOW_BITS,
        angles=_FROM_BOW.take(words[:, _ANGLE], mode="wrap"),
        headings=_HEADINGS.take(words[:, _HEADING]),
        magnetic=not last[_HEADING] & _TRUE,
        doppler=bool(last[_SEQUENCE] & _DOPPLER),
        reach=reach,
        cells=pairs.view(np.uint8),
    )


def build_frame(
    sequence: int, steps: Ints, reach: float, cells: Bytes, doppler: bool = False
) -> bytes:
    """A frame without heading. `steps` are the angles, clockwise from the bow in 4096ths."""
    count = len(steps)
    words = np.zeros((count, _HEADER_WORDS), "<u2")
    words[:, _LENGTH] = _SPOKE_BYTES
    words[:, _SEQUENCE] = (sequence + np.arange(count)) % STEPS + _DOPPLER * doppler
    words[:, _FORMAT] = _FOUR_BIT_SAMPLES
    cell_size = max(128, math.ceil(reach * 500 / 0xFFFF))
    words[:, _CELL_SIZE] = cell_size
    words[:, _ANGLE] = steps
    words[:, _HEADING] = _INVALID
    words[:, _HALF_CELLS] = round(reach * 500 / cell_size)
    spokes = np.hstack([words.view(np.uint8), cells[:, ::2] | cells[:, 1::2] << 4])
    return _PREFIX + bytes([count, 0, 2]) + spokes.tobytes()
