"""Linear models, several at a time: one for each fold of the labels."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize


class Linear(NamedTuple):
    """Weights (d, ..., classes), biases (..., classes), and the fitted rows' logits likewise."""

    weights: np.ndarray
    biases: np.ndarray
    logits: np.ndarray

    def last(self) -> "Linear":
        return Linear(self.weights[:, -1], self.biases[-1], self.logits[:, -1])

    def scaled(self, gain: np.ndarray | float) -> "Linear":
        return Linear(*(gain * part for part in self))

    def shifted(self, shift: np.ndarray) -> "Linear":
        return Linear(self.weights, self.biases + shift, self.logits + shift)


def weighted_sum(models: Sequence[Linear], shares: np.ndarray) -> Linear:
    return Linear(*(np.tensordot(shares, parts, axes=1) for parts in zip(*models, strict=True)))


def times(matrix: np.ndarray, stack: np.ndarray) -> np.ndarray:
    """matrix (a, b) times stack (b, ...), in one product."""
    columns = stack.reshape(len(stack), np.prod(stack.shape[1:]))
    return (matrix @ columns).reshape(len(matrix), *stack.shape[1:])


def softmax(logits: np.ndarray) -> np.ndarray:
    """Over the last axis. numpy sums and compares slowly along so short a one."""
    odds = np.exp((logits - logits[..., :1]).clip(-300, 300))
    return odds / (odds @ np.ones(odds.shape[-1]))[..., None]


def logistic(rows: np.ndarray, known: np.ndarray, C: float) -> Linear:
    """Logistic regressions as scikit-learn defines them, on one-hot labels (n, folds, classes)."""
    labelled = known.any(axis=(1, 2))
    Z, known = np.column_stack([rows[labelled], np.ones(labelled.sum())]), known[labelled]
    shown, n_classes = known.sum(axis=2, keepdims=True), known.shape[2]
    # With two classes scikit-learn has one vector, the difference of our two.
    penalties = np.r_[np.full(rows.shape[1], (2 if n_classes == 2 else 1) / C), 0]
    scales = (penalties + 0.1 * np.square(Z).sum(axis=0)) ** -0.5  # about equal curvatures
    Z, penalties, shape = Z * scales, penalties * scales**2, (len(scales), *known.shape[1:])

    def loss(flat: np.ndarray) -> tuple[float, np.ndarray]:
        weights = flat.reshape(shape)
        probabilities, pull = softmax(times(Z, weights)), penalties[:, None, None] * weights
        value = np.vdot(pull, weights) / 2 - np.vdot(known, np.log(probabilities))
        return float(value), (pull + times(Z.T, shown * probabilities - known)).ravel()

    options = {"gtol": 1e-4, "ftol": 1e-9, "maxcor": 5}
    best = minimize(loss, np.zeros(np.prod(shape)), jac=True, method="L-BFGS-B", options=options)
    solution = scales[:, None, None] * best.x.reshape(shape)
    return Linear(solution[:-1], solution[-1], times(rows, solution[:-1]) + solution[-1])
