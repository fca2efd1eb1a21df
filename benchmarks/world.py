"""The world model: real pedestrians, simulated ants, speed and memory."""

import math
import pickle
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from itertools import cycle, islice
from pathlib import Path

import msgspec
import numpy as np

from benchmarks.harness import Figure, reference, score
from benchmarks.world_crowd import crowd_frames
from console.runtime import Run, Setup, run_to_folder
from core.geometry import Pose
from core.messages.robot import Objects
from core.settings.world import WorldSettings
from core.world.knowledge import KnowledgeBase
from core.world.model import ObjectRow, WorldModel
from devices.inputs import open_inputs
from devices.knowledge import read_knowledge
from devices.robot import encode
from devices.simulators.scenario import open_scenario
from devices.simulators.tabletop import Frame, Tabletop
from devices.simulators.tabletop_ants import LENGTH, Ants
from resources import DEMOS

# Ants, of which entering and leaving, in each video of the paper's Table 3.
TABLE_3 = [
    *[(8, 1, 0), (10, 3, 1), (12, 1, 0), (10, 1, 0), (12, 3, 0), (12, 3, 1), (11, 2, 0)],
    *[(10, 0, 1), (10, 2, 0), (11, 0, 0), (8, 1, 0), (10, 4, 1), (11, 0, 0), (6, 1, 1)],
    *[(6, 0, 0), (10, 1, 1)],
]
ORIGIN = Pose(0.0, 0.0, 0.0)
CLEAR_FOR = 10  # looks for which an ant must have stood apart before its identity is read


def model_with(knowledge: str) -> WorldModel:
    model = WorldModel()
    model.adopt(KnowledgeBase(0.0, knowledge, read_knowledge(knowledge)))
    return model


def ant_frames(ants: Ants, seed: int, duration: float = 60.0) -> Iterator[Frame]:
    scenario = open_scenario(DEMOS / "ants.toml").scenario
    return Tabletop(msgspec.structs.replace(scenario, ants=ants, duration=duration)).frames(seed)


def identities(frames: Iterable[Frame], settings: WorldSettings) -> dict[str, list[int]]:
    """The numbers that each ant was given in turn, read whenever it stood clear of the others."""
    model, clear, numbers = model_with("ants"), {}, {}
    for look, truth in frames:
        rows = [row for row in model.observe(look, ORIGIN, settings) if isinstance(row, ObjectRow)]
        for name, place in truth.items():
            crowded = sum(math.dist(place, other) < 1.2 * LENGTH for other in truth.values()) > 1
            clear[name] = 0 if crowded else clear.get(name, 0) + 1
            given = numbers.setdefault(name, [])
            near = [r for r in rows if r.detected and math.dist(place, (r.x_m, r.y_m)) < LENGTH / 4]
            if clear[name] >= CLEAR_FOR and near and given[-1:] != [near[0].object_id]:
                given.append(near[0].object_id)
    return numbers


def unmixed(numbers: dict[str, list[int]]) -> bool:
    """Whether every ant ends under the number that it began with, and no two share one."""
    ends = [(given[0], given[-1]) for given in numbers.values() if given]
    return all(first == last for first, last in ends) and len(set(ends)) == len(ends)


def idf1(log: Path, truth: Path, **settings: object) -> float:
    with tempfile.TemporaryDirectory() as folder:
        run_to_folder(Run(open_inputs([str(log)]).source, Setup({"world": settings})), Path(folder))
        return score("objects", folder, truth)["idf1"]


def crowd_idf1(seed: int) -> float:
    frames = list(crowd_frames(seed))
    rows = [f"{look.time},{n},{x},{y}" for look, truth in frames for n, (x, y) in truth.items()]
    with tempfile.TemporaryDirectory() as folder:
        log, truth = Path(folder, "crowd.jsonl"), Path(folder, "truth.csv")
        log.write_bytes(b"".join(encode(look) for look, _ in frames))
        truth.write_text("\n".join(["time_s,id,x_m,y_m", *rows]), encoding="utf-8")
        return idf1(log, truth)


def pedestrians() -> Iterator[Figure]:
    for name, goal in (("tud-campus", 0.72), ("tud-stadtmitte", 0.80)):
        files = reference(f"objects/{name}.jsonl"), reference(f"objects/{name}.truth.csv")
        yield Figure(f"IDF1, {name}", idf1(*files), at_least=goal)
        yield Figure("  with one hypothesis", idf1(*files, hypotheses=1))
        yield Figure("  by the paper's method", idf1(*files, method="paper"))
    yield Figure("IDF1, simulated square at 7 Hz, mean of 3", np.mean([*map(crowd_idf1, range(3))]))


def ants() -> Iterator[Figure]:
    def tally(runs: list[list[Frame]], **settings: int) -> int:
        return sum(unmixed(identities(frames, WorldSettings(**settings))) for frames in runs)

    runs = [list(ant_frames(Ants(*sizes), seed)) for seed, sizes in enumerate(TABLE_3)]
    yield Figure("ant runs of 16 with no identity mixed", tally(runs), at_least=14)
    yield Figure("  with one hypothesis", tally(runs, hypotheses=1))
    runs = [list(ant_frames(Ants(*TABLE_3[seed], variety=0), seed)) for seed in range(8)]
    yield Figure("  of the first 8, with ants all of one length", tally(runs))


def nests(count: int, duration: float) -> list[Objects]:
    """The looks at that many nests of 12 ants, side by side."""
    looks = []
    runs = [ant_frames(Ants(12), seed, duration) for seed in range(count)]
    for frames in zip(*runs, strict=True):
        seen = [
            msgspec.structs.replace(one, position=(one.position[0] + 0.15 * n, one.position[1]))
            for n, frame in enumerate(frames)
            for one in frame.look.seen
        ]
        looks.append(Objects(frames[0].look.time, tuple(seen), "map"))
    return looks


def cost(count: int, duration: float, settings: WorldSettings) -> tuple[float, float]:
    """The mean milliseconds of a frame, and the mean number of hypotheses held."""
    knowledge = read_knowledge("ants")
    scene = tuple((x + 0.15 * (count - 1) * (x > 0.1), y) for x, y in knowledge.regions["scene"])
    model, times, held = WorldModel(), [], []
    wide = msgspec.structs.replace(knowledge, regions={"scene": scene})
    model.adopt(KnowledgeBase(0.0, "ants", wide))
    for look in nests(count, duration):
        start = time.process_time()
        model.observe(look, ORIGIN, settings)
        times.append(1000 * (time.process_time() - start))
        held.append(len(model.beliefs.hypotheses.cluster))
    return np.mean(times[10:]), np.mean(held)


def speed() -> Iterator[Figure]:
    few, held = cost(1, 60.0, WorldSettings())
    yield Figure("a frame of 12 objects, up to 100 hypotheses a cluster", few, "ms", at_most=3)
    yield Figure("  hypotheses held, on average", held)
    full, held = cost(1, 20.0, WorldSettings(prune=1e-9))
    yield Figure("a frame of 12 objects, pruned only at odds of 1e-9", full, "ms")
    yield Figure("  hypotheses held, on average", held)
    yield Figure(
        "120 objects against 12", cost(10, 20.0, WorldSettings())[0] / few, "x", at_most=15
    )


def memory(frames: int = 100_000) -> Iterator[Figure]:
    """One run over and over, so that at each repeat all ants are lost and new ones found."""
    model, settings, sizes = model_with("ants"), WorldSettings(), []
    looks = [look for look, _ in ant_frames(Ants(4, 1, 1), seed=0)]
    for number, look in enumerate(islice(cycle(looks), frames)):
        model.observe(msgspec.structs.replace(look, time=number / 30), ORIGIN, settings)
        if number % len(looks) == len(looks) - 1:
            sizes.append((len(pickle.dumps(model)), sys.getallocatedblocks()))
    early, late = (np.mean(part, 0) for part in np.array_split(sizes, 5)[1::3])
    yield Figure("state in the last fifth of 100,000 frames", late[0] / 1000, "kB")
    yield Figure("  against the second fifth", late[0] / early[0], "x", at_most=1.05)
    yield Figure("  Python's allocated blocks, likewise", late[1] / early[1], "x", at_most=1.05)


def measure() -> Iterator[Figure]:
    for part in (speed, ants, memory, pedestrians):
        yield from part()
