"""The world model as a station uses it: looks in; rows, notes and views out."""

import math
from collections import deque
from typing import ClassVar

import msgspec
import numpy as np
import shapely

from core.geometry import Floats, Point, Pose
from core.hypotheses import HypothesisTree, Judge
from core.messages import Mark, Output, Row
from core.messages.robot import Detection, Objects
from core.settings.world import WorldSettings
from core.world.ancestry import Ancestry
from core.world.beliefs import Beliefs
from core.world.census import Census, WorldObject, estimates, lost
from core.world.doubts import Teller
from core.world.knowledge import KnowledgeBase
from core.world.names import Names
from core.world.percepts import KNOWN
from core.world.tree import publish
from core.world.verdicts import Verdicts

MOST_COUNTS = 4000  # looks in the plot of the number of objects
MOST_NOTES = 50
TRAIL_STEP, TRAIL_POINTS = 0.15, 30  # s between the points of an object's trail, and how many
QUIET = 2.0  # s after a note in which the same objects give no other
FINEST, COARSEST = 1e-6, 1e3  # m; the range that a stated sigma is held to


class ObjectRow(Row, frozen=True):
    TABLE: ClassVar[str] = "objects"

    time_s: float
    object_id: int
    x_m: float
    y_m: float
    z_m: float | None
    sigma_m: float
    label: str
    detected: int  # 1 if it was in this look, else 0


class WorldView(msgspec.Struct, frozen=True):
    time: float  # of the latest look
    knowledge: str
    objects: tuple[WorldObject, ...]  # of the best hypothesis, by number
    detections: tuple[Point, ...]
    visible: Floats | None  # (n, 2) where the sensor could see
    regions: dict[str, Floats]  # outlines (n, 2)
    scene_given: bool  # by the knowledge base, and not learnt
    trails: dict[int, tuple[Point, ...]]  # by number
    counts: Floats  # (looks, 3) time, expected number of objects, number of detections
    notes: tuple[Mark, ...]  # corrections, the latest last
    census: Census


class WorldModel:
    def __init__(self) -> None:
        self.beliefs = Beliefs()
        self.looks = self.corrections = 0
        self.names = Names()
        self._knowledge = "default"
        self._verdicts, self._ancestry = Verdicts(), Ancestry()
        self._detections: tuple[Point, ...] = ()
        self._visible: Floats | None = None
        self._counts = np.zeros((MOST_COUNTS, 3))  # a ring
        self._trails: dict[int, tuple[Point, ...]] = {}
        self._trailed = -math.inf
        self._notes: deque[tuple[frozenset[int], Mark]] = deque(maxlen=MOST_NOTES)
        self._shown: tuple[WorldView, HypothesisTree] | None = None

    def adopt(self, base: KnowledgeBase) -> None:
        self.beliefs.adopt(base.knowledge)
        self._knowledge, self._shown = base.name, None

    def observe(self, look: Objects, pose: Pose, settings: WorldSettings) -> list[Output]:
        """Take a look from a sensor frame at that pose. Gives the objects, and any corrections."""
        seen = [_placed(one, pose) for one in look.seen if _usable(one)]
        view = self._visible = None
        if look.visible is not None:
            view = shapely.Polygon()
            if len(look.visible) >= 3 and np.isfinite(look.visible).all():
                corners = pose.to_map(look.visible)
                view, self._visible = shapely.make_valid(shapely.Polygon(corners)), corners
        beliefs = self.beliefs
        beliefs.observe(look.time, seen, view, settings)
        self._verdicts.enforce(beliefs)
        self._detections = tuple((one.position[0], one.position[1]) for one in seen)
        marginals = beliefs.hypotheses.marginals(beliefs.anchors.leaves)
        expected = marginals @ beliefs.anchors.life.existence
        self._counts[self.looks % MOST_COUNTS] = look.time, expected, len(seen)
        self.looks += 1
        self._shown = None
        notes = self._note(look.time, self.names.update(beliefs, look.time))
        self._ancestry.follow(beliefs, self.names, self._detections, look.time)
        rows = self._rows(look.time)
        if abs(look.time - self._trailed) >= TRAIL_STEP:
            old, self._trailed = self._trails, look.time
            self._trails = {
                row.object_id: (*old.get(row.object_id, ()), (row.x_m, row.y_m))[-TRAIL_POINTS:]
                for row in rows
            }
        return [*rows, *notes]

    def judge(self, command: Judge) -> None:
        if self.beliefs.time is not None:
            self._verdicts.judge(self.beliefs, command.key, command.verdict)
            self.names.update(self.beliefs, self.beliefs.time)
            self._shown = None

    def view(self) -> WorldView:
        return self._show()[0]

    def tree(self) -> HypothesisTree:
        return self._show()[1]

    def _rows(self, time: float) -> list[ObjectRow]:
        believed = self.names.believed()
        leaves = np.array([leaf for leaf, _ in believed.values()], int)
        moments = estimates(self.beliefs, leaves)
        detected = self.beliefs.anchors.life.last[leaves] >= self.beliefs.first
        kept = detected | ~lost(self.beliefs, leaves, moments)
        solid = moments[2, 2] < KNOWN
        columns = [*moments[0], solid, np.sqrt(moments[2, :2].max(0)), detected, kept]
        return [
            ObjectRow(time, number, x, y, z if solid else None, sigma, label, int(found))
            for (number, (_, label)), (x, y, z, solid, sigma, found, keep) in zip(
                believed.items(), np.transpose(columns).tolist(), strict=True
            )
            if keep
        ]

    def _note(self, time: float, corrections: list[tuple[frozenset[int], str]]) -> list[Mark]:
        marks = []
        for numbers, text in corrections:
            if not any(old == numbers and abs(time - m.time_s) < QUIET for old, m in self._notes):
                marks.append(Mark(time, "note", text))
                self._notes.append((numbers, marks[-1]))
        self.corrections += len(marks)
        return marks

    def _show(self) -> tuple[WorldView, HypothesisTree]:
        if self._shown is None:
            beliefs = self.beliefs
            census = Census.of(beliefs, self.names.numbers)
            outlines = [shapely.get_coordinates(region) for region in beliefs.scene.regions]
            view = WorldView(
                time=beliefs.time or 0.0,
                knowledge=self._knowledge,
                objects=tuple(census.objects[leaf] for leaf, _ in self.names.believed().values()),
                detections=self._detections,
                visible=self._visible,
                regions=dict(zip(beliefs.kinds.regions, outlines, strict=True)),
                scene_given=beliefs.scene.given,
                trails=self._trails,
                counts=np.roll(self._counts[: self.looks], -self.looks, 0),
                notes=tuple(mark for _, mark in self._notes),
                census=census,
            )
            teller, steps = Teller(beliefs, census, self._detections), self._ancestry.steps
            self._shown = view, publish(beliefs, teller, steps, self._verdicts.standing)
        return self._shown


def _usable(one: Detection) -> bool:
    stated = (*one.classes.values(), *one.colours.values(), *(one.hsv or ()))
    amounts = (one.sigma or 0.0, one.size or 0.0, one.ratio or 0.0, *stated)
    return (
        len(one.position) in (2, 3)
        and math.isfinite(sum(one.position) + sum(amounts))
        and min(amounts) >= 0
    )


def _placed(one: Detection, pose: Pose) -> Detection:
    if one.sigma and not FINEST <= one.sigma <= COARSEST:
        one = msgspec.structs.replace(one, sigma=min(max(one.sigma, FINEST), COARSEST))
    if any(pose):
        position = (*pose.to_map(one.position[:2]).tolist(), *one.position[2:])
        one = msgspec.structs.replace(one, position=position)
    return one
