"""A world model of named objects, by probabilistic multiple hypothesis anchoring."""

from core.world.census import Answer, Place, WorldObject
from core.world.doubts import TREE
from core.world.knowledge import Knowledge, KnowledgeBase
from core.world.model import ObjectRow, WorldModel, WorldView

__all__ = [
    "TREE",
    "Answer",
    "Knowledge",
    "KnowledgeBase",
    "ObjectRow",
    "Place",
    "WorldModel",
    "WorldObject",
    "WorldView",
]
