"""A simulated square under a high camera, at 7 frames a second.

People cross it alone and in pairs, turn, stop, and hide one another or stand behind a sign.
Positions are box centres in the picture, scaled so that a typical person is 1.7 m tall.
"""

from collections.abc import Iterator

import numpy as np

from core.messages.robot import Detection, Objects
from devices.simulators.tabletop import Frame

RATE = 7.0  # Hz
PICTURE = np.array([17.0, 8.0])  # m
FORESHORTENING = np.array([1.0, 0.45])
SIGN = np.array([9.0, 5.0, 0.9, 1.6])  # centre, width and height


def walk(random: np.random.Generator) -> np.ndarray:
    """The positions of one walk, from one side to either, by way of a few places."""
    sides = np.column_stack([random.choice([-0.02, 1.02], 2), random.random(2)]) * PICTURE
    places = random.uniform(0.15, 0.9, (random.integers(1, 5), 2)) * PICTURE
    meeting = random.random(len(places)) < 0.4
    places[meeting] = random.normal(SIGN[:2], 0.6, (meeting.sum(), 2))
    position, velocity, pace, path = sides[0], np.zeros(2), random.normal(1.2, 0.15), []
    for goal in (*places, sides[1]):
        while (distance := np.hypot(*(ahead := (goal - position) / FORESHORTENING))) > 0.4:
            velocity += 0.35 * (pace * ahead / distance - velocity) + random.normal(0, 0.04, 2)
            position = position + velocity * FORESHORTENING * height(position) / 1.7 / RATE
            path.append(position)
        path += [position] * int((random.random() < 0.4) * random.uniform(1, 6) * RATE)
    return np.array(path)


def height(position: np.ndarray) -> float:
    return 2.8 - 0.21 * position[1]


def crowd_frames(seed: int, people: int = 28, seconds: float = 100.0) -> Iterator[Frame]:
    random, walks = np.random.default_rng(seed), []
    while len(walks) < people:
        start, path = int(random.uniform(-15, seconds - 10) * RATE), walk(random)
        walks.append((start, path, random.normal(1, 0.05)))
        if random.random() < 0.25:
            walks.append((start, path + random.normal((0.55, 0), 0.15), random.normal(1, 0.05)))
    for number in range(int(seconds * RATE)):
        boxes = {}
        for person, (start, path, build) in enumerate(walks):
            if 0 <= number - start < len(path) and 0 < (at := path[number - start])[0] < PICTURE[0]:
                boxes[str(person)] = np.array([*at, 0.38 * height(at), build * height(at)])
        seen = [one for box in boxes.values() if (one := detect(box, boxes.values(), random))]
        for _ in range(random.poisson(0.35)):  # parts of people, and things that look like them
            near = boxes and random.random() < 0.5
            at = random.choice([*boxes.values()])[:2] if near else random.random(2) * PICTURE
            size, score = height(at) * random.lognormal(-0.2, 0.3), random.uniform(0.5, 0.92)
            seen.append(
                Detection(tuple(random.normal(at, 0.3)), 0.08, {"person": score}, size=size)
            )
        truth = {name: (box[0], box[1]) for name, box in boxes.items()}
        yield Frame(Objects(number / RATE, tuple(seen), "map"), truth)


def detect(box: np.ndarray, others, random: np.random.Generator) -> Detection | None:
    """Errors grow with doubt, by about as much as in the TUD detections."""
    front = np.array([SIGN, *(other for other in others if other[1] < box[1])])
    overlap = np.clip(((front[:, 2:] + box[2:]) / 2 - abs(front[:, :2] - box[:2])) / box[2:], 0, 1)
    covered = overlap.prod(1).max()
    if random.random() > 0.97 / (1 + np.exp(12 * (covered - 0.35))):
        return None
    doubt = min(0.012 * np.exp(7 * covered) * random.lognormal(0, 1), 0.5)
    error = 0.06 * np.sqrt(1 + 25 * doubt) * (3 if random.random() < 0.04 else 1)
    position = tuple(random.normal(box[:2], error * box[3] / 1.9))
    return Detection(
        position, 0.08, {"person": 1 - doubt}, size=box[3] * random.lognormal(0, error)
    )
