"""Shorelines and rooms from GeoJSON, and back to it."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.geometry import mapping, shape

from core.errors import InputError
from core.messages.maps import Chart, Duct, Room
from devices.packets import Packet
from devices.text import check_version, legible, parse_json, read_text

VERSION = 1
VERSION_KEY = "crossfix_version"  # other programs' maps may have a "version" of their own
ROOM_KINDS = ("room", "obstacle", "duct", "landmark")
MOST_VERTICES = 2_000_000
_Feature = tuple[str, dict[str, Any], shapely.Geometry]  # place, properties, geometry


def map_packet(path: Path, time: float) -> Packet:
    """A map file, checked, as the packet that brings it to a station."""
    text = read_text(path)
    parse_map(text, path)
    return Packet(time, "map", text.encode())


def read_map(path: Path) -> Chart | Room:
    return parse_map(read_text(path), path)


def parse_map(text: str, name: object, time: float = 0.0) -> Chart | Room:
    """A room if any feature has one of a room's kinds, and otherwise a shoreline."""
    document = parse_json(text, name)
    if isinstance(document, dict):
        check_version(document.get(VERSION_KEY), VERSION, name)
    features = list(_features(document, str(name), {}))
    if sum(shapely.get_num_coordinates(geometry) for *_, geometry in features) > MOST_VERTICES:
        raise InputError(f"{name}: more than {MOST_VERTICES:,} vertices; clip or simplify the map")
    if any(_word(properties, "kind") in ROOM_KINDS for _, properties, _ in features):
        return _room(features, time)
    return _chart(features, str(name), time)


def room_text(room: Room) -> str:
    """A room as GeoJSON."""
    parts: list[tuple[dict[str, Any], shapely.Geometry]] = []
    if room.outline is not None:
        parts.append(({"kind": "room"}, room.outline))
    parts += [({"kind": "obstacle"}, obstacle) for obstacle in room.obstacles]
    for duct in room.ducts:
        role = {"role": duct.role} if duct.role else {}
        line = shapely.LineString([duct.start, duct.end])
        parts.append(({"kind": "duct", "name": duct.name} | role, line))
    for number, place in room.landmarks.items():
        parts.append(({"kind": "landmark", "id": number}, shapely.Point(place)))
    return _text(parts)


def chart_text(chart: Chart) -> str:
    """A shoreline as GeoJSON."""
    return _text([({"polygon_is": "water" if chart.is_water else "land"}, chart.area)])


def _text(parts: list[tuple[dict[str, Any], shapely.Geometry]]) -> str:
    features = [
        {"type": "Feature", "properties": properties, "geometry": mapping(geometry)}
        for properties, geometry in parts
    ]
    document = {"type": "FeatureCollection", VERSION_KEY: VERSION, "features": features}
    return json.dumps(document, ensure_ascii=False)


def _features(node: Any, place: str, properties: dict[str, Any]) -> Iterator[_Feature]:
    if not isinstance(node, dict) or not isinstance(node.get("type"), str):
        raise InputError(f"{place}: not GeoJSON: an object with a type is expected")
    if isinstance(node.get("properties"), dict):
        own = {key.strip().lower(): value for key, value in node["properties"].items()}
        properties = properties | own
    match node["type"].lower():
        case "featurecollection" | "geometrycollection":
            members = node.get("features", node.get("geometries"))
            if not isinstance(members, list):
                raise InputError(f"{place}: a collection without a list of members")
            for number, member in enumerate(members, 1):
                yield from _features(member, f"{place}: feature {number}", properties)
        case "feature":
            if node.get("geometry") is not None:
                identity = {"id": node["id"]} if "id" in node else {}
                yield from _features(node["geometry"], place, identity | properties)
        case _:
            try:
                with np.errstate(invalid="ignore"):
                    geometry = shapely.force_2d(shape(node))
            except (ValueError, TypeError, LookupError, shapely.errors.ShapelyError) as error:
                raise InputError(f"{place}: bad {node['type']}: {error}") from None
            if not np.isfinite(shapely.get_coordinates(geometry)).all():
                raise InputError(f"{place}: a coordinate is not a number")
            yield place, properties, geometry


def _word(properties: dict[str, Any], key: str) -> str:
    return str(properties.get(key) or "").strip().lower()


def _polygons(geometry: shapely.Geometry) -> list[shapely.Polygon]:
    """The areas of a geometry, mended where a ring crosses itself."""
    parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(geometry)))
    return [part for part in parts if isinstance(part, shapely.Polygon) and not part.is_empty]


def _chart(features: list[_Feature], name: str, time: float) -> Chart:
    land: list[shapely.Polygon] = []
    water: list[shapely.Polygon] = []
    for place, properties, geometry in features:
        if (np.abs(shapely.get_coordinates(geometry)) > (360, 90)).any():
            raise InputError(f"{place}: a shoreline must be in degrees of longitude and latitude")
        (water if _word(properties, "polygon_is") == "water" else land).extend(_polygons(geometry))
    if water:
        return Chart(time, shapely.union_all(water).difference(shapely.union_all(land)), True)
    if not land:
        raise InputError(f"{name}: no polygon for a shoreline, and no 'kind' of a room")
    return Chart(time, shapely.union_all(land))


def _room(features: list[_Feature], time: float) -> Room:
    outlines: list[shapely.Polygon] = []
    obstacles: list[shapely.Polygon] = []
    ducts: list[Duct] = []
    landmarks: dict[int, tuple[float, float]] = {}
    for place, properties, geometry in features:
        match _word(properties, "kind"):
            case "room" | "obstacle" as kind:
                if not (areas := _polygons(geometry)):
                    raise InputError(f"{place}: the kind {kind!r} needs a polygon with an area")
                (outlines if kind == "room" else obstacles).extend(areas)
                if len(outlines) > 1:
                    raise InputError(f"{place}: a second room outline; a map has one")
            case "duct":
                ducts.append(_duct(place, properties, geometry, len(ducts) + 1))
            case "landmark":
                label = str(properties.get("id")).strip().removesuffix(".0")
                if not isinstance(geometry, shapely.Point) or not label.lstrip("-").isdecimal():
                    raise InputError(f"{place}: a landmark needs a point and a whole-number id")
                if int(label) in landmarks:
                    raise InputError(f"{place}: a second landmark with the id {label}")
                landmarks[int(label)] = (geometry.x, geometry.y)
    return Room(time, outlines[0] if outlines else None, tuple(obstacles), tuple(ducts), landmarks)


def _duct(place: str, properties: dict[str, Any], line: shapely.Geometry, number: int) -> Duct:
    if not isinstance(line, shapely.LineString) or line.length == 0:
        raise InputError(f"{place}: a duct needs a line with a length")
    name = legible(str(properties.get("name") or f"duct {number}"), place)
    match _word(properties, "role"):
        case "inlet" | "outlet" as role:
            return Duct(name, line.coords[0], line.coords[-1], role)
        case "" | "unknown":
            return Duct(name, line.coords[0], line.coords[-1])
        case other:
            raise InputError(f"{place}: a duct's role is inlet or outlet, not {other!r}")
