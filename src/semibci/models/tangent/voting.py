"""SafeTangent's inner loop: soft class means that never score a trial with its own vote."""

from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from semibci.models.base import one_hot, pool_has_shares
from semibci.models.maths.ridge import ridge

SHARPNESS = 2.0  # logits per standard deviation of the scores


class Linear(NamedTuple):
    """A linear model, and its logits for the rows that it was fitted on."""

    weights: np.ndarray
    biases: np.ndarray
    logits: np.ndarray


class Whitening:
    """Coordinates in which the covariance of all trials, shrunk toward its mean, is the identity.

    Directions of large variance, where rhythms live, are equalised; the many directions that
    hold only sampling noise are damped.
    """

    def __init__(self, Z: np.ndarray, shrinkage: float) -> None:
        n, d = Z.shape
        wide = d > n
        values, axes = np.linalg.eigh(Z @ Z.T / n if wide else Z.T @ Z / n)
        kept = values > 1e-10 * values[-1].clip(1e-100)
        values, axes = values[kept], axes[:, kept]
        axes = Z.T @ (axes / np.sqrt(n * values)) if wide else axes
        typical = values.sum() / max(len(values), 1)
        self.matrix = axes / np.sqrt((1 - shrinkage) * values + shrinkage * typical)
        self.rows = Z @ self.matrix


def pool_rows(codes: np.ndarray) -> np.ndarray:
    """The rows to balance: the unlabelled ones, or all where those are too few to have shares."""
    return codes < 0 if pool_has_shares(codes) else np.ones(len(codes), dtype=bool)


def balancing_biases(logits: np.ndarray, prior: np.ndarray) -> np.ndarray:
    """What to add to the logits so that the mean probabilities equal the prior (Sinkhorn)."""
    unbalanced, factors = softmax(logits, axis=1).clip(1e-30), np.ones(len(prior))
    for _ in range(15):
        factors = prior * len(logits) / ((1 / (unbalanced @ factors)) @ unbalanced)
    return np.log(factors)


def self_train(
    Z: np.ndarray, whitening: Whitening, codes: np.ndarray, prior: np.ndarray, rounds: int
) -> Linear:
    """Start from a ridge on the labels; then let the unlabelled trials vote, more each round."""
    labelled, known = codes >= 0, one_hot(codes, len(prior))
    pool = pool_rows(codes)

    def balanced(weights: np.ndarray, scores: np.ndarray) -> Linear:
        gain = SHARPNESS / (scores[pool].std() or 1.0)
        biases = balancing_biases(gain * scores[pool], prior)
        return Linear(gain * weights, biases, gain * scores + biases)

    # The penalty is half a trial's squared length, whatever the number of features.
    C = 2 / (np.square(Z[labelled]).sum(axis=1).mean() or 1.0)
    weights = ridge(Z[labelled], known[labelled] - known[labelled].mean(axis=0), C)
    model = balanced(weights, Z @ weights)

    rows = whitening.rows
    squared_lengths = np.einsum("ij,ij->i", rows, rows)[:, None]
    for round_ in range(rounds):
        trust = min(1.0, 0.1 * 2**round_)
        votes = np.where(labelled[:, None], known, trust * softmax(model.logits, axis=1))
        # Each column averages the class's trials and subtracts the average of all.
        contrasts = votes / votes.sum(axis=0) - votes.sum(axis=1, keepdims=True) / votes.sum()
        means = rows.T @ contrasts
        model = balanced(whitening.matrix @ means, rows @ means - squared_lengths * contrasts)
    return model
