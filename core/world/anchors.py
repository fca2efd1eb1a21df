"""The leaves of all track trees, as one table that the hypotheses point into.

A leaf is one version of one anchor. The last leaf is a blank that does not exist: index -1 pads
a hypothesis, and a new anchor is a child of the blank.
"""

import math
from typing import NamedTuple

import numpy as np
import shapely

from core.geometry import Bools, Floats, Ints
from core.world.appearance import Appearance
from core.world.knowledge import Kinds
from core.world.motion import Motion
from core.world.percepts import UNKNOWN, Vocabulary
from core.world.scene import Scene

LOOK_AHEAD = 0.3  # s; an anchor that would be outside the scene by then is heading out
SHADOWING = 6.0  # 1/s at which an anchor right behind another gets hidden
STRAYING, STRAY = 0.1, 0.7  # chance of slipping away inside a blob, and how far, in own sizes
SUPPORT = 2.5  # sure detections that divide by e the chance of being a phantom
# Equally weighted points with the moments of a standard Gaussian in the plane: (2, 5, 1, 1).
_PROBES = 1.58 * np.array([[0, 1, -1, 0, 0], [0, 0, 0, 1, -1]])[..., None, None]


class Life(NamedTuple):
    """Each of shape (n,). Detections are numbered through the whole run."""

    existence: Floats
    hidden: Floats  # the probability that the detector cannot see it, though it is in view
    support: Floats  # detections so far, the doubtful ones counting for less
    seen: Floats  # when it was last detected
    kind: Ints
    symbol: Ints  # its first detection, which all leaves of a track tree share
    last: Ints  # its latest detection
    before: Ints  # its latest as of the look before
    shared: Bools  # whether the latest covered another object too
    branch: Ints  # stays the same along the likeliest line of descent
    forked: Floats  # when that branch began

    def take(self, indices: Ints) -> "Life":
        return Life._make([field[indices] for field in self])


class Anchors(NamedTuple):
    motion: Motion
    appearance: Appearance
    life: Life
    moments: Floats  # (5, 3, n) of `motion`, kept because they are needed so often

    @classmethod
    def blank(cls, kinds: Kinds, vocabulary: Vocabulary) -> "Anchors":
        zero, none, kind = np.zeros(1), np.full(1, -1), np.zeros(1, int)
        moments = np.zeros((5, 3, 1))
        moments[2] = UNKNOWN
        life = Life(zero, zero, zero, zero, kind, none, none, none, none > 0, none, zero)
        return cls(
            Motion.spread(moments, kinds, kind), Appearance.unknown(vocabulary), life, moments
        )

    def take(self, indices: Ints) -> "Anchors":
        motion, appearance, life, moments = self
        return Anchors(
            motion.take(indices),
            appearance.take(indices),
            life.take(indices),
            moments.take(indices, -1),
        )

    @property
    def leaves(self) -> int:
        return len(self.life.kind)

    def error(self) -> Floats:
        """The standard deviation (n,) of the position, along the worse level axis."""
        return np.asarray(np.sqrt(np.maximum(*self.moments[2, :2])))

    def propagated(
        self, start: float, step: float, kinds: Kinds, scene: Scene, shade: Floats | float
    ) -> "Anchors":
        """`step` seconds on. `shade` (n,) is how far each is behind another object, 0 to 1."""
        life, kind = self.life, self.life.kind
        motion = self.motion.propagated(
            self.moments, step, start - life.seen, life.shared, kinds, kind
        )
        drift = (step * kinds["drift"] ** 2 * kinds.feature_variances)[:, kind]

        hiding = kinds["hiding"][kind] + SHADOWING * shade
        rate = hiding + (1 - 0.9 * shade) / kinds["hidden_for"][kind]
        hidden = life.hidden - np.expm1(-step * rate) * (hiding / rate - life.hidden)
        leaving = kinds["leaving"][kind]
        if (exiting := kinds["exiting"][kind]).any():
            position, velocity = self.moments[:2, :2]
            leaving = leaving + exiting * scene.beyond(position + LOOK_AHEAD * velocity)
        life = life._replace(existence=life.existence * np.exp(-step * leaving), hidden=hidden)
        return Anchors(motion, self.appearance.drifted(drift), life, motion.moments())

    def shade(self, believed: Ints, kinds: Kinds) -> Floats | float:
        """How far each anchor is behind one of the `believed`; what looks larger is nearer."""
        life = self.life
        if not (shadow := kinds["shadow"][life.kind]).any():
            return 0.0
        size = self.appearance.size()
        reach = (shadow * size)[believed]
        front, reach = believed[reach > 0], reach[reach > 0, None]
        position = self.moments[0, :2]
        apart = ((position[:, None] - position[:, front, None]) ** 2).sum(0)
        nearer = size[front, None] ** 8 / (size[front, None] ** 8 + size**8)
        others = (life.symbol[front, None] != life.symbol) & (life.last[front, None] != life.last)
        solid = life.existence[front, None] * (1 - life.hidden[front, None])
        return np.asarray(
            (others * solid * nearer * np.exp(-0.5 * apart / reach**2)).max(0, initial=0)
        )

    def in_view(self, view: shapely.Geometry | None, scene: Scene) -> Floats:
        """p(V | M) of equation 11, in the order of `Motion.mixture`."""
        models = len(self.motion.weights)
        inside = np.ones((models + len(scene.regions), self.leaves))
        if view is not None:
            position, _, variance = self.motion.filters[:3, None, :, :2].transpose(0, 3, 1, 2, 4)
            probes = position + np.sqrt(variance) * _PROBES
            inside[:models] = shapely.intersects_xy(view, *probes).mean(0)
            inside[models:] = scene.shares_within(view)[:, None]
        return inside

    def stray(self) -> Floats:
        """The variance (n,) of the place of an anchor that has slipped away inside a blob."""
        return (STRAY * self.appearance.size() * self.life.shared) ** 2

    def elsewhere(self, leaves: Ints, position: Floats, regions: Floats) -> Floats:
        """The density, at a position (3, n) for each leaf, of all but the Kalman filters.

        That is the uniform behaviours, whose densities are `regions`, and a small chance that an
        object did within a blob what no filter could follow.
        """
        density = (self.motion.roaming.take(leaves, 1) * regions).sum(0)
        if len(inside := self.life.shared[leaves].nonzero()[0]):
            leaves, position = leaves[inside], position[:2].take(inside, 1)
            variance = self.stray()[leaves] + 1e-30
            squared = ((self.moments[0, :2].take(leaves, 1) - position) ** 2).sum(0)
            density[inside] += STRAYING * np.exp(-0.5 * squared / variance) / (math.tau * variance)
        return np.asarray(density)

    def doubted(self, inside: Floats, kinds: Kinds) -> "Anchors":
        """False detections come in runs, so a young anchor in view may yet be nothing."""
        visible = (self.motion.mixture() * inside).sum(0)
        phantom = kinds["phantoms"][self.life.kind] * visible * np.exp(-self.life.support / SUPPORT)
        return self._replace(life=self.life._replace(existence=self.life.existence * (1 - phantom)))

    def missed(self, inside: Floats, kinds: Kinds) -> tuple[Floats, "Anchors"]:
        """1 - p(D) of equations 10 and 11, and the anchors given that they were not detected."""
        life, motion = self.life, self.motion
        sight = (1 - life.hidden) * kinds["detection"][life.kind]
        mixture = motion.mixture() * (1 - sight * inside)
        unseen = mixture.sum(0)
        chance = 1 - life.existence * (1 - unseen)
        life = life._replace(
            existence=life.existence * unseen / chance, hidden=life.hidden / unseen
        )
        return chance, self._replace(motion=motion.reweighed(mixture / unseen), life=life)
