"""A simulated robot on the robot link. Each kind of lab scenario gives it its own sensors."""

import math
from collections.abc import Iterable, Iterator

import numpy as np
import shapely

from core.geometry import Pose
from core.localisation.odometer import arc
from core.messages import Outbound
from core.messages.maps import Room
from core.messages.robot import Drive, Halt, Odometry, PoseFix, RobotMessage
from core.settings import Settings
from devices.geojson import room_text
from devices.packets import Packet, Source
from devices.robot import encode

STEP = 0.1  # s
WATCHDOG = 0.5  # s without a command, after which the robot stops by itself


def due(time: float, period: float) -> bool:
    """Whether a sensor with that period, rounded to whole steps, is read at this time."""
    return round(time / STEP) % max(round(period / STEP), 1) == 0


class Body:
    """A round differential-drive robot. It stalls against a wall, and can still turn there."""

    def __init__(self, pose: Pose, radius: float, room: Room | None = None) -> None:
        self.pose, self.radius = pose, radius
        self.speed = self.turn_rate = 0.0  # over the last step
        self.travelled = 0.0
        self.bumps = 0  # steps spent against a wall
        self._wanted, self._unheard = Drive(0.0, 0.0), math.inf
        self.enter(room)

    def enter(self, room: Room | None) -> None:
        """Take these as the true walls and obstacles."""
        outline = [room.outline.boundary] if room and room.outline else []
        walls = [*outline, *(room.obstacles if room else ())]
        self._walls = shapely.GeometryCollection(walls) if walls else None
        self._clear: tuple[Pose, float] = (self.pose, 0.0)  # a place, and how far from it is safe

    def command(self, command: Drive | Halt) -> None:
        self._wanted = command if isinstance(command, Drive) else Drive(0.0, 0.0)
        self._unheard = 0.0

    def step(self, duration: float) -> None:
        obeyed = self._wanted if self._unheard < WATCHDOG - 1e-9 else Drive(0.0, 0.0)
        self._unheard += duration
        self.speed, self.turn_rate = obeyed.speed, obeyed.turn_rate
        moved = arc(self.pose, self.speed * duration, self.turn_rate * duration)
        if self.speed and self._collides(moved):
            self.speed, self.bumps = 0.0, self.bumps + 1
            moved = arc(self.pose, 0.0, self.turn_rate * duration)
        self.travelled += abs(self.speed) * duration
        self.pose = moved

    def _collides(self, moved: Pose) -> bool:
        place, reach = self._clear
        if self._walls is None or math.dist(moved[:2], place[:2]) < reach:
            return False
        before, after = shapely.distance(self._walls, shapely.points([self.pose[:2], moved[:2]]))
        self._clear = moved, after - self.radius
        return bool(after < min(self.radius, before))


class RobotSimulator(Source):
    """The link loop. Each step it reports what it senses, takes commands, moves, and reports that.

    A subclass overrides `begin` and `sense`. `body` is the truth, for its sensors and for scoring.
    """

    kind = "simulated robot"
    title = "Simulated robot"
    workspace = "lab"
    mode = "simulation"
    sends_pose = True  # as motion capture would

    def __init__(
        self, start: Pose, duration: float, room: Room | None = None, true_room: Room | None = None
    ) -> None:
        """`room` is the map that the station is given; the robot bumps into `true_room`."""
        self.start, self.duration = start, duration
        self.room, self.true_room = room, true_room or room
        self.span = (0.0, duration)
        self.body = Body(start, 0.0)
        self.random = np.random.default_rng(0)

    def begin(self, settings: Settings) -> None:
        """Set up a run. `body` and `random` are fresh, and `body.pose` may still be changed."""

    def sense(self, time: float) -> Iterable[RobotMessage]:
        """Move the rest of the world on to this time, and read the sensors. Called each `STEP`."""
        return ()

    def odometry(self, time: float) -> Odometry:
        """What the wheels report for the step that begins at this time."""
        return Odometry(time, self.body.speed, self.body.turn_rate)

    def send(self, output: Outbound) -> None:
        if isinstance(output, Drive | Halt):
            self.body.command(output)

    def packets(self, settings: Settings) -> Iterator[Packet]:
        self.body = Body(self.start, settings.robot.radius, self.true_room)
        self.random = np.random.default_rng(settings.sim.seed)
        self.begin(settings)
        if self.room is not None:
            yield Packet(0.0, "map", room_text(self.room).encode())
        for step in range(round(self.duration / STEP) + 1):
            time = round(step * STEP, 6)
            sensed = list(self.sense(time))
            fixes = [PoseFix(time, self.body.pose)] if self.sends_pose else []
            yield Packet(time, "robot", b"".join(map(encode, [*fixes, *sensed])) or b"\n")
            self.body.step(STEP)
            yield Packet(time, "robot", encode(self.odometry(time)))
