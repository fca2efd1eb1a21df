"""Seeded lake encounters with turning boats and a shore, through the radar and the tracker."""

import json
import math
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import shapely

from benchmarks.harness import Figure
from console.runtime.batch import play_through
from console.runtime.run import Run
from console.runtime.setup import Setup
from core.decisions import Accept
from core.earth import LocalFrame
from core.geometry import KNOT, length, unit
from core.planning.plans import CONCERN
from core.planning.traffic import Passing
from core.stations.bridge import BridgeStation
from devices.packets import command_packet
from devices.simulators.boats.hulls import Traffic
from devices.simulators.boats.scene import Boat, Scene
from devices.simulators.boats.voyage import Voyage

ORIGIN = (47.6, 9.4)
PASSAGE = 900.0  # m due north
HESITATION = 10.0  # s that the slow operator looks at a suggestion before accepting


@dataclass
class Steadiness:
    """Counts the suggestions that pass some target on the other side than the one before did."""

    scans: int = 0  # with a path on offer or accepted: each either keeps it or replaces it
    replaced: int = 0  # by a path that passes some of the same targets
    changes: int = 0
    _sides: dict[int, int] = field(default_factory=dict)
    _traffic: object = None
    _path: int = 0

    def watch(self, station: BridgeStation) -> None:
        """Call after each packet."""
        decisions = station.decisions
        best = decisions.offered[0] if decisions.offered else decisions.accepted
        if best is None or (traffic := station.pilot.view().traffic) is self._traffic:
            return
        self.scans, self._traffic = self.scans + 1, traffic
        if best.id > self._path:
            self._path = best.id
            self._compare(traffic.passings(best.path))

    def _compare(self, passings: list[Passing]) -> None:
        now = {each.encounter.target.id: each for each in passings if not each.encounter.hidden}
        both = now.keys() & self._sides.keys()
        self.replaced += bool(both)
        self.changes += any(now[key].side * self._sides[key] < 0 for key in both)
        self._sides = {
            key: each.side
            for key, each in now.items()
            if each.side and each.distance < CONCERN * each.encounter.limit
        }


@dataclass
class Outcome:
    closest: float = math.inf  # m between the centres of own ship and a boat
    gap: float = math.inf  # the same, less half of each length
    shore: float = math.inf  # m, less half of own length
    arrived: bool = False
    steadiness: Steadiness = field(default_factory=Steadiness)


def lake(random: np.random.Generator) -> shapely.Geometry:
    """A wavy bank 60 to 250 m to one side, a far one to the other, and an island."""
    north = np.linspace(-1500, 2500, 81)
    side = random.choice([-1, 1])
    near = random.uniform(100, 210) + 40 * np.sin(north / 130 + random.uniform(0, math.tau))
    bank = [*zip(side * near, north, strict=True), (-side * 1500, 2500), (-side * 1500, -1500)]
    radius = random.uniform(25, 70)
    island = shapely.Point(-side * (radius + random.uniform(60, 250)), random.uniform(200, 800))
    return shapely.Polygon(bank).difference(island.buffer(radius, quad_segs=4))


def threat(random: np.random.Generator, own_speed: float, turning: bool) -> tuple[Boat, float]:
    """A boat that would hit own ship, and when. One that turns does so 20 to 60 s before that."""
    seconds = random.uniform(70, 0.8 * PASSAGE / own_speed)
    speed, course = random.uniform(3, 11) * KNOT, random.uniform(0, math.tau)
    place, last_leg = np.array([0, own_speed * seconds]), random.uniform(20, 60)
    corner = place - speed * last_leg * unit(course)
    before = course + turning * random.choice([-1, 1]) * math.radians(random.uniform(30, 100))
    start = corner - speed * (seconds - last_leg) * unit(before)
    waypoints = [tuple(point.tolist()) for point in (start, corner, place + 2000 * unit(course))]
    return Boat(waypoints, speed / KNOT, random.uniform(6, 16), random.uniform(25, 60)), seconds


def encounter(seed: int, folder: Path, turning: bool = True) -> Voyage:
    """Two to four boats, of which the first and every other one may turn. None gives way."""
    random = np.random.default_rng(seed)
    water, own_speed = lake(random), random.uniform(5, 9) * KNOT
    boats, count = [], random.integers(2, 5)
    while len(boats) < count:
        boat, seconds = threat(random, own_speed, turning and len(boats) % 2 == 0)
        traffic = Traffic([boat])
        wake = [traffic.at(time)[0][0] for time in np.arange(0, seconds + 20, 10)]
        if length(wake[0]) > 150 and water.contains(shapely.LineString(wake).buffer(20)):
            boats.append(boat)
    frame = LocalFrame(*ORIGIN)
    outline = shapely.transform(water, lambda xy: np.column_stack(frame.to_degrees(xy)[::-1]))
    chart = {
        "type": "Feature",
        "properties": {"polygon_is": "water"},
        "geometry": outline.__geo_interface__,
    }
    (folder / "lake.geojson").write_text(json.dumps(chart), encoding="utf-8")
    own = Boat([(0.0, 0.0), (0.0, PASSAGE)], own_speed / KNOT)
    scene = Scene(
        kind="boats", origin=ORIGIN, own=own, boats=boats, duration=3 * PASSAGE / own_speed
    )
    voyage = Voyage(scene, folder / "lake.geojson")
    voyage.title = f"lake {seed}"
    return voyage


def sail(voyage: Voyage, settings: dict[str, object], hesitation: float = 0.0) -> Outcome:
    """The truth is sampled after every packet, which is four times a second or more."""
    run, outcome = Run(voyage, Setup(settings)), Outcome()
    station = run.pipeline.station
    wake, sampled, waiting_since = [], -math.inf, math.inf
    half = station.settings.vessel.length / 2
    for _ in play_through(run, accept_paths=not hesitation):
        time = run.pipeline.time
        outcome.steadiness.watch(station)
        waiting_since = min(waiting_since, time) if station.decisions.offered else math.inf
        if time >= waiting_since + hesitation:
            run.operate(command_packet(time, Accept(station.decisions.offered[0].id)))
        if time >= sampled + 0.2:
            wake.append((voyage.own.x, voyage.own.y))
            distances, sampled = length(voyage.traffic.at(time)[0] - wake[-1]), time
            outcome.closest = min(outcome.closest, distances.min())
            outcome.gap = min(outcome.gap, (distances - voyage.traffic.lengths / 2).min() - half)
    if voyage.land is not None:
        outcome.shore = voyage.land.distance(shapely.LineString(wake)) - half
    outcome.arrived = voyage.own.arrived
    return outcome


def outcomes(
    seeds: Iterable[int], radar: str, hesitation: float = 0.0, turning: bool = True
) -> list[Outcome]:
    with tempfile.TemporaryDirectory() as folder:
        return [
            sail(
                encounter(seed, Path(folder), turning),
                {"sim.radar": radar, "sim.seed": seed},
                hesitation,
            )
            for seed in seeds
        ]


def _safety(name: str, results: list[Outcome]) -> Iterator[Figure]:
    name = f"{len(results)} lake encounters, {name}"
    closest = [each.closest for each in results]
    yield Figure(f"{name}: collisions", sum(each.gap <= 0 for each in results), at_most=0)
    yield Figure(f"{name}: groundings", sum(each.shore <= 0 for each in results), at_most=0)
    yield Figure(f"{name}: arrived", sum(each.arrived for each in results))
    yield Figure(f"{name}: closest pass of all", min(closest), "m")
    yield Figure(f"{name}: median closest pass", float(np.median(closest)), "m")
    yield Figure(f"{name}: kept 50 m throughout", sum(each >= 50 for each in closest))


def side_changes(name: str, counts: list[Steadiness], at_most: float | None) -> Iterator[Figure]:
    """`at_most` bounds the share of new paths; the share of scans is always held to 1 %."""
    changes = sum(each.changes for each in counts)
    for what, total, goal in (
        ("scans with a path", sum(each.scans for each in counts), 1),
        ("new paths", sum(each.replaced for each in counts), at_most),
    ):
        share = 100 * changes / max(total, 1)
        yield Figure(f"side changes, {name}: {changes} in {total} {what}", share, "%", at_most=goal)


def measure() -> Iterator[Figure]:
    results = outcomes(range(200), "plots")
    yield from _safety("plots", results)
    yield from side_changes("accepting at once", [each.steadiness for each in results], None)
    yield from _safety("video", outcomes(range(10), "video"))
    for name, turning, goal in (("steady boats", False, 1), ("turning boats", True, None)):
        seeds = range(300, 340 if turning else 400)
        slow = [each.steadiness for each in outcomes(seeds, "plots", HESITATION, turning)]
        yield from side_changes(f"waiting, {name}", slow, goal)
