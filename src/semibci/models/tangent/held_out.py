"""What SafeTangent learns from labelled trials that its models were not shown."""

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import log_softmax, ndtr, softmax

from semibci.models.base import one_hot

FOLDS = 5
MOST_TRUST = 0.8  # the supervised model always keeps a say
TRUST_WITHOUT_EVIDENCE = float(MOST_TRUST * ndtr(1))


def folds(codes: np.ndarray) -> list[np.ndarray]:
    """Labelled rows dealt out in turn. A class with a single label keeps it."""
    members = [np.flatnonzero(codes == code) for code in range(codes.max() + 1)]
    dealt = np.concatenate([rows if len(rows) > 1 else rows[:0] for rows in members])
    return [dealt[start::FOLDS] for start in range(min(FOLDS, len(dealt)))]


def trust(supervised: np.ndarray, self_trained: np.ndarray, truth: np.ndarray) -> float:
    """The self-trained model's share of the blend, from both models' held-out logits.

    z is the paired gain in Brier score over its standard error, each class counting equally.
    The share is MOST_TRUST · Φ(z + 1): two thirds without evidence, and near 0 at z = -3.
    """
    target = one_hot(truth, supervised.shape[1])
    before, after = (
        np.square(softmax(logits, axis=1) - target).sum(axis=1)
        for logits in (supervised, self_trained)
    )
    gains = (before - after) / np.bincount(truth)[truth]
    evidence = gains.mean() * np.sqrt(len(gains)) / (gains.std() or 1.0)
    return float(MOST_TRUST * ndtr(evidence + 1))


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


def temperature(logits: np.ndarray, truth: np.ndarray) -> float:
    """What calibrates the logits. The targets are smoothed: a few hits give no certainty."""
    n, n_classes = logits.shape
    target = (one_hot(truth, n_classes) * n + 1) / (n + n_classes)

    def loss(candidate: float) -> float:
        return -(target * log_softmax(logits / candidate, axis=1)).sum()

    return float(minimize_scalar(loss, bounds=(0.2, 20), method="bounded").x)
