"""Writing a session."""

import os
from pathlib import Path
from typing import Any

import msgspec
import numpy as np
from mcap.writer import Writer

from core.errors import InputError
from core.messages import Row
from devices.packets import Packet
from devices.sessions.layout import (
    COMMANDS_CHANNEL,
    LIBRARY,
    PACKETS_CHANNEL,
    Preface,
    microseconds,
)

CHUNK_BYTES = 1 << 20
CHUNK_SPAN = 5.0  # s at most, since a seek starts from the beginning of a chunk


def plain(value: object) -> object:
    """numpy's numbers and arrays as JSON can hold them."""
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    raise NotImplementedError(type(value))


class SessionWriter:
    """Never overwrites a file. Raises OSError when the disk fails."""

    def __init__(self, path: Path, preface: Preface) -> None:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = path.open("xb")
        except OSError as error:
            if path.exists():
                text = "exists already, and a session is never overwritten"
                raise InputError(f"{path}: {text}") from None
            cause = "its folder is a file" if path.parent.is_file() else error.strerror
            raise InputError(f"{path}: cannot record here: {cause}") from None
        self.path = path
        self._preface: Preface | None = preface
        self._epoch = self._latest = 0
        self._chunk_began = 0.0
        self._writer = Writer(self._file, chunk_size=CHUNK_BYTES)
        self._tables: dict[type[Row], int] = {}
        self._encoder = msgspec.json.Encoder(enc_hook=plain)

    def write(self, item: Packet | Row) -> None:
        """A packet, or a row that shows what the packets so far have led to."""
        if isinstance(item, Row):
            self._begin(0.0)
            channel, data = self._table(type(item)), self._encoder.encode(item)
        else:
            self._begin(item.time)
            if item.time - self._chunk_began > CHUNK_SPAN:
                self._writer.flush()
                self._chunk_began = item.time
            self._latest = 1000 * max(0, microseconds(item.time) + self._epoch)
            if item.source == "command":
                channel, data = COMMANDS_CHANNEL, item.data
            else:
                channel, data = PACKETS_CHANNEL, item.source.encode() + b"\0" + item.data
        self._writer.add_message(channel, self._latest, data, self._latest)

    def flush(self) -> None:
        """Put all that was written on the disk, so that it survives a kill or a power cut."""
        if self._preface is None:
            self._writer.flush()
            self._file.flush()
            os.fsync(self._file.fileno())
        self.path.stat()  # writing to a file that has vanished does not fail by itself

    def close(self) -> None:
        with self._file:
            self._begin(0.0)
            self._writer.finish()

    def _begin(self, time: float) -> None:
        if self._preface is None:
            return
        self._epoch, self._chunk_began = max(0, -microseconds(time)), time
        preface, self._preface = msgspec.structs.replace(self._preface, epoch=self._epoch), None
        self._writer.start(library=LIBRARY)
        self._writer.add_metadata(LIBRARY, {"preface": self._encoder.encode(preface).decode()})
        self._writer.register_channel("/packets", "crossfix-packet", 0)
        schema = self._writer.register_schema("Command", "jsonschema", b'{"type": "object"}')
        self._writer.register_channel("/commands", "json", schema)

    def _table(self, kind: type[Row]) -> int:
        if kind not in self._tables:
            _, schemas = msgspec.json.schema_components([kind])
            layout = self._encoder.encode(_without_unions(schemas[kind.__name__]))
            schema = self._writer.register_schema(kind.__name__, "jsonschema", layout)
            self._tables[kind] = self._writer.register_channel(
                f"/shown/{kind.TABLE}", "json", schema
            )
        return self._tables[kind]


def _without_unions(schema: dict[str, Any]) -> dict[str, Any]:
    """Foxglove wants one plain type for each field."""
    properties = {}
    for name, field in schema["properties"].items():
        first = field.get("anyOf", [field])[0]
        properties[name] = {"type": "string"} if "enum" in first else first
    return {"type": "object", "properties": properties}
