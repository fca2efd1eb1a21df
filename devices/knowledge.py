"""Knowledge bases of the world model: TOML files that users edit, and their packets."""

import difflib
import math
import re
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeVar

import msgspec
import shapely
import tomli_w

from core.errors import InputError
from core.geometry import Point
from core.world.knowledge import (
    SCENE,
    ConstantPosition,
    ConstantVelocity,
    Grounding,
    Kind,
    Knowledge,
    KnowledgeBase,
    Uniform,
)
from devices.packets import Packet
from devices.text import check_version, convert, read_toml
from resources import FOLDER

VERSION = 1
BUILT_IN = FOLDER / "knowledge"
MOST_BEHAVIOURS = 8
_MODELS: dict[str, type[msgspec.Struct]] = {
    "constant velocity": ConstantVelocity,
    "constant position": ConstantPosition,
    "uniform": Uniform,
}
_Table = TypeVar("_Table", bound=msgspec.Struct)


def built_in() -> list[str]:
    return sorted(path.stem for path in BUILT_IN.glob("*.toml"))


def read_knowledge(path: Path | str) -> Knowledge:
    """A file, or a built-in base by its bare name; the empty name is "default"."""
    document, path = _read(path)
    return _parse(document, path)


def knowledge_packet(path: Path | str, time: float) -> Packet:
    """The same, checked, as a packet that stands by itself. Raises `InputError`."""
    document, path = _read(path)
    _parse(document, path)
    return Packet(time, f"knowledge/{path.stem}", tomli_w.dumps(document).encode())


def unpack_knowledge(packet: Packet) -> KnowledgeBase:
    name = packet.source.partition("/")[2] or "default"
    return KnowledgeBase(packet.time, name, _parse(tomllib.loads(packet.data.decode()), name))


def _read(name: Path | str) -> tuple[dict[str, Any], Path]:
    path = Path("default" if Path(name) == Path() else name).expanduser()
    if str(path) in built_in():
        path = BUILT_IN / f"{path}.toml"
    document = read_toml(path)
    if "predicates" not in document:
        document["predicates"] = read_toml(BUILT_IN / "default.toml")["predicates"]
    return document, path


def _parse(document: dict[str, Any], name: object) -> Knowledge:
    """Tables are checked one by one, since msgspec's messages leave out the keys of a mapping."""
    check_version(document.get("version"), VERSION, name)
    try:
        fields = {key: value for key, value in document.items() if key != "version"}
        regions = {
            key: _region(corners, f"regions.{key}")
            for key, corners in _mapping(fields.get("regions", {}), "regions").items()
        }
        default = _mapping(fields.get("default", {}), "default")
        fields["default"] = _kind(default, regions, "default")
        fields["classes"] = {
            key: _kind(default | _mapping(table, f"classes.{key}"), regions, f"classes.{key}")
            for key, table in _mapping(fields.get("classes", {}), "classes").items()
        }
        fields["predicates"] = {
            attribute: {
                word: _boxes(boxes, f"predicates.{attribute}.{word}")
                for word, boxes in _mapping(words, f"predicates.{attribute}").items()
            }
            for attribute, words in _mapping(fields.get("predicates", {}), "predicates").items()
            if words != {}
        }
        return _table(fields | {"regions": regions}, Knowledge, "")
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _kind(table: dict[str, Any], regions: Iterable[str], key: str) -> Kind:
    if "behaviours" not in table:
        return _table(table, Kind, key)
    behaviours: list[msgspec.Struct] = []
    for number, entry in enumerate(_value(table["behaviours"], list, f"{key}.behaviours")):
        place = f"{key}.behaviours[{number}]"
        fields = dict(_mapping(entry, place))
        model = _choice(str(fields.pop("model", "")), _MODELS, f"{place}.model", "model")
        behaviour = _table(fields, _MODELS[model], place)
        if isinstance(behaviour, Uniform):
            _choice(behaviour.region, [SCENE, *regions], f"{place}.region", "region")
        behaviours.append(behaviour)
    if all(isinstance(behaviour, Uniform) for behaviour in behaviours):
        raise InputError(f"{key}.behaviours: needs a constant velocity or a constant position")
    if len(behaviours) > MOST_BEHAVIOURS:
        raise InputError(f"{key}.behaviours: more than {MOST_BEHAVIOURS} of them")
    return _table(table | {"behaviours": behaviours}, Kind, key)


def _boxes(entry: object, key: str) -> list[Grounding]:
    boxes = [
        _table(_mapping(box, key), Grounding, key)
        for box in (entry if isinstance(entry, list) else [entry])
    ]
    for box in boxes:
        if not box.ranges():
            raise InputError(f"{key}: gives no range, such as hue = [15, 65]")
        for field, (low, high) in box.ranges().items():
            top = {"hue": 180, "saturation": 255, "value": 255}.get(field, math.inf)
            if not (0 <= low <= top and 0 <= high <= top):
                raise InputError(f"{key}.{field}: must lie between 0 and {top}")
            if low > high and field != "hue":
                raise InputError(f"{key}.{field}: the lower end is above the upper one")
    return boxes


def _region(corners: object, key: str) -> tuple[Point, ...]:
    points: tuple[Point, ...] = _value(corners, tuple[Point, ...], key)
    if len(points) < 3 or not all(abs(x) <= 1e8 for point in points for x in point):
        raise InputError(f"{key}: needs three or more corners [x, y], in metres")
    if not (outline := shapely.Polygon(points)).is_valid or outline.area < 1e-12:
        raise InputError(f"{key}: the outline crosses itself or encloses nothing")
    return points


def _table(fields: dict[str, Any], schema: type[_Table], key: str) -> _Table:
    for field in fields:
        _choice(field, schema.__struct_fields__, f"{key}.{field}".lstrip("."), "key")
    try:
        return convert(fields, schema, key)
    except InputError as error:  # "key: field: cause"
        raise InputError(
            re.sub(rf"^{re.escape(key)}: ", f"{key}." if key else "", str(error))
        ) from None


def _mapping(value: object, key: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{key}: must be a table")
    return value


def _value(value: object, schema: Any, key: str) -> Any:
    try:
        return convert(value, schema, key)
    except InputError as error:
        raise InputError(str(error).replace(": top level", "").replace(": [", "[")) from None


def _choice(word: str, known: Iterable[str], key: str, what: str) -> str:
    if word not in (known := list(known)):
        nearest = difflib.get_close_matches(word, known, n=1, cutoff=0)[0]
        raise InputError(f"{key}: unknown {what} {word!r}; the nearest is {nearest!r}")
    return word
