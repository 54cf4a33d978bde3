"""What SafeTangent learns from labelled trials that its models were not shown."""

import numpy as np
from scipy.special import expit, gammaln

from semibci.models.base import one_hot

FOLDS = 5
FEWEST_FOR_SHARES = 6  # labels a class; fewer misjudge their own noise
EQUAL_SHARES_ODDS = 2.0


class Folds:
    """The labels dealt out in turn. A class with a single label keeps it.

    ``known`` (n, folds + 1, classes) holds them one-hot, less one fold in each column but the last.
    ``hidden`` indexes what is missing, and ``truth`` gives its classes.
    """

    def __init__(self, codes: np.ndarray, n_classes: int) -> None:
        members = [np.flatnonzero(codes == code) for code in range(n_classes)]
        dealt = np.concatenate([rows if len(rows) > 1 else rows[:0] for rows in members])
        self.hidden, self.truth = (dealt, np.arange(len(dealt)) % FOLDS), codes[dealt]
        n_columns = min(FOLDS, len(dealt)) + 1
        self.known = np.repeat(one_hot(codes, n_classes)[:, None], n_columns, axis=1)
        self.known[self.hidden] = 0


def labelled_shares(codes: np.ndarray, n_classes: int) -> np.ndarray:
    """The classes' shares among the labels, as far as chance does not explain unequal ones."""
    sizes = np.bincount(codes[codes >= 0], minlength=n_classes)
    n = sizes.sum()
    if_any_shares = gammaln(n_classes) + gammaln(sizes + 1).sum() - gammaln(n + n_classes)
    belief = expit(if_any_shares + n * np.log(n_classes) - np.log(EQUAL_SHARES_ODDS))
    return belief * (sizes + 0.5) / (n + n_classes / 2) + (1 - belief) / n_classes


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
