"""The operator's verdicts on hypotheses."""

import numpy as np

from core.hypotheses import Verdict
from core.world.beliefs import Beliefs
from core.world.hypotheses import scramble

BEST = "best"  # the key of the likeliest world as a whole
OPEN = 0.002  # probability of a cluster's rivals, from which it is in doubt
RULED_OUT = 1e-3  # the odds that a rejected hypothesis is held to, so that it can be taken back


def keys(beliefs: Beliefs) -> list[str]:
    """For each hypothesis a key that its likeliest child inherits."""
    members = beliefs.hypotheses.members
    sums = (scramble(beliefs.anchors.life.branch)[members] * (members >= 0)).sum(1)
    names = _cluster_keys(beliefs)
    return [
        f"{total:x}" if total else f"{names[cluster]}/none"
        for total, cluster in zip(sums.tolist(), beliefs.hypotheses.cluster.tolist(), strict=True)
    ]


def _cluster_keys(beliefs: Beliefs) -> list[str]:
    """For each cluster, after its oldest anchor."""
    members, symbols = beliefs.hypotheses.members, beliefs.anchors.life.symbol
    held = np.where(members >= 0, symbols[members], np.iinfo(int).max)
    return [f"doubt {held[span].min()}" for span in beliefs.hypotheses.spans()]


class Verdicts:
    """A verdict stands for as long as its hypothesis does."""

    def __init__(self) -> None:
        self.standing: dict[str, Verdict] = {}
        self._pressed: dict[str, float] = {}  # what each probability has been multiplied by

    def judge(self, beliefs: Beliefs, key: str, verdict: Verdict | None) -> None:
        """To confirm `BEST` settles every doubt; to rule it out overturns the greatest."""
        own, hypotheses = keys(beliefs), beliefs.hypotheses
        sureness = hypotheses.probability[hypotheses.starts]
        meant = sureness < 1 - OPEN
        if verdict == "ruled out":
            meant = (sureness == sureness.min(initial=1)) & (sureness < 1)
        named = [key]
        for span, open_ in zip(hypotheses.spans(), meant, strict=True):
            if key == BEST and (open_ or not verdict):
                named += [own[span.start]] if verdict else own[span]
            if verdict == "confirmed" and set(named) & set(own[span]):
                self.standing = {k: v for k, v in self.standing.items() if k not in own[span]}
        for one in named:
            self.standing.pop(one, None)
            if verdict:
                self.standing[one] = verdict
        beliefs.reweigh(np.array([1 / self._pressed.get(one, 1.0) for one in own]))
        self._pressed = {}
        self.enforce(beliefs)

    def enforce(self, beliefs: Beliefs) -> None:
        if not self.standing:
            return
        own, probability = keys(beliefs), beliefs.hypotheses.probability
        self.standing = {key: verdict for key, verdict in self.standing.items() if key in own}
        said = np.array([self.standing.get(key, "") for key in own])
        factors = np.ones(len(own))
        for span in beliefs.hypotheses.spans():
            confirmed = said[span] == "confirmed"
            allowed = confirmed if confirmed.any() else said[span] != "ruled out"
            if allowed.any():
                ceiling = RULED_OUT * probability[span][allowed].max()
                factors[span] = np.where(allowed, 1, np.minimum(ceiling / probability[span], 1))
        pressed = zip(own, factors.tolist(), strict=True)
        self._pressed = {key: max(self._pressed.get(key, 1.0) * f, 1e-30) for key, f in pressed}
        beliefs.reweigh(factors)
