"""Spoke frames of the BR24, 3G, 4G and HALO, which share one layout. See docs/devices.md."""

import math
import struct
from typing import NamedTuple

import numpy as np

from core.geometry import Bytes, Floats, Ints
from core.kernels import kernel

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

_HEADER = struct.Struct("<7H")
_STEP = math.tau / STEPS


class Frame(NamedTuple):
    """n spokes. The header values other than angle and heading are those of the last one."""

    sequence: int  # of the first spoke
    angles: Floats
    headings: Floats
    magnetic: bool
    doppler: bool
    reach: float
    cells: Bytes
    nonzero_cells: int


def is_frame(data: bytes) -> bool:
    return data.startswith(_PREFIX) and len(data) >= _FRAME_HEADER + _SPOKE_BYTES


def parse_frame(data: bytes) -> list[Frame]:
    """The spokes of a datagram, in several parts if the range changed within it.

    Spokes of zero range are left out: a HALO sends one now and then in a frame of its own.
    """
    count = min(data[5], (len(data) - _FRAME_HEADER) // _SPOKE_BYTES)
    raw = np.ndarray((count, _SPOKE_BYTES), np.uint8, data, _FRAME_HEADER)
    angles, headings, cells = np.empty(count), np.empty(count), np.empty((count, CELLS), np.uint8)
    frames, start = [], 0
    while start < count:
        end, lit = _unpack(raw, start, angles, headings, cells)
        last = _HEADER.unpack_from(data, _FRAME_HEADER + (end - 1) * _SPOKE_BYTES)
        first = _HEADER.unpack_from(data, _FRAME_HEADER + start * _SPOKE_BYTES)
        if reach := last[_CELL_SIZE] * last[_HALF_CELLS] / 500:
            frames.append(
                Frame(
                    sequence=first[_SEQUENCE] & _LOW_BITS,
                    angles=angles[start:end],
                    headings=headings[start:end],
                    magnetic=not last[_HEADING] & _TRUE,
                    doppler=bool(last[_SEQUENCE] & _DOPPLER),
                    reach=reach,
                    cells=cells[start:end],
                    nonzero_cells=lit,
                )
            )
        start = end
    return frames


@kernel
def _unpack(
    raw: Bytes, start: int, angles: Floats, headings: Floats, cells: Bytes
) -> tuple[int, int]:
    """Fill in the spokes from `start` that share its range; returns their end and lit cells."""
    lit, end = 0, start
    while end < len(raw):
        spoke, samples = raw[end], cells[end]
        for word in (_CELL_SIZE, _HALF_CELLS):
            if (
                spoke[2 * word] != raw[start, 2 * word]
                or spoke[2 * word + 1] != raw[start, 2 * word + 1]
            ):
                return end, lit
        angle = spoke[2 * _ANGLE] + 256 * spoke[2 * _ANGLE + 1]
        heading = spoke[2 * _HEADING] + 256 * spoke[2 * _HEADING + 1]
        angles[end] = -(angle & _LOW_BITS) * _STEP
        headings[end] = (
            np.nan if heading & _INVALID else math.pi / 2 - (heading & _LOW_BITS) * _STEP
        )
        packed = spoke[2 * _HEADER_WORDS :]
        for pair in range(CELLS // 2):  # two samples a byte, the low nibble nearer
            near, far = packed[pair] & 15, packed[pair] >> 4
            samples[2 * pair], samples[2 * pair + 1] = near, far
            lit += int(near > 0) + int(far > 0)
        end += 1
    return end, lit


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
