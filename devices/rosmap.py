"""Occupancy maps in the format of ROS map_server: a YAML file that names a picture."""

import io
import zlib
from pathlib import Path, PureWindowsPath
from typing import Annotated, Literal

import msgspec
import numpy as np
import yaml
from PIL import Image, UnidentifiedImageError

from core.errors import InputError
from core.geometry import Floats, Pose
from core.mapping import OccupancyGrid
from core.mapping.grid import FREE, MOST_CELLS, OCCUPIED, GridLoaded
from devices.packets import Packet
from devices.text import MOST_TEXT_BYTES, check_version, convert, read_start, read_text

BLACK, GREY, WHITE = 0, 205, 254  # occupied, unknown and free, as map_saver writes them
LOADED = 4.0  # log odds of a cell that a file calls occupied; a few scans can overturn it
VERSION = 1  # of the packet
_Share = Annotated[float, msgspec.Meta(ge=0, le=1)]
_Metres = Annotated[float, msgspec.Meta(ge=-1e8, le=1e8)]


class _Description(msgspec.Struct):
    image: str
    resolution: Annotated[float, msgspec.Meta(ge=1e-3, le=1e4)]
    origin: tuple[_Metres, _Metres, _Metres]
    negate: bool = False
    occupied_thresh: _Share = OCCUPIED
    free_thresh: _Share = FREE
    mode: Literal["trinary", "scale", "raw"] = "trinary"


class _Packed(msgspec.Struct):
    """A map in a packet. `cells` is deflated, a signed byte each: 1 occupied, -1 free."""

    version: int
    origin: tuple[float, float]
    resolution: Annotated[float, msgspec.Meta(gt=0)]
    columns: int
    cells: bytes


def save(grid: OccupancyGrid, path: Path) -> None:
    """Write the YAML file `path`, and beside it the picture, with the suffix .pgm."""
    picture = path.with_suffix(".pgm")
    shades = np.select([grid.occupied, grid.free], [BLACK, WHITE], GREY).astype(np.uint8)
    x, y = (round(float(value), 6) for value in grid.origin)
    fields = msgspec.to_builtins(_Description(picture.name, float(grid.resolution), (x, y, 0.0)))
    fields |= {"negate": 0, "origin": [x, y, 0.0]}
    text = yaml.safe_dump(fields, sort_keys=False, default_flow_style=None, allow_unicode=True)
    try:
        Image.fromarray(shades[::-1]).save(picture)
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None


def load(path: Path) -> OccupancyGrid:
    try:
        document = yaml.safe_load(read_text(path).replace("\t", " "))
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        raise InputError(f"{path}: line {mark.line + 1 if mark else 1}: not valid YAML") from None
    description = convert(document, _Description, path)
    if description.free_thresh > description.occupied_thresh:
        raise InputError(f"{path}: free_thresh: above occupied_thresh")
    picture = path.parent / description.image
    if not picture.is_file():  # map_saver writes the path that it had on its own machine
        picture = path.parent / PureWindowsPath(description.image).name
    cells = LOADED * _states(picture, description)[::-1]
    return _upright(cells, Pose(*description.origin), description.resolution)


def map_packet(path: Path, time: float) -> Packet:
    """A map file, checked, as the packet that brings it to a station."""
    grid = load(path)
    cells = zlib.compress(np.sign(grid.cells).astype(np.int8).tobytes())
    packed = _Packed(VERSION, grid.origin, grid.resolution, grid.cells.shape[1], cells)
    return Packet(time, "occupancy", msgspec.json.encode(packed))


def unpack_map(packet: Packet) -> GridLoaded:
    packed = msgspec.json.decode(packet.data, type=_Packed)
    check_version(packed.version, VERSION, "map")
    try:
        states = np.frombuffer(zlib.decompressobj().decompress(packed.cells, MOST_CELLS), "i1")
    except zlib.error as error:
        raise ValueError(error) from None
    cells = LOADED * states.reshape(-1, packed.columns).astype(np.float32)
    return GridLoaded(packet.time, OccupancyGrid(packed.origin, packed.resolution, cells))


def _states(picture: Path, description: _Description) -> Floats:
    """For each pixel, 1 if it is occupied, -1 if it is free and otherwise 0."""
    content = read_start(picture, MOST_TEXT_BYTES)
    try:
        with Image.open(io.BytesIO(content), formats=["PPM", "PNG", "BMP", "JPEG"]) as image:
            if image.width * image.height > MOST_CELLS:
                raise ValueError(f"more than {MOST_CELLS:,} pixels")
            if image.mode.startswith("I"):
                shades, opaque = np.asarray(image, np.float32) / 257, np.array(True)
            else:
                pixels = np.asarray(image.convert("RGBA"))
                shades, opaque = pixels[..., :3].mean(axis=2, dtype="f4"), pixels[..., 3] == 255
    except UnidentifiedImageError:
        raise InputError(f"{picture}: not a PGM, PNG, BMP or JPEG picture") from None
    except (OSError, ValueError, Image.DecompressionBombError) as error:
        raise InputError(f"{picture}: the picture cannot be read: {error}") from None
    if description.mode == "raw":
        chance, known = shades / 100, opaque & (shades <= 100)
    elif description.negate:
        chance, known = shades / 255, opaque
    else:  # Nav2 saves a free_thresh of 0.25, which would make its own grey free
        chance, known = 1 - shades / 255, opaque & (shades != GREY)
    occupied, free = chance > description.occupied_thresh, chance < description.free_thresh
    return np.asarray(known * (occupied.astype(np.float32) - free))


def _upright(cells: Floats, corner: Pose, resolution: float) -> OccupancyGrid:
    """A grid along the axes, from cells whose first corner has that pose."""
    if abs(corner.heading) < 1e-9:
        return OccupancyGrid((corner.x, corner.y), resolution, cells)
    turned = OccupancyGrid((0.0, 0.0), resolution, cells)
    *_, width, height = turned.bounds
    corners = corner.to_map([(0, 0), (width, 0), (width, height), (0, height)])
    (x, y), (columns, rows) = (
        corners.min(axis=0),
        np.ceil(np.ptp(corners, axis=0) / resolution - 1e-6),
    )
    blank = OccupancyGrid(
        (float(x), float(y)), resolution, np.zeros((int(rows), int(columns)), np.float32)
    )
    values = turned.at(corner.to_body(blank.centres(blank.cells == 0)))
    return OccupancyGrid(
        blank.origin, resolution, values.reshape(blank.cells.shape).astype(np.float32)
    )
