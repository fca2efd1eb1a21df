"""What an anchor looks like: a probability mass function for each discrete attribute, and a
Kalman filter for each continuous feature."""

from typing import NamedTuple

import numpy as np

from core.geometry import Floats, Ints
from core.kernels import kernel
from core.world.percepts import OTHER, UNKNOWN, Percepts, Vocabulary

# The spread of the features over all objects, which new objects and clutter are drawn from.
PRIOR_MEAN = np.array([[-1.0], [0.0], [0.0], [0.0], [0.5]])
PRIOR_VARIANCE = np.array([[1.5], [0.6], [0.4], [0.4], [0.3]]) ** 2
FREEDOM = 4.0  # of Student's t for feature errors: a partly hidden object looks very different
LEAST = 1e-12  # probability of a word, so that a wrong label can still be outvoted


class Appearance(NamedTuple):
    words: Floats  # (words, n)
    mean: Floats  # (5, n) as in `Percepts.features`
    variance: Floats  # (5, n)

    @classmethod
    def unknown(cls, vocabulary: Vocabulary) -> "Appearance":
        words = vocabulary.normalised(np.ones((len(vocabulary.words), 1)))
        return cls(words, PRIOR_MEAN, PRIOR_VARIANCE)

    def take(self, indices: Ints) -> "Appearance":
        return Appearance(*([field.take(indices, -1) for field in self]))

    def reworded(self, old: Vocabulary, new: Vocabulary) -> "Appearance":
        """A new word is as likely as any other that had no name."""
        rows = [old.words.get(word, old.words.get((word[0], OTHER), -1)) for word in new.words]
        padded = np.vstack([self.words, np.ones_like(self.words[:1])])
        return self._replace(words=new.normalised(padded[rows]))

    def drifted(self, variance: Floats) -> "Appearance":
        return self._replace(variance=np.minimum(self.variance + variance, PRIOR_VARIANCE))

    def agreement(self, percepts: Percepts, vocabulary: Vocabulary) -> Floats:
        """The likelihood (attributes, n) of the predicates, against that for an unknown object."""
        return np.where(percepts.counted, vocabulary.members @ (self.words * percepts.evidence), 1)

    def resemblance(self, percepts: Percepts) -> Floats:
        """The log likelihood (n,) of the features, against that for an unknown object."""
        ratios = np.ones((2, self.mean.shape[1]))
        _compare(self.mean, self.variance, percepts.features, percepts.feature_variance, ratios)
        tails, widths = np.log(ratios)
        return np.asarray(-0.5 * ((FREEDOM + 1) * tails + widths))

    def corrected(self, percepts: Percepts, vocabulary: Vocabulary) -> "Appearance":
        """Bayes' rule for the words. For the features a Kalman update that distrusts outliers."""
        words = np.maximum(vocabulary.normalised(self.words * percepts.evidence), LEAST)
        error, noise = percepts.features - self.mean, percepts.feature_variance
        surprise = (FREEDOM + error**2 / (self.variance + noise)) / (FREEDOM + 1)
        gain = (noise < UNKNOWN) * self.variance / (self.variance + noise * np.fmax(surprise, 1))
        return Appearance(words, self.mean + gain * error, (1 - gain) * self.variance)

    def size(self) -> Floats:
        """In metres; zero where it has not been measured."""
        return np.asarray(np.exp(self.mean[0]) * (self.variance[0] < PRIOR_VARIANCE[0] / 2))


def log_student(error: Floats, variance: Floats | float) -> Floats:
    """The log density of Student's t with that squared scale, less its constant."""
    tail = (FREEDOM + 1) * np.log1p(error**2 / (FREEDOM * variance))
    return np.asarray(-0.5 * (tail + np.log(variance)))


@kernel
def _compare(
    mean: Floats, variance: Floats, features: Floats, noise: Floats, ratios: Floats
) -> None:
    """Multiply up what `log_student` takes its two logarithms of, over the same for the prior."""
    for row in range(len(mean)):
        for n in range(mean.shape[1]):
            if noise[row, n] < UNKNOWN:
                own = variance[row, n] + noise[row, n]
                anyone = PRIOR_VARIANCE[row, 0] + noise[row, n]
                ratios[0, n] *= FREEDOM + (features[row, n] - mean[row, n]) ** 2 / own
                ratios[0, n] /= FREEDOM + (features[row, n] - PRIOR_MEAN[row, 0]) ** 2 / anyone
                ratios[1, n] *= own / anyone
