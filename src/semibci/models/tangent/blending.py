"""How much say each model gets, and how sure the blend may be, by Bayes' rule."""

from itertools import combinations_with_replacement

import numpy as np
from scipy.special import gammaln, logsumexp, ndtr, softmax

from semibci.models.tangent import linear

PARTS = 4  # a blend is made of so many equal parts
GAINS = np.geomspace(0.02, 4, 24)
USUAL_GAIN, USUAL_PROMINENCE = 0.15, 9.0
_ANY_GAIN = -np.square(np.log(GAINS / 0.35)) / 2


def blend(
    held_out: np.ndarray, truth: np.ndarray, expected: np.ndarray, gain_prior: np.ndarray
) -> tuple[np.ndarray, float]:
    """The posterior means of the models' shares and of the gain that calibrates their logits.

    ``held_out`` is (models, labels, classes). ``expected`` holds the concentrations of a Dirichlet
    prior on the shares, and ``gain_prior`` is a log density over GAINS.
    """
    choices = combinations_with_replacement(np.flatnonzero(expected), PARTS)
    parts = np.array([np.bincount(choice, minlength=len(expected)) for choice in choices])
    concentrations = expected.clip(1e-9)
    log_prior = (gammaln(parts + concentrations) - gammaln(parts + 1)).sum(axis=1)
    fits = _log_likelihoods(np.tensordot(parts / PARTS, held_out, axes=1), truth)
    shares = softmax(log_prior + logsumexp(fits + _ANY_GAIN, axis=1)) @ parts / PARTS
    fit = _log_likelihoods(np.tensordot(shares[None], held_out, axes=1), truth)[0]
    return shares, float(softmax(fit + gain_prior) @ GAINS)


def gain_prior(logits: np.ndarray, prominence: float | None) -> np.ndarray:
    """What gain to expect without labels, as a log density over GAINS.

    Classes that can be told apart make the trials vary along the expected direction
    (``prominence``), and make a trial's best logit stand out more than Gaussian scores would.
    """
    (n, n_classes), centred = logits.shape, logits - logits.mean(axis=1, keepdims=True)
    best = np.linspace(-6, 6, 241)
    by_chance = best[1:] @ np.diff(ndtr(best) ** n_classes) - 0.025
    excess = centred.max(axis=1).mean() / (centred.std() or 1) - by_chance / np.sqrt(
        1 - 1 / n_classes
    )
    expected = np.log(USUAL_GAIN) + 11 * excess * n / (n + 60)
    if prominence is None:
        return -np.square(np.log(GAINS) - min(expected, 0)) / 2
    expected += 1.5 * np.log(prominence / USUAL_PROMINENCE) * n / (n + 10)
    return -np.square((np.log(GAINS) - min(expected, 0)) / 0.7) / 2


def _log_likelihoods(logits: np.ndarray, truth: np.ndarray) -> np.ndarray:
    """(blends, gains) from logits (blends, labels, classes)."""
    probabilities = (linear.softmax(GAINS[:, None, None] * blended) for blended in logits)
    return np.array(
        [np.log(own[:, np.arange(len(truth)), truth]).sum(axis=1) for own in probabilities]
    )
