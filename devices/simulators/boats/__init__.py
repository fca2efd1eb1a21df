"""Boats on the water, with own ship's radar, compass, GPS and AIS."""

from pathlib import Path
from typing import Any

from devices.simulators.boats.scene import Scene
from devices.simulators.boats.voyage import Voyage
from devices.text import convert


def open_scenario(document: dict[str, Any], path: Path) -> Voyage:
    scene = convert(document, Scene, path)
    return Voyage(scene, path.parent / scene.shore if scene.shore else None)
