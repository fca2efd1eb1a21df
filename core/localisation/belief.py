"""The belief about the pose: hypotheses that are born, weighed, merged and pruned."""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from core.filters import Gaussian, correct
from core.geometry import Bools, Floats, Ints
from core.hypotheses import Verdict
from core.localisation import motion
from core.localisation import state as at
from core.localisation.bank import CANDIDATE, MATCHED, MISSED, NUMBER, SEARCH, Bank, alike
from core.localisation.features import Feature
from core.localisation.methods import Extended, Method, Unscented
from core.localisation.state import position_sigma, states, take, uncalibrated
from core.localisation.weighing import STRAY, Fit, branch
from core.settings.localisation import Filter, LocalisationSettings

KIDNAP = 1e-5  # the least probability that the robot is somewhere else altogether
DOUBT = 1e-3  # that probability, at least, when little has fitted for a while
SEARCH_FROM = 0.01  # that probability, from which new candidates are drawn
NEGLIGIBLE = 1e-8  # of the best hypothesis
SETTLED = 0.99  # probability at which an EKF or UKF takes over from a search
OVERTAKE = 1.2  # times the leader's probability, at which another takes the lead
OVERDRAFT = 2  # times the budget, within one look
# What a bump or a skid might add to the pose (m², m², rad²), and a bad lesson to the calibration.
SLIP = np.diag([0.3**2, 0.3**2, 0.3**2, *at.PRIOR_VARIANCE / 4])
PROVEN = 20  # features that a hypothesis must have fitted, to be thought to have slipped
SLIP_SHARE = 0.5  # of a loss of the pose, put down to that rather than to being carried off
VAGUE_POSITION, VAGUE_HEADING = 30.0, 1.2  # m and rad beyond which a Gaussian says nothing
NOTABLE = 0.02  # probability that a hypothesis must have had for its end to be shown
MOST_PRUNED = 12
UNDO_TIME = 60.0  # s for which a verdict can be taken back


class Search(NamedTuple):
    time: float
    cause: str


class Pruned(NamedTuple):
    time: float
    bank: Bank  # of one


class Judgement(NamedTuple):
    """A verdict, with the hypotheses that it set aside."""

    time: float
    verdict: Verdict
    bank: Bank
    elsewhere: float


class Belief:
    """Weights and `elsewhere`, the hypothesis that none of the others is right, sum to one.

    As an EKF or a UKF it keeps one hypothesis and one correspondence. It still notices when that
    is lost, and then searches with many until one stands out.
    """

    def __init__(self, kind: Filter, learn: bool) -> None:
        self.kind = kind
        self.bank, self.elsewhere = Bank.empty(), 1.0
        self.calibration = uncalibrated(learn)  # what a new candidate starts with
        self.searches: dict[int, Search] = {}
        self.pruned: deque[Pruned] = deque(maxlen=MOST_PRUNED)
        self.judgements: dict[str, Judgement] = {}
        self._notable: set[int] = set()
        self._searched = self._numbered = 0

    @property
    def single(self) -> bool:
        return self.kind != "mht" and self.bank.size == 1

    @property
    def method(self) -> Method:
        return Unscented() if self.kind == "ukf" and self.single else Extended()

    def place(self, poses: Gaussian, time: float, cause: str) -> None:
        """Put the robot at one pose (1, 3), or with none, nowhere."""
        self.bank, self.judgements = self._born(states(poses, self.calibration), time, cause), {}
        self.elsewhere = 0.0 if self.bank.size else 1.0
        self.pruned.clear()
        self.tidy(time, 1)

    def predict(self, travel: list[motion.Arc], learn: bool) -> None:
        def moved(bank: Bank) -> Bank:
            return bank._replace(state=motion.predict(bank.state, travel, self.method, learn))

        if travel and self.bank.size:
            self.bank = moved(self.bank)
        for key, old in self.judgements.items():
            self.judgements[key] = old._replace(bank=moved(old.bank))

    def observe(
        self,
        features: Sequence[tuple[Feature, float]],
        time: float,
        settings: LocalisationSettings,
        floor: shapely.Geometry | None,
        doubt: bool,
    ) -> list[Fit | None]:
        """Weigh the features of one look, each with its novelty; say how each fitted.

        With `doubt`, candidates are drawn however unlikely `elsewhere` has been so far.
        """
        before, fits = self.bank, list[Fit | None]()
        self._drop_vague()
        taken, previous = np.zeros((self.bank.size, 0), int), ""
        for feature, novelty in features:
            if feature.name != previous:
                taken, previous = taken[:, :0], feature.name
            fit = None
            if self.bank.size:
                self.bank, parents, targets, fit = branch(
                    self.bank, feature, taken, self.method, settings.gate, novelty, self.single
                )
                taken = np.column_stack([taken[parents], targets])
                self._normalise()
            else:
                taken = np.zeros((0, 1), int)
            fits.append(fit)
            if doubt or (self.elsewhere > SEARCH_FROM and max(novelty, self.elsewhere) > 0.5):
                doubt, self.elsewhere = False, max(self.elsewhere, DOUBT)
                targets = self._search(feature, time, floor)
                born = np.full((len(targets), taken.shape[1]), STRAY)
                born[:, -1] = targets
                taken = np.vstack([taken, born])
            elif self.bank.size > OVERDRAFT * settings.hypotheses:
                taken = taken[self._keep(OVERDRAFT * settings.hypotheses)]
        if floor is not None and self.bank.size > 1:
            self.bank.weights[~_on_floor(self.bank.state, floor)] *= 0.1
        self.tidy(time, settings.hypotheses, before)
        return fits

    def tidy(self, time: float, budget: int, before: Bank | None = None) -> None:
        """Merge, prune and number the hypotheses, and leave the likeliest first."""
        if self.bank.size > 1:
            self._keep(OVERDRAFT * budget)
            self.bank = self.bank.merged()
            settled = self.kind != "mht" and self.bank.weights.max() > SETTLED
            self._keep(1 if settled else budget)
            self._number_branches()
            self._favour(before)
        self._normalise()
        alive = self.bank.tags[:, NUMBER]
        gone = self._notable.difference(alive.tolist())
        if before is not None and gone:
            for index in np.flatnonzero(np.isin(before.tags[:, NUMBER], list(gone))):
                self.pruned.append(Pruned(time, before.take(np.array([index]))))
        self._notable = self._notable - gone | set(alive[self.bank.weights > NOTABLE].tolist())
        self.judgements = {
            key: one for key, one in self.judgements.items() if time - one.time < UNDO_TIME
        }
        if len(self.searches) > MOST_PRUNED:
            shown = [self.bank, *(one.bank for one in self.pruned)]
            shown += [one.bank for one in self.judgements.values()]
            known = {search for bank in shown for search in bank.tags[:, SEARCH].tolist()}
            self.searches = {number: self.searches[number] for number in sorted(known)}

    def judge(self, key: str, verdict: Verdict | None, chosen: Ints, time: float) -> None:
        """Keep only the chosen hypotheses, or set them aside; None takes a verdict back."""
        if (old := self.judgements.pop(key, None)) is not None and verdict is None:
            left = 1 - old.bank.weights.sum() - old.elsewhere
            self.bank = self.bank._replace(weights=self.bank.weights * max(left, KIDNAP))
            self.bank = self.bank.join(old.bank)
            self.elsewhere = self.elsewhere * max(left, KIDNAP) + old.elsewhere
        elif verdict is not None:
            aside = np.isin(np.arange(self.bank.size), chosen) == (verdict == "ruled out")
            doubt = self.elsewhere if verdict == "confirmed" and not aside.all() else 0.0
            self.judgements[key] = Judgement(time, verdict, self.bank.take(aside), doubt)
            self.bank, self.elsewhere = self.bank.take(~aside), self.elsewhere - doubt
        self._normalise()
        self.bank = self.bank.take(self.bank.likeliest(self.bank.size))

    def _search(self, feature: Feature, time: float, floor: shapely.Geometry | None) -> Ints:
        """Turn `elsewhere` into candidates that explain a feature; returns their targets."""
        poses, targets = feature.births(self._searched)
        if not len(targets):
            return targets
        state = states(poses, self.calibration)
        expected = Extended().expect(
            state, lambda points: feature.expected(points, targets), feature.noise, feature.angles
        )
        state = correct(state, expected, feature.measured, at.ANGLES)
        possible = np.ones(len(targets), bool) if floor is None else _on_floor(state, floor)
        for judgement in self.judgements.values():
            if judgement.verdict == "ruled out":
                possible &= ~alike(state, judgement.bank.state).any(axis=1)
        if not possible.any():
            return targets[:0]
        born = self._born(take(state, possible), time, f"From {feature.name}")
        mass, targets = self.elsewhere * (1 - feature.stray), targets[possible]
        born.tags[:, MATCHED] = 1
        if self.bank.size and self.bank.tags[best := self.bank.weights.argmax(), MATCHED] >= PROVEN:
            slipped = self.bank.take(np.array([best]))
            slipped.state.covariance[:] += SLIP
            slipped.tags[:, [MATCHED, MISSED]] = 0
            slipped.weights[:], born.weights[:] = SLIP_SHARE, born.weights * (1 - SLIP_SHARE)
            born, targets = born.join(slipped), np.append(targets, STRAY)
        self.bank = self.bank.join(born._replace(weights=born.weights * mass))
        self.elsewhere -= mass
        return targets

    def _born(self, state: Gaussian, time: float, cause: str) -> Bank:
        """New candidates with equal weights that sum to one."""
        count = len(state.mean)
        self._searched += 1
        self.searches[self._searched] = Search(time, cause)
        tags = np.zeros((count, 5), int)
        tags[:, SEARCH] = self._searched
        tags[:, CANDIDATE] = tags[:, NUMBER] = self._numbers(count)
        return Bank(state, np.ones(count) / max(count, 1), tags)

    def _numbers(self, count: int) -> Ints:
        self._numbered += count
        return np.arange(self._numbered - count, self._numbered) + 1

    def _number_branches(self) -> None:
        """Of the children of one hypothesis, the likeliest keeps its number."""
        fresh = np.ones(self.bank.size, bool)
        fresh[np.unique(self.bank.tags[:, NUMBER], return_index=True)[1]] = False
        self.bank.tags[fresh, NUMBER] = self._numbers(int(fresh.sum()))

    def _favour(self, before: Bank | None) -> None:
        """Leave the old leader first until it is clearly beaten, so that a tie does not flicker."""
        if before is not None and before.size:
            weights, numbers = self.bank.weights, self.bank.tags[:, NUMBER]
            leader = (numbers == before.tags[0, NUMBER]) & (weights * OVERTAKE > weights[0])
            self.bank = self.bank.take(np.argsort(~leader, kind="stable"))

    def _keep(self, count: int) -> Ints:
        """Keep the likeliest. What is lost goes to `elsewhere`, to be searched again."""
        weights, kept = self.bank.weights, self.bank.likeliest(count)
        kept = kept[weights[kept] >= NEGLIGIBLE * weights.max()]
        self.elsewhere += max(float(weights.sum() - weights[kept].sum()), 0.0)
        self.bank = self.bank.take(kept)
        return np.asarray(kept)

    def _drop_vague(self) -> None:
        covariance = self.bank.state.covariance
        useful = position_sigma(covariance) < VAGUE_POSITION
        useful &= covariance[:, at.HEADING, at.HEADING] < VAGUE_HEADING**2
        if not useful.all():
            self.elsewhere += float(self.bank.weights[~useful].sum())
            self.bank = self.bank.take(useful)

    def _normalise(self) -> None:
        total = float(self.bank.weights.sum())
        self.elsewhere = (
            min(max(self.elsewhere / (total + self.elsewhere), KIDNAP), 1 - 1e-12) if total else 1.0
        )
        weights: Floats = self.bank.weights * ((1 - self.elsewhere) / (total or 1.0))
        self.bank = self.bank._replace(weights=weights)


def _on_floor(state: Gaussian, floor: shapely.Geometry) -> Bools:
    """Whether each pose is on the floor, give or take its doubt."""
    gaps = shapely.distance(floor, shapely.points(state.mean[:, :2]))
    return np.asarray(~(gaps > 2 * position_sigma(state.covariance)))
