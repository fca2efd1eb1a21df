"""A camera above a table: scripted objects or a colony of ants, screens, and a blob detector."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import msgspec
import numpy as np

from core.assignment.optimal import components
from core.errors import InputError
from core.geometry import Bools, Floats, Point, length
from core.messages.robot import Detection, Objects
from core.settings import Settings
from devices.knowledge import built_in
from devices.packets import Packet, Source
from devices.robot import encode
from devices.simulators.scenario import Scenario
from devices.simulators.tabletop_ants import Ants, Colony
from devices.text import convert

SIZE_NOISE, RATIO_NOISE = 0.03, 0.04  # relative
HSV_NOISE = (1.0, 6.0, 6.0)
SAME_HUE = 12.0  # objects closer in hue than this can run into one blob
CERTAINTY = 0.8  # that the recogniser gives its class labels
_CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / 2
_Number = Annotated[float, msgspec.Meta(ge=-1e6, le=1e6)]
_Length = Annotated[float, msgspec.Meta(ge=1e-5, le=1e3)]


class Item(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """An object, which is on the table from the first time of its path until the last."""

    name: str
    path: Annotated[list[tuple[_Number, _Number, _Number]], msgspec.Meta(min_length=2)]  # t, x, y
    z: _Number | None = None
    label: str | None = msgspec.field(default=None, name="class")
    hsv: tuple[_Number, _Number, _Number] | None = None
    box: tuple[_Length, _Length] | None = None  # width and height as the camera sees them


class Screen(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """For a while, the camera sees only the part of the table from x = `edge` on, or none."""

    during: tuple[_Number, _Number]
    edge: _Number = 1e6


class TabletopScenario(Scenario, frozen=True, kw_only=True, forbid_unknown_fields=True):
    table: tuple[tuple[_Number, _Number], tuple[_Number, _Number]]  # lower and upper corner
    duration: Annotated[float, msgspec.Meta(gt=0, le=1e7)]
    rate: Annotated[float, msgspec.Meta(gt=0, le=1000)] = 10.0  # looks a second
    knowledge: str = ""  # a built-in base, or a file beside the scenario
    noise: _Length = 0.004  # m, the true error of a position
    sigma: _Length | None = None  # what the detector claims, if not that
    detection: Annotated[float, msgspec.Meta(ge=0, le=1)] = 0.9
    clutter: Annotated[float, msgspec.Meta(ge=0, le=100)] = 0.01  # false detections a look
    objects: tuple[Item, ...] = ()
    screens: tuple[Screen, ...] = ()
    ants: Ants | None = None


class Body(NamedTuple):
    """The truth about one object at one moment."""

    name: str
    position: Floats  # (2,)
    outline: Floats | None  # (n, 2) about the position
    item: Item | None = None
    hidden: bool = False


class Frame(NamedTuple):
    look: Objects
    truth: dict[str, Point]


class Tabletop(Source):
    workspace = "lab"

    def __init__(self, scenario: TabletopScenario) -> None:
        self.scenario = scenario
        self.span = (0.0, scenario.duration)

    def packets(self, settings: Settings) -> Iterator[Packet]:
        for look, _ in self.frames(settings.sim.seed):
            yield Packet(look.time, "robot", encode(look))

    def frames(self, seed: int) -> Iterator[Frame]:
        """Each look beside the truth, which is for scoring."""
        scene, random = self.scenario, np.random.default_rng(seed)
        colony = scene.ants and Colony(scene.ants, np.array(scene.table), scene.duration, random)
        for number in range(round(scene.duration * scene.rate)):
            time = round(number / scene.rate, 6)
            if colony:
                colony.step(time, 1 / scene.rate)
                bodies = [Body(f"ant {n}", xy, rim, None, h) for n, xy, rim, h in colony.bodies()]
                touching = colony.touching()
            else:
                bodies = [body for item in scene.objects if (body := _scripted(item, time))]
                touching = _touching(bodies)
            truth = {body.name: (body.position[0], body.position[1]) for body in bodies}
            yield Frame(self._look(time, bodies, touching, random), truth)

    def _look(
        self, time: float, bodies: list[Body], touching: Bools, random: np.random.Generator
    ) -> Objects:
        scene = self.scenario
        (left, bottom), (right, top) = scene.table
        edges = [
            screen.edge for screen in scene.screens if screen.during[0] <= time < screen.during[1]
        ]
        edge = min(max([left, *edges]), right)
        in_view = [not body.hidden and edge <= body.position[0] for body in bodies]
        shown = np.array(in_view, bool) & (edge < right)
        first, second = np.nonzero(touching & shown & shown[:, None])
        blob = components(first, second, len(bodies))
        blobs = [
            [bodies[index] for index in np.flatnonzero(blob == number)]
            for number in np.unique(blob[shown])
            if random.random() < scene.detection
        ]
        for _ in range(random.poisson(scene.clutter) if bodies else 0):
            place = random.uniform(*scene.table)
            if place[0] > edge:
                blobs.append([bodies[random.integers(len(bodies))]._replace(position=place)])
        seen = sorted((self._detect(blob, random) for blob in blobs), key=lambda one: one.position)
        visible = ((edge, bottom), (right, bottom), (right, top), (edge, top))
        return Objects(time, tuple(seen), "map", visible if scene.screens else None)

    def _detect(self, blob: list[Body], random: np.random.Generator) -> Detection:
        """The blob of one or more objects, measured as by `devices.camera`, with noise."""
        scene, item = self.scenario, blob[0].item
        centre, size, ratio, hsv = blob[0].position, None, None, None
        outlines = [body.position + body.outline for body in blob if body.outline is not None]
        if outlines:
            points = np.concatenate(outlines)
            centre, (width, height) = (points.min(0) + points.max(0)) / 2, np.ptp(points, axis=0)
            extent = length(points[:, None] - points).max()
            size = round(float(extent * random.lognormal(0, SIZE_NOISE)), 5)
            if item:  # that of an ant changes whenever it turns
                ratio = round(float(height / width * random.lognormal(0, RATIO_NOISE)), 3)
        if item and item.hsv:
            hue, *rest = random.normal(item.hsv, HSV_NOISE).round()
            saturation, value = np.clip(rest, 0, 255).tolist()
            hsv = float(hue % 180), saturation, value
        position = np.array([*centre, item.z] if item and item.z is not None else centre)
        position = random.normal(position, scene.noise).round(5)
        label = item.label if item else "ant"
        classes = {label: CERTAINTY} if label else {}
        sigma = scene.sigma or scene.noise
        return Detection(tuple(position.tolist()), sigma, classes, {}, hsv, size, ratio)


def _scripted(item: Item, time: float) -> Body | None:
    times, x, y = np.array(item.path).T
    if not times[0] <= time <= times[-1]:
        return None
    position = np.array([np.interp(time, times, x), np.interp(time, times, y)])
    return Body(item.name, position, None if item.box is None else _CORNERS * item.box, item)


def _touching(bodies: list[Body]) -> Bools:
    def touch(first: Body, second: Body) -> bool:
        a, b = first.item, second.item
        if not (a and a.hsv and a.box and b and b.hsv and b.box):
            return False
        alike = abs((a.hsv[0] - b.hsv[0] + 90) % 180 - 90) < SAME_HUE
        return alike and all(abs(first.position - second.position) <= np.add(a.box, b.box) / 2)

    return np.array([touch(a, b) for a in bodies for b in bodies], bool).reshape(2 * [len(bodies)])


def open_scenario(document: dict[str, Any], path: Path) -> Tabletop:
    scene = convert(document, TabletopScenario, path)
    if not (np.diff(scene.table, axis=0) > 0).all():
        raise InputError(f"{path}: table: give the lower left corner, then the upper right")
    for number, item in enumerate(scene.objects):
        if not (np.diff([time for time, _, _ in item.path]) > 0).all():
            raise InputError(f"{path}: objects[{number}].path: the times must ascend")
    if scene.ants and scene.objects:
        raise InputError(f"{path}: ants: a scenario has either ants or objects")
    if scene.ants and scene.ants.entering + scene.ants.leaving > scene.ants.count:
        raise InputError(f"{path}: ants.count: must include those entering and leaving")
    source = Tabletop(scene)
    if scene.knowledge:
        own = scene.knowledge in built_in()
        source.defaults = {
            "world.knowledge": scene.knowledge if own else str(path.parent / scene.knowledge)
        }
    return source
