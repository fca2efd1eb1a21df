"""Probabilistic multiple hypothesis anchoring: one look after another."""

from collections.abc import Sequence

import numpy as np
import shapely

from core.geometry import Bools, Floats, Ints
from core.messages.robot import Detection
from core.settings.world import WorldSettings
from core.world.anchors import Anchors, Life
from core.world.association import Children, Look, associate
from core.world.hypotheses import Hypotheses
from core.world.knowledge import Kinds, Knowledge
from core.world.motion import Motion
from core.world.percepts import CLASS, OTHER, Vocabulary, known_words, perceive, stated_words
from core.world.scene import Scene
from core.world.twins import find_twins

LONGEST_STEP = 3600.0  # s; nothing is known about a longer gap that is not known about this one
FIRST_LOOK = 50.0  # times as many new objects as in any other look
SUREST = 0.995  # no detection is believed more, or doubted more
FORGOTTEN = 20.0  # times `prune`: the existence below which an unseen anchor is dropped
MOST_ANCHORS = 1000  # beyond which the longest unseen are forgotten


class Beliefs:
    """The anchors and the hypotheses about them. Arrays are replaced, never changed."""

    def __init__(self) -> None:
        self.knowledge = Knowledge()
        self.kinds = Kinds(self.knowledge)
        self.vocabulary = Vocabulary.of([(CLASS, OTHER)])
        self.scene = Scene()
        self.anchors = Anchors.blank(self.kinds, self.vocabulary)
        self.hypotheses = Hypotheses.none()
        self.time: float | None = None  # of the latest look
        self.first = 0  # the number of its first detection
        self.previous = 0  # likewise for the look before
        self.parents: Ints = np.zeros(1, int)  # of each leaf, among those of the look before
        self._detections = self._branches = 0  # so far

    def adopt(self, knowledge: Knowledge) -> None:
        """Take another knowledge base. Each anchor keeps its place and its attributes."""
        roaming = dict(zip(self.kinds.regions, self.anchors.motion.roaming, strict=True))
        self.knowledge, self.kinds = knowledge, Kinds(knowledge)
        self.scene.adopt(knowledge, self.kinds.regions)
        self._learn(known_words(knowledge))
        kind = self._classify(self.anchors.appearance.words)
        motion = Motion.spread(self.anchors.moments, self.kinds, kind)
        for name, weights in roaming.items():
            region = self.kinds.regions.index(name) if name in knowledge.regions else 0
            motion.roaming[region] += weights
        life = self.anchors.life._replace(kind=kind)
        self.anchors = self.anchors._replace(motion=motion, life=life)

    def observe(
        self,
        time: float,
        seen: Sequence[Detection],
        view: shapely.Geometry | None,
        settings: WorldSettings,
    ) -> None:
        """Take one look, in the map frame. With no `view`, the sensor could see everywhere."""
        extended, kinds = settings.method == "extended", self.kinds
        self._learn(stated_words(seen))
        percepts = perceive(seen, settings.sigma, self.knowledge, kinds, self.vocabulary, extended)
        if self.anchors.leaves == 1:
            self.scene.include(percepts.position[:2, :-1])

        step = 0.0 if self.time is None else min(max(time - self.time, 0.0), LONGEST_STEP)
        shade = extended * self.anchors.shade(self.hypotheses.best(), kinds)
        anchors = self.anchors.propagated(time - step, step, kinds, self.scene, shade)
        inside = anchors.in_view(view, self.scene)
        new = kinds["new"][percepts.kind] / self.scene.area
        clutter = kinds["clutter"][percepts.kind] / self.scene.area
        if extended:
            anchors = anchors.doubted(inside, kinds)
            confidence = percepts.confidence.clip(1 - SUREST, SUREST)
            clutter *= (1 - confidence) / confidence
            new *= FIRST_LOOK if self.time is None else 1.0
        missed, unseen = anchors.missed(inside, kinds)
        self.time, self.previous, self.first = time, self.first, self._detections
        self._detections += len(seen)
        if not seen and anchors.leaves == 1:
            self.parents = np.zeros(1, int)
            return

        regions: Floats = np.zeros((len(kinds.regions), len(new)))
        if anchors.motion.roaming.any():
            regions = self.scene.densities(percepts.position[:2])
        height = self.knowledge.height
        look = Look(percepts, regions, new, clutter, missed, kinds, self.vocabulary, height)
        children = associate(anchors, self.hypotheses, look, settings)
        marginals = children.hypotheses.marginals(len(children.parent))
        self.anchors = self._descend(anchors, unseen, children, marginals, look, time, extended)
        self.parents = children.parent[self._tidy(children.hypotheses, marginals, time, settings)]

    def reweigh(self, factors: Floats) -> None:
        members, probability, cluster, _ = self.hypotheses
        self.hypotheses = Hypotheses.of(members, probability * factors, cluster)

    def _descend(
        self,
        anchors: Anchors,
        unseen: Anchors,
        children: Children,
        marginals: Floats,
        look: Look,
        time: float,
        extended: bool,
    ) -> Anchors:
        """The new leaves. `unseen` is what becomes of `anchors` if they are not detected."""
        parent, percepts = children.parent, children.percepts.take(children.percept)
        detection = children.detection[children.percept]
        found = detection >= 0
        born = found & (parent == anchors.leaves - 1)
        appearance = anchors.appearance.take(parent).corrected(percepts, self.vocabulary)
        kind = self._classify(appearance.words)

        motion = anchors.motion.take(parent)
        weights = motion.densities(percepts.position, percepts.variance, look.height)
        roamed = anchors.elsewhere(parent, percepts.position, look.regions[:, detection])
        alone = children.percept == detection
        afresh = born | (alone & (roamed > motion.located() * weights.sum(0)))
        if not extended:  # the behaviour that explains the detection takes all the weight
            weights = weights * (weights == weights.max(0))
        weights = np.where(found, weights, unseen.motion.weights[:, parent])
        motion = motion.corrected(percepts.position, percepts.variance, weights)
        motion.restart(afresh, percepts.position, percepts.variance, self.kinds, kind)
        motion = motion._replace(roaming=unseen.motion.roaming[:, parent] * ~found)

        old, number = unseen.life.take(parent), self.first + detection
        real = (look.new / (look.new + extended * look.clutter))[detection]
        order = np.lexsort((-marginals, parent))
        forks = born.copy()
        forks[order[1:]] |= parent[order[1:]] == parent[order[:-1]]
        forks[-1] = False
        life = Life(
            existence=np.where(born, real, np.maximum(old.existence, found)),
            hidden=old.hidden * ~found,
            support=old.support + found * np.minimum(percepts.confidence, 1.0) ** 2,
            seen=np.where(found, time, old.seen),
            kind=kind,
            symbol=np.where(born, number, old.symbol),
            last=np.where(found, number, old.last),
            before=old.last,
            shared=np.where(found, ~alone, old.shared),
            branch=np.where(forks, self._branches + np.arange(len(parent)), old.branch),
            forked=np.where(forks, time, old.forked),
        )
        self._branches += len(parent)
        return Anchors(motion, appearance, life, motion.moments())

    def _tidy(
        self, hypotheses: Hypotheses, marginals: Floats, time: float, settings: WorldSettings
    ) -> Bools:
        """Bound the history and the memory, and part the clusters again. Gives the leaves kept."""
        anchors, life = self.anchors, self.anchors.life
        best = hypotheses.best()
        overdue = abs(time - life.forked) > settings.history
        overdue[best] = overdue[-1] = False
        if overdue.any():
            hypotheses = hypotheses.only(overdue[hypotheses.members].sum(1) == 0)

        twins: Ints = np.arange(anchors.leaves)
        aliases = twins
        if settings.prune:
            twins, aliases = find_twins(anchors, marginals)
        gone = (life.existence < FORGOTTEN * settings.prune) & (life.last < self.first)
        if len(best) > MOST_ANCHORS:
            surplus = best[np.argsort(life.last[best])[:-MOST_ANCHORS]]
            gone |= np.isin(life.symbol, life.symbol[surplus])
        aliases = np.where(gone, -1, aliases)
        aliases[-1] = -1
        hypotheses = hypotheses._replace(members=aliases[hypotheses.members])
        hypotheses = hypotheses.parted(life.symbol, twins, split=settings.prune > 0)

        held = np.zeros(anchors.leaves, bool)
        held[hypotheses.members] = held[-1] = True
        renumbered = held.cumsum() - 1
        renumbered[-1] = -1
        self.anchors = anchors.take(held.nonzero()[0])
        self.hypotheses = hypotheses._replace(members=renumbered[hypotheses.members])
        sure = best[(life.last[best] >= self.first) & (life.support[best] > 1)]
        self.scene.include(anchors.moments[0, :2][:, sure])
        return held

    def _learn(self, words: Sequence[tuple[str, str]]) -> None:
        old, self.vocabulary = self.vocabulary, self.vocabulary.extended(words)
        if self.vocabulary is not old:
            appearance = self.anchors.appearance.reworded(old, self.vocabulary)
            self.anchors = self.anchors._replace(appearance=appearance)

    def _classify(self, words: Floats) -> Ints:
        """The kind of each anchor: that of its likeliest class, or else the default."""
        rows, kinds = zip(
            *(
                (row, self.kinds.numbers.get(name, 0))
                for (attribute, name), row in self.vocabulary.words.items()
                if attribute == CLASS
            ),
            strict=True,
        )
        return np.asarray(np.array(kinds)[words[list(rows)].argmax(0)])
