"""The world model of named objects, as a part of the Lab."""

from collections.abc import Sequence
from typing import Any

from core.geometry import Pose
from core.hypotheses import HypothesisTree, Judge
from core.messages import Command, Message, Row
from core.messages.robot import Objects
from core.stations.lab.part import Context, Part
from core.world.knowledge import KnowledgeBase
from core.world.model import ObjectRow, WorldModel, WorldView
from core.world.tree import TREE

_ORIGIN = Pose(0.0, 0.0, 0.0)


class WorldPart(Part):
    def __init__(self) -> None:
        self.model = WorldModel()

    def handle(self, message: Message | Command, lab: Context) -> None:
        match message:
            case Objects() if lab.settings.world.enabled:
                if pose := self._viewpoint(message, lab):
                    lab.emit(*self.model.observe(message, pose, lab.settings.world))
            case KnowledgeBase():
                self.model.adopt(message)
            case Judge(tree=tree) if tree == TREE:
                self.model.judge(message)

    def view(self, lab: Context) -> WorldView | None:
        return self.model.view() if self._active(lab) else None

    def trees(self, lab: Context) -> Sequence[HypothesisTree]:
        return (self.model.tree(),) if self._active(lab) else ()

    def summary(self, lab: Context) -> dict[str, Any]:
        model = self.model
        if not model.looks:
            return {}
        counts = {"objects": model.names.count, "corrections": model.corrections}
        return {"world": {"looks": model.looks, **counts}}

    def tables(self, lab: Context) -> tuple[type[Row], ...]:
        return (ObjectRow,) if self.model.looks else ()

    def _active(self, lab: Context) -> bool:
        return self.model.looks > 0 and lab.settings.world.enabled

    def _viewpoint(self, look: Objects, lab: Context) -> Pose | None:
        """The pose of the frame that the detections are given in."""
        if look.frame == "map":
            return _ORIGIN
        if pose := lab.pose_at(look.time):
            return pose
        if lab.estimate is None:
            lab.warn("The robot has no pose, so objects are placed as seen from the origin")
            return _ORIGIN
        lab.warn("Objects are ignored while the robot's pose is in doubt")
        return None
