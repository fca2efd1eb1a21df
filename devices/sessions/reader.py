"""Reading a session, whole, unfinished or damaged.

The chunks are found by their own headers and not through the index at the end of the file, which
an unfinished session lacks. Each has a checksum, so damage costs the chunks that it touches.
"""

import mmap
import re
import struct
import tempfile
import weakref
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, NamedTuple

import msgspec
import zstandard

from core.errors import InputError
from core.settings import Settings
from core.settings.tree import usable
from devices.packets import Packet, Source, notice_packet
from devices.sessions.layout import (
    COMMANDS_CHANNEL,
    LIBRARY,
    MAGIC,
    PACKETS_CHANNEL,
    VERSION,
    Preface,
)
from devices.text import NewerFormatError, check_version, read_blocks

LARGEST_CHUNK = 1 << 28  # bytes, unpacked
DAMAGED_SETTINGS = "The session's settings are damaged; the defaults are used"
_RECORD = struct.Struct("<BQ")
_CHUNK = struct.Struct("<BQQQQI8sQ")  # opcode, size, start, end, unpacked size, CRC, method, size
_METHOD, _METHOD_AT = b"\x04\x00\x00\x00zstd", 37
_PREFACE = re.compile(rb"\x07\x00\x00\x00preface(.{4})", re.DOTALL)
_MESSAGE = struct.Struct("<H4xQ8x")  # channel, time
_MESSAGE_OPCODE, _CHUNK_OPCODE, _INDEX_OPCODE = 5, 6, 7


class Block(NamedTuple):
    offset: int
    size: int  # of the chunk's record
    start: float
    end: float
    after_damage: bool


def is_session(start: bytes) -> bool:
    return start.startswith(MAGIC) and LIBRARY.encode() in start[:128]


class Session(Source):
    """Can be read from the start like any source, or block by block in any order."""

    kind = "session"

    def __init__(self, path: Path) -> None:
        self.path = path
        self._file = _seekable(path)
        weakref.finalize(self, self._file.close)
        with mmap.mmap(self._file.fileno(), 0, access=mmap.ACCESS_READ) as content:
            preface = _read_preface(content, path)
            self._epoch = preface.epoch if preface else 0
            self.blocks = _in_order(list(self._find_blocks(content)))
            self._finished = len(content) > 2 * len(MAGIC) and content[-len(MAGIC) :] == MAGIC
        if not self.blocks:
            raise InputError(f"{path}: the session ends before its first packet")
        self._remarks = [] if preface else [DAMAGED_SETTINGS]
        preface = preface or self._guess_preface()
        self.workspace, self.title = preface.workspace, preface.title or path.name
        self.defaults, refusals = usable(preface.settings)
        self._remarks += refusals
        self.span = (self.blocks[0].start, self.blocks[-1].end)

    def close(self) -> None:
        self._file.close()

    def packets(self, settings: Settings | None = None) -> Iterator[Packet]:
        """All that was recorded, whatever the settings."""
        for index in range(len(self.blocks)):
            yield from self.block(index)

    def block(self, index: int) -> list[Packet]:
        """The packets of one block, with a notice for whatever is amiss there."""
        block = self.blocks[index]
        try:
            packets, damaged = self._unpack(block), block.after_damage
        except (ValueError, OSError, struct.error, zstandard.ZstdError):
            packets, damaged = [], True
        start, end = (packets[0].time, packets[-1].time) if packets else (block.start, block.start)
        if damaged:
            text = f"A damaged stretch of the session was skipped at byte {block.offset}"
            packets.insert(0, notice_packet(start, text))
        if index == 0:
            packets[:0] = [notice_packet(start, text) for text in self._remarks]
        if index == len(self.blocks) - 1 and not self._finished:
            text = "The session was not closed; all that reached the disk has been read"
            packets.append(notice_packet(end, text))
        return packets

    def _unpack(self, block: Block) -> list[Packet]:
        """Several times as fast as the mcap library's reader, which a seek needs."""
        self._file.seek(block.offset)
        *_, size, crc, _, packed = _CHUNK.unpack(self._file.read(_CHUNK.size))
        records = zstandard.ZstdDecompressor().stream_reader(self._file.read(packed)).read(size)
        if crc not in (0, zlib.crc32(records)) or len(records) != size:
            raise ValueError("wrong checksum")
        packets, offset = [], 0
        while offset < size:
            opcode, length = _RECORD.unpack_from(records, offset)
            start, offset = offset + _RECORD.size, offset + _RECORD.size + length
            if opcode == _MESSAGE_OPCODE:
                channel, log_time = _MESSAGE.unpack_from(records, start)
                time, data = self._seconds(log_time), records[start + _MESSAGE.size : offset]
                if channel == PACKETS_CHANNEL:
                    source, _, data = data.partition(b"\0")
                    packets.append(Packet(time, source.decode(), data))
                elif channel == COMMANDS_CHANNEL:
                    packets.append(Packet(time, "command", data))
        return packets

    def _seconds(self, log_time: int) -> float:
        return (log_time // 1000 - self._epoch) / 1e6

    def _find_blocks(self, content: mmap.mmap) -> Iterator[Block]:
        searched, expected = _METHOD_AT, _first_chunk(content)
        while (offset := content.find(_METHOD, searched) - _METHOD_AT) >= 0:
            searched = offset + _METHOD_AT + 1
            if offset + _CHUNK.size > len(content):
                return
            opcode, size, start, end, unpacked, _, _, packed = _CHUNK.unpack_from(content, offset)
            after = offset + _RECORD.size + size
            whole = opcode == _CHUNK_OPCODE and after == offset + _CHUNK.size + packed
            if whole and after <= len(content) and unpacked <= LARGEST_CHUNK and start <= end:
                yield Block(
                    offset, size, self._seconds(start), self._seconds(end), offset != expected
                )
                searched, expected = after, _after_indexes(content, after)

    def _guess_preface(self) -> Preface:
        blocks = range(min(len(self.blocks), 10))
        robot = any(packet.protocol == "robot" for index in blocks for packet in self.block(index))
        return Preface("lab" if robot else "bridge", "", {})


def _in_order(blocks: list[Block]) -> list[Block]:
    """A block's times lie outside its checksum, so its neighbours' times bound them."""
    for index in reversed(range(len(blocks) - 1)):
        block, following = blocks[index], blocks[index + 1]
        if following.start < block.start <= following.end:
            blocks[index + 1] = following = following._replace(start=block.start)
        if block.end > following.start:
            blocks[index] = block._replace(
                start=min(block.start, following.start), end=following.start
            )
    return blocks


def _seekable(path: Path) -> IO[bytes]:
    """The file itself, or an unpacked copy if it is gzipped."""
    file = path.open("rb")
    if file.read(len(MAGIC)) == MAGIC:
        return file
    file.close()
    copy = tempfile.TemporaryFile()  # noqa: SIM115 (the session closes it)
    copy.writelines(read_blocks(path))
    copy.flush()
    return copy


def _read_preface(content: mmap.mmap, path: Path) -> Preface | None:
    match = _PREFACE.search(content[:512])
    if match is None:
        return None
    text = content[match.end() : match.end() + int.from_bytes(match[1], "little")]
    try:
        document = msgspec.json.decode(text, type=dict)
        check_version(document.get("version"), VERSION, path)
        return msgspec.convert(document, Preface)
    except NewerFormatError:
        raise
    except (ValueError, RecursionError):
        return None


def _first_chunk(content: mmap.mmap) -> int:
    """Where the first chunk should begin: after the header and the preface."""
    return _after(content, _after(content, len(MAGIC)))


def _after_indexes(content: mmap.mmap, offset: int) -> int:
    """Where the next chunk should begin."""
    while offset < len(content) and content[offset] == _INDEX_OPCODE:
        offset = _after(content, offset)
    return offset


def _after(content: mmap.mmap, offset: int) -> int:
    size = int.from_bytes(content[offset + 1 : offset + _RECORD.size], "little")
    return offset + _RECORD.size + size
