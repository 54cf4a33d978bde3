"""What SafeTangent learns from labelled trials that its models were not shown."""

import numpy as np
from scipy.special import expit, gammaln, log_softmax, softmax

from semibci.models.base import one_hot

FOLDS = 5
EQUAL_SHARES_ODDS = 2.0


def folds(codes: np.ndarray) -> list[np.ndarray]:
    """Labelled rows dealt out in turn. A class with a single label keeps it."""
    members = [np.flatnonzero(codes == code) for code in range(codes.max() + 1)]
    dealt = np.array([row for rows in members if len(rows) > 1 for row in rows], dtype=int)
    return [dealt[start::FOLDS] for start in range(min(FOLDS, len(dealt)))]


def evidence(supervised: np.ndarray, self_trained: np.ndarray, truth: np.ndarray) -> float:
    """Self-training's paired gain in held-out Brier score over its standard error.

    Each class counts equally.
    """
    target = one_hot(truth, supervised.shape[1])
    before, after = (
        np.square(softmax(logits, axis=1) - target).sum(axis=1)
        for logits in (supervised, self_trained)
    )
    gains = (before - after) / np.bincount(truth)[truth]
    return float(gains.mean() * np.sqrt(len(gains)) / (gains.std() or 1.0))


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
    if not sizes.all():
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


def calibration(held_out: np.ndarray, truth: np.ndarray, logits: np.ndarray) -> float:
    """The gain that calibrates the logits: its posterior mean, so few hits give no certainty."""
    gains = np.geomspace(0.02, 4, 40)
    log_probabilities = log_softmax(gains[:, None, None] * held_out, axis=2)
    likelihood = log_probabilities[:, np.arange(len(truth)), truth].sum(axis=1)
    return float(softmax(likelihood - np.square(np.log(gains / 0.35)) / 2) @ gains)
