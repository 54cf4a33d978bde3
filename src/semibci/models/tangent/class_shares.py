"""How common each class is among the unlabelled trials. The labels need not be a fair sample."""

import numpy as np
from scipy.special import expit, gammaln, log_softmax, logsumexp

from semibci.models.base import one_hot
from semibci.models.tangent.folds import Folds
from semibci.models.tangent.prior import RELIABILITIES
from semibci.models.tangent.voting import balancing_biases

FEWEST_FOR_SHARES = 6  # labels a class; fewer misjudge their own noise
EQUAL_SHARES_ODDS = 2.0
UNFAIR_SAMPLE = 0.2  # the chance that classes are equally common, but not equally often labelled


def labelled_shares(logits: np.ndarray, folds: Folds, rows: np.ndarray) -> np.ndarray:
    """Between equal shares and those of the labels, by their odds.

    ``logits`` (n, folds, classes) assume equal shares. Trials of a class that fills the pool would
    lie near its centre, so where held-out labels lie tells more than their number does.
    """
    sizes = folds.known[:, -1].sum(axis=0)
    n, n_classes = sizes.sum(), len(sizes)
    equal, own = np.full(n_classes, 1 / n_classes), (sizes + 0.5) / (n + n_classes / 2)
    if np.count_nonzero(sizes) < 2 or not np.ptp(sizes):
        return equal

    def evidence(shares: np.ndarray) -> float:
        fits = []
        for scaled in np.multiply.outer(RELIABILITIES, logits):
            held_out = (scaled + balancing_biases(scaled[rows], shares))[folds.hidden]
            ratios = log_softmax(held_out, axis=1) - np.log(shares)
            fits.append(ratios[np.arange(len(ratios)), folds.truth].sum())
        return float(logsumexp(fits))

    if_any = gammaln(n_classes) + gammaln(sizes + 1).sum() - gammaln(n + n_classes)
    if_equal = logsumexp([if_any, -n * np.log(n_classes)], b=[UNFAIR_SAMPLE, 1 - UNFAIR_SAMPLE])
    belief = expit(if_any - if_equal - np.log(EQUAL_SHARES_ODDS) + evidence(own) - evidence(equal))
    return belief * own + (1 - belief) * equal


def pool_prior(gaps: np.ndarray, truth: np.ndarray, prior: np.ndarray, n_pool: int) -> np.ndarray:
    """The class shares of the pool, moved off ``prior`` only by clear evidence.

    ``gaps`` are held-out logits less the pool's mean logits. Their class means, mixed in the
    pool's true shares, sum to zero.
    """
    n_classes = len(prior)
    sizes = np.bincount(truth, minlength=n_classes)
    if sizes.min() < 2 or len(truth) < FEWEST_FOR_SHARES * n_classes:
        return prior
    gaps = gaps - gaps.mean(axis=1, keepdims=True)
    means = one_hot(truth).T @ gaps / sizes[:, None]
    residuals, mismatch = gaps - means[truth], prior @ means
    noise = residuals.T @ residuals / (len(truth) - n_classes)
    noise *= (prior**2 / sizes).sum() + 1 / n_pool
    chi_squared = mismatch @ np.linalg.pinv(noise, rcond=1e-8) @ mismatch
    belief = max(0.0, 1 - 4 * (n_classes - 1) / max(chi_squared, 1e-9))
    shift = np.linalg.lstsq((means - means.mean(axis=0)).T, -mismatch, rcond=0.1)[0]
    shares = (prior + belief * shift).clip(prior / 4)
    return shares / shares.sum()
