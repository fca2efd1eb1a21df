"""Experiments on the RoboFlag field, where the truth is known. The tests run them small."""

import math
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import shapely

from console.runtime import Run, Setup
from console.runtime.batch import play_through
from core.geometry import Floats, Point, Pose, direction
from core.obstacles.belief import Belief
from core.obstacles.estimator import ObstacleMap
from core.obstacles.field import Field
from core.obstacles.register import FALSE, NEW, anonymous
from core.settings import Settings
from devices.simulators.roboflag import Sensor
from devices.simulators.roboflag_obstacles import Wanderers
from devices.simulators.scenario import open_scenario
from resources import DEMOS

DEMO = DEMOS / "roboflag.toml"
SETTINGS = Settings().changed(open_scenario(DEMO).defaults)
AREA = shapely.box(-30, -20, 30, 20)
SIZE = (60.0, 40.0)
LONGEST_MISSION = 120.0  # s


def variation(start: Point | None, sigma: float, count: int = 100_000, **changes: Any) -> Floats:
    """Total variation over the cells between prediction and simulation after 0.5, 1, 1.5 and 5 s.

    The obstacles start round a place, as a detection with that error leaves them, or everywhere.
    """
    settings, random = SETTINGS.changed({"obstacles": changes}).obstacles, np.random.default_rng(1)
    field = Field(AREA, settings.cell)
    places = random.uniform(-0.5, 0.5, (count, 2)) * SIZE
    if start is not None:
        places = random.normal(start, sigma, (count, 2))
    places = places[field.grid.holds(places)]
    crowd = Wanderers(places, SIZE, settings.speed, settings.switch_rate, random)
    crowd.advance(1e-9)
    headings = np.round(direction(crowd.velocities) / field.headings[1]).astype(int)
    masses = np.zeros((1, len(field.headings), *field.grid.shape))
    np.add.at(
        masses[0], (headings % len(field.headings), *field.grid.locate(places)), 1 / len(places)
    )
    motion, gaps = Belief.ignorant(field, settings, 0.0).motion, []
    for seconds in np.diff([0, 0.5, 1, 1.5, 5]):
        masses, counted = motion.predict(masses, seconds), np.zeros(field.grid.shape)
        crowd.advance(seconds)
        np.add.at(counted, field.grid.locate(crowd.positions), 1 / len(places))
        gaps.append(abs(counted - masses[0].sum(axis=0)).sum() / 2)
    return np.array(gaps)


def patrol(
    seed: int, looks: int, present: int = 8, **changes: Any
) -> Iterator[tuple[ObstacleMap, Floats, list[tuple[float, bool]]]]:
    """A robot circles the field. After each look: the map, the true places, and for each decision
    its stated error and whether it was wrong.

    Labels are arbitrary, so "obstacle k" means the true obstacle that k last took over: it gets
    the source of each detection that it is given, and hands its former one to whichever had that.
    """
    settings, random = (
        SETTINGS.changed({"obstacles": changes}).obstacles,
        np.random.default_rng(seed),
    )
    estimator, sensor = ObstacleMap(AREA, settings, 0.0), Sensor()
    crowd = Wanderers.scattered(present, SIZE, settings.speed, settings.switch_rate, random)
    holder = random.permutation(settings.count)  # of each true obstacle, and of each absent one
    phase, sources = random.uniform(0, math.tau), {}
    for step in range(looks):
        time, angle = step * settings.step, phase + step * 0.16
        heading = math.atan2(10 * math.cos(angle), -20 * math.sin(angle))
        pose = Pose(20 * math.cos(angle), 10 * math.sin(angle), heading)
        seen, whose = sensor.look(pose, crowd.positions, random)
        inside = estimator.belief.field.grid.holds(pose.to_map(seen))
        seen, whose = pose.to_map(seen[inside]), whose[inside]
        pool = anonymous(estimator.belief.register)
        for j, true in enumerate(whose):
            source = FALSE if true < 0 else NEW if pool[holder[true]] else holder[true]
            sources[f"{step + 1}.{j}"] = source
        cone = estimator.belief.field.cone(pose, sensor.range, math.radians(sensor.angle))
        estimator.look(time, seen, np.full(len(seen), sensor.sigma), cone)
        made = estimator.belief.associations
        for one in made:
            if one.time == time and one.obstacle >= 0 and sources[one.key] != FALSE:
                pair = [whose[int(one.key.split(".")[1])], holder.tolist().index(one.obstacle)]
                holder[pair] = holder[pair[::-1]]
        decided = [one for one in made if one.state in ("followed", "decided")]
        yield estimator, crowd.positions, [(o.error, sources[o.key] != o.choice) for o in decided]
        crowd.advance(settings.step)


class Reliability:
    """Stated probabilities against what happened, in bins."""

    def __init__(self, edges: Iterable[float]) -> None:
        self.edges = np.array(list(edges))
        self.cases, self.stated, self.happened = np.zeros((3, len(self.edges) - 1))

    def add(self, chances: Floats, outcomes: Floats) -> None:
        bins = np.digitize(np.ravel(chances), self.edges[1:-1])
        for total, weights in (self.cases, None), (self.stated, chances), (self.happened, outcomes):
            total += np.bincount(bins, None if weights is None else np.ravel(weights), len(total))

    @property
    def gap(self) -> float:
        """The expected calibration error: the mean gap between stated and real, over all cases."""
        return float(abs(self.stated - self.happened).sum() / self.cases.sum())

    @property
    def misplaced(self) -> float:
        """The same gaps as a share of all that happened, which suits rare events."""
        return float(abs(self.stated - self.happened).sum() / self.happened.sum())


def calibration(
    seeds: Iterable[int], looks: int = 60, **changes: Any
) -> tuple[Reliability, Reliability]:
    """Of the map's cells, and of association errors. Under an upper bound, 4 to 12 are there."""
    cells = Reliability([0, 3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.25, 0.5, 0.75, 1])
    errors = Reliability([0, 0.02, 0.1, 0.2, 0.35, 0.5, 0.65, 1])
    for seed in seeds:
        present = 4 + seed % 9 if changes.get("at_most") else 8
        for estimator, places, decisions in patrol(seed, looks, present, **changes):
            heat = estimator.belief.heat()
            occupied = np.zeros(heat.grid.shape)
            occupied[heat.grid.locate(places)] = 1
            cells.add(heat.chances, occupied)
            errors.add(*np.reshape(decisions, (-1, 2)).T)
    return cells, errors


class Mission(NamedTuple):
    collisions: int
    distance: float
    seconds: float
    home: bool


def mission(seed: int, changes: Mapping[str, Any]) -> Mission:
    """The demo as `crossfix run --accept-paths` plays it."""
    game = open_scenario(DEMO)
    run = Run(game, Setup({"sim.seed": seed, **changes}))
    deque(play_through(run, LONGEST_MISSION, accept_paths=True), maxlen=0)
    lab = run.pipeline.station
    return Mission(game.collisions, game.body.travelled, lab.time, lab.finished)
