"""Step 5: what the held-out labels say about the class priors, the models and the confidence."""

from functools import cache
from itertools import combinations_with_replacement
from math import comb
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, logsumexp, ndtr

from semibci.models.tangent.linear import Folds, softmax
from semibci.models.tangent.nuisance import Pool

PRIOR_STEPS = 12  # class priors are tried in twelfths, or in coarser steps for many classes
MOST_CANDIDATES = 2000
ODDS_UNEQUAL = 1.0  # that the classes are not equally common
UNFAIR_SAMPLE = 0.3  # the probability that the labels' proportions say nothing about the priors

ENSEMBLE_STEPS = 4  # ensemble weights are tried in quarters
GAINS = np.geomspace(0.01, 3, 20)  # the inverse temperatures that are tried
FEATURE_TRIALS = 10  # from so many trials, the features count half


class Confidence(NamedTuple):
    """A Gaussian prior of the log gain. `python -m benchmarks tangent_constants` fits these."""

    slopes: tuple[float, ...]  # The mean is min(0, slopes @ confidence_features).
    spread: float  # the standard deviation

    def log_density(self, features: np.ndarray) -> np.ndarray:
        """Return the log density at each of the `GAINS`, up to a constant."""
        expected = min(0.0, features @ self.slopes)
        return -np.square((np.log(GAINS) - expected) / self.spread) / 2


CONFIDENCE_WITH_PRIOR = Confidence((-1.08, 7.83, 1.15, -0.56), spread=0.7)
CONFIDENCE_WITHOUT_PRIOR = Confidence((-2.74, 12.49, 0.0, 0.0), spread=0.96)


def estimate_class_priors(logits: np.ndarray, folds: Folds, rows: np.ndarray) -> np.ndarray:
    """Return the posterior mean of the class priors π of the trials that ``rows`` marks.

    The candidates are equal priors, those of the labels, and a grid. They are judged by the counts
    of the labels, which may not be a fair sample, and by the logits (n_trials, n_folds, n_classes).
    With g_k the mean held-out logits of class k, less the mean over ``rows``, Σ_k π_k g_k = 0.
    """
    counts = folds.counts
    n_labels = counts.sum()
    n_classes = len(counts)
    if n_labels < 2 * n_classes:
        return np.full(n_classes, 1 / n_classes)
    candidates = np.vstack([np.ones(n_classes), counts, _grid(n_classes, PRIOR_STEPS)])
    candidates += 0.05  # A class prior of 0 would give a bias of -∞.
    candidates /= candidates.sum(axis=1, keepdims=True)
    if_fair = np.log(candidates) @ counts + np.log(1 - UNFAIR_SAMPLE)
    if_unfair = gammaln(n_classes) + gammaln(counts + 1).sum() - gammaln(n_labels + n_classes)
    log_prior = np.logaddexp(if_fair, if_unfair + np.log(UNFAIR_SAMPLE))
    log_prior[1:] += np.log(ODDS_UNEQUAL / (len(candidates) - 1))

    centred = logits - logits[rows].mean(axis=0)
    scores = centred[:, -1].copy()
    scores[folds.held_out[0]] = centred[folds.held_out]
    scores -= scores.mean(axis=1, keepdims=True)
    labels = folds.labels[:, -1]
    members = np.where(counts > 0, labels, softmax(logits[:, -1]))  # or else the pseudo-labels
    means = members.T @ scores / members.sum(axis=0)[:, None]
    residuals = (scores - labels @ means)[labels.any(axis=1)]
    mismatch = candidates @ means
    distances = ((mismatch @ np.linalg.pinv(residuals.T @ residuals, 1e-8)) * mismatch).sum(axis=1)
    variances = candidates**2 @ (1 / counts.clip(1)) + 1 / rows.sum()
    log_posterior = log_prior - (n_labels - 1) / 2 * np.log1p(distances / variances)  # Student's t
    return np.exp(log_posterior - logsumexp(log_posterior)) @ candidates


@cache
def _grid(n_classes: int, steps: int) -> np.ndarray:
    """Return all ways to share out so many steps, with fewer steps if there are too many."""
    while steps > 1 and comb(steps + n_classes - 1, steps) > MOST_CANDIDATES:
        steps -= 1
    choices = combinations_with_replacement(range(n_classes), steps)
    return np.array([np.bincount(choice, minlength=n_classes) for choice in choices])


def prior_of_gain(logits: np.ndarray, pool: Pool) -> np.ndarray:
    """Judge each of the `GAINS` for the logits (n_trials, n_classes), without any label."""
    confidence = CONFIDENCE_WITHOUT_PRIOR if pool.prior_means is None else CONFIDENCE_WITH_PRIOR
    return confidence.log_density(confidence_features(logits, pool))


def confidence_features(logits: np.ndarray, pool: Pool) -> np.ndarray:
    """Return 1, and the signs that the classes are far apart.

    A trial's best logit then stands out more than it would among Gaussian scores. The trials also
    vary along the prior means, by more than is usual for this number of features.
    """
    n_trials, n_classes = logits.shape
    centred = logits - logits.mean(axis=1, keepdims=True)
    edges = np.linspace(-6, 6, 241)
    gaussian_best = (edges[1:] + edges[:-1]) / 2 @ np.diff(ndtr(edges) ** n_classes)
    gaussian_best /= np.sqrt(1 - 1 / n_classes)
    excess = centred.max(axis=1).mean() / (centred.std() or 1) - gaussian_best
    signs = np.array([excess, np.log(pool.prominence), np.log(len(pool.axes))])
    return np.append(1, signs * n_trials / (n_trials + FEATURE_TRIALS))


def calibrate(
    held_out: np.ndarray, truth: np.ndarray, concentrations: np.ndarray, gain_prior: np.ndarray
) -> tuple[np.ndarray, float]:
    """Estimate the ensemble weights a and the gain g, by the posterior means of a and log g, in::

        P(y_i) = softmax(g Σ_m a_m held_out[m, i])

    ``held_out`` has the shape (n_models, n_labels, n_classes). The prior of a is a Dirichlet with
    these concentrations, where 0 excludes a model. ``gain_prior`` is a log density over the
    `GAINS`. The gain is the temperature scaling of Guo et al. (2017).
    """
    parts = _grid(len(concentrations), ENSEMBLE_STEPS)
    parts = parts[~parts[:, concentrations == 0].any(axis=1)]
    weights_prior = (gammaln(parts + concentrations.clip(1e-9)) - gammaln(parts + 1)).sum(axis=1)
    log_posterior = weights_prior[:, None] + gain_prior
    for index, logits in enumerate(np.tensordot(parts / ENSEMBLE_STEPS, held_out, axes=1)):
        probabilities = softmax(GAINS[:, None, None] * logits)[:, np.arange(len(truth)), truth]
        log_posterior[index] += np.log(probabilities).sum(axis=1)
    posterior = np.exp(log_posterior - logsumexp(log_posterior))
    gain = np.exp(posterior.sum(axis=0) @ np.log(GAINS))
    return posterior.sum(axis=1) @ parts / ENSEMBLE_STEPS, float(gain)
