"""`crossfix info`: what a file holds."""

import argparse
import json
from collections import Counter
from typing import Any

import shapely

from console.cli.progress import Progress
from console.runtime.pipeline import Decoders
from core.mapping.grid import GridLoaded
from core.messages import Notice
from core.messages.maps import Chart, Room, Route
from core.settings import Settings
from devices.capture.source import Capture
from devices.decoders import unpack
from devices.inputs import open_input
from devices.packets import Packet, Source


def info(arguments: argparse.Namespace) -> int:
    with Progress(f"Reading {arguments.input}") as progress:
        opened = open_input(arguments.input)
        facts = _survey(opened, progress) if isinstance(opened, Source) else _survey_map(opened)
    print(json.dumps(facts, indent=2) if arguments.json else "\n".join(_lines(facts)))
    return 0


def _survey(source: Source, progress: Progress) -> dict[str, Any]:
    facts: dict[str, Any] = {
        "kind": source.kind,
        "title": source.title,
        "workspace": source.workspace,
    }
    if source.mode != "replay":
        return facts | {"settings": dict(source.defaults)}
    settings, decoders = Settings().changed(source.defaults), Decoders()
    protocols: Counter[str] = Counter()
    warnings: dict[str, None] = {}
    start = end = 0.0
    for packet in source.packets(settings):
        start, end = start if protocols else packet.time, packet.time
        protocols[packet.protocol] += 1
        messages = decoders.decode(packet, settings)
        warnings |= {one.text: None for one in messages if isinstance(one, Notice)}
        progress(f"Reading {source.title}: {source.how_far(end - start)}")
    facts |= {"start": start, "seconds": round(end - start, 6), "packets": dict(protocols)}
    facts |= {"radars": []} if isinstance(source, Capture) else {}
    return facts | decoders.counts() | {"warnings": list(warnings)}


def _survey_map(packet: Packet) -> dict[str, Any]:
    match unpack(packet):
        case [Chart(area=area)]:
            vertices = int(shapely.get_num_coordinates(area))
            return {"kind": "shoreline", "vertices": vertices, "bounds": area.bounds}
        case [Room(obstacles=obstacles, ducts=ducts, landmarks=landmarks)]:
            counts = {"obstacles": len(obstacles), "landmarks": len(landmarks)}
            return {"kind": "room", **counts, "ducts": [duct.name for duct in ducts]}
        case [GridLoaded(grid=grid)]:
            return {"kind": "occupancy map", "resolution": grid.resolution, "bounds": grid.bounds}
        case [Route(waypoints=waypoints)]:
            return {"kind": "route", "waypoints": len(waypoints)}
    return {"kind": packet.protocol}


def _lines(facts: dict[str, Any]) -> list[str]:
    def words(value: object) -> str:
        if isinstance(value, dict):
            return ", ".join(f"{key.replace('_', ' ')} {words(one)}" for key, one in value.items())
        return f"\n{'':<20}".join(map(words, value)) if isinstance(value, list) else str(value)

    return [f"{key.replace('_', ' '):<20}{words(value) or 'none'}" for key, value in facts.items()]
