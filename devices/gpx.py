"""Routes and tracks as GPX, the form in which chart plotters exchange them."""

import math
import re
from datetime import UTC, datetime
from pathlib import Path
from xml.etree import ElementTree
from xml.parsers import expat

import numpy as np
import shapely

from core.earth import LocalFrame
from core.errors import InputError
from core.geometry import Floats
from devices.text import read_text

MOST_WAYPOINTS = 2000
TRACK_TOLERANCE = 10.0  # m by which a route may depart from the track that it is made of
_NAMESPACE = "http://www.topografix.com/GPX/1/1"


def is_gpx(start: str) -> bool:
    """Whether a text that starts so is GPX."""
    return re.match(r"\s*<", start) is not None and bool(re.search(r"<(\w+:)?gpx\b", start, re.I))


def read_route(path: Path) -> Floats:
    """Waypoints (n, 2) of latitude and longitude: the first route, else the first track, thinned,
    else the loose waypoints in their order."""
    reader = _Reader(str(path))
    reader.feed(read_text(path))
    points = reader.points["rtept"] or reader.points["trkpt"] or reader.points["wpt"]
    if not points:
        raise InputError(f"{path}: no route, track or waypoint in this GPX file")
    waypoints = np.array(points)
    if points is reader.points["trkpt"] and len(points) > 2:
        frame = LocalFrame(*points[0])
        line = shapely.LineString(
            np.column_stack([frame.to_local(*waypoints.T), range(len(points))])
        )
        kept = shapely.get_coordinates(
            line.simplify(TRACK_TOLERANCE, preserve_topology=False), include_z=True
        )
        waypoints = waypoints[kept[:, 2].astype(int)]
    if len(waypoints) > MOST_WAYPOINTS:
        raise InputError(f"{path}: more than {MOST_WAYPOINTS} waypoints; split the route")
    return waypoints


def route_text(name: str, waypoints: Floats) -> str:
    """A route through waypoints (n, 2) of latitude and longitude."""
    root, route = _document("rte", name)
    for number, place in enumerate(waypoints, 1):
        ElementTree.SubElement(_point(route, "rtept", place), "name").text = f"{number:03d}"
    return _text(root)


def track_text(name: str, places: Floats, times: Floats | None = None) -> str:
    """A track through places (n, 2) of latitude and longitude, at Unix times (n,) if known."""
    root, track = _document("trk", name)
    segment = ElementTree.SubElement(track, "trkseg")
    for index, place in enumerate(places):
        point = _point(segment, "trkpt", place)
        if times is not None:
            moment = datetime.fromtimestamp(times[index], UTC).isoformat(timespec="milliseconds")
            ElementTree.SubElement(point, "time").text = moment.replace("+00:00", "Z")
    return _text(root)


class _Reader:
    """Collects the points of the first route, of the first track, and the loose waypoints."""

    def __init__(self, name: str) -> None:
        self.points: dict[str, list[tuple[float, float]]] = {"rtept": [], "trkpt": [], "wpt": []}
        self._name = name
        self._closed: set[str] = set()
        self._parser = expat.ParserCreate("utf-8")
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.EntityDeclHandler = self._refuse_entity
        self._skipped_lines = 0

    def feed(self, text: str) -> None:
        if not is_gpx(text[:4096]):
            raise InputError(f"{self._name}: line 1: not GPX: it does not begin with <gpx>")
        body = text.lstrip()
        self._skipped_lines = text[: len(text) - len(body)].count("\n")
        try:
            self._parser.Parse(re.sub(r"&(?!#?\w+;)", "&amp;", body), False)
        except expat.ExpatError as error:
            raise self._error(f"not valid XML: {expat.ErrorString(error.code)}") from None
        # A logger that lost power leaves a usable track, but part of a route would mislead.
        if self.points["rtept"] and "rtept" not in self._closed:
            raise self._error("the file ends in the middle of the route")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        kind = tag.rpartition(":")[2].lower()
        if kind in self.points and kind not in self._closed:
            values = {key.lower(): value for key, value in attributes.items()}
            place = self._degrees(values, "lat", 90), self._degrees(values, "lon", 180)
            self.points[kind].append(place)

    def _end(self, tag: str) -> None:
        kind = tag.rpartition(":")[2].lower() + "pt"
        if self.points.get(kind):
            self._closed.add(kind)

    def _degrees(self, values: dict[str, str], key: str, most: float) -> float:
        text = values.get(key, "")
        try:
            degrees = float(text.replace(",", ".").replace("\N{MINUS SIGN}", "-"))
        except ValueError:
            degrees = math.nan
        if not abs(degrees) <= most:
            raise self._error(f"{key} is {text!r}, not degrees from -{most} to {most}")
        return degrees

    def _refuse_entity(self, *_: object) -> None:
        raise self._error("GPX has no use for entity declarations")

    def _error(self, cause: str) -> InputError:
        line = self._parser.CurrentLineNumber + self._skipped_lines
        return InputError(f"{self._name}: line {line}: {cause}")


def _document(tag: str, name: str) -> tuple[ElementTree.Element, ElementTree.Element]:
    root = ElementTree.Element("gpx", version="1.1", creator="Crossfix", xmlns=_NAMESPACE)
    body = ElementTree.SubElement(root, tag)
    ElementTree.SubElement(body, "name").text = "".join(filter(str.isprintable, name))
    return root, body


def _point(parent: ElementTree.Element, tag: str, place: Floats) -> ElementTree.Element:
    return ElementTree.SubElement(parent, tag, lat=f"{place[0]:.7f}", lon=f"{place[1]:.7f}")


def _text(root: ElementTree.Element) -> str:
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'
