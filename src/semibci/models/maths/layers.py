"""Hidden layers that are drawn at random and never see a label."""

from typing import Self

import numpy as np
from scipy.special import expit

from semibci.features.validation import UNLABELLED


class Standardiser:
    """Centres the features and scales them to a mean variance of 1, keeping their proportions.

    CSP features that vary more tell more, and z-scoring each one costs about 0.06 of kappa. Only
    a feature of over three times the median spread is scaled down alone, since it is probably in
    other units. The labelled rows set the scale, so a method and its twin see the same inputs.
    """

    def fit(self, X: np.ndarray, codes: np.ndarray) -> Self:
        labelled = X[codes != UNLABELLED]
        self.mean, spread = labelled.mean(axis=0), labelled.std(axis=0)
        varying = spread[spread > 1e-12 * np.abs(self.mean)]
        self.scale = np.ones_like(spread)
        if len(varying):
            excess = np.maximum(spread / (3 * np.median(varying)), 1)
            self.scale = excess * np.sqrt(np.mean((spread / excess) ** 2))
        return self

    def transform(self, X: np.ndarray) -> np.ndarray:
        return (X - self.mean) / self.scale


def with_constant(X: np.ndarray, value: float = 1.0) -> np.ndarray:
    return np.column_stack([X, np.full(len(X), value)])


class LinearLayer:
    """The inputs and a constant: the feature map of the linear kernel."""

    def transform(self, X: np.ndarray) -> np.ndarray:
        return with_constant(X)


class SigmoidLayer:
    """g(aᵀx + b). ``scaled`` shrinks a so that standardised inputs do not saturate the sigmoid."""

    def __init__(
        self, n_inputs: int, width: int, rng: np.random.RandomState, scaled: bool = True
    ) -> None:
        limit = np.sqrt(3 / n_inputs) if scaled else 1.0
        self.weights = rng.uniform(-1, 1, (n_inputs, width)) * limit
        self.biases = rng.uniform(-1, 1, width)

    def transform(self, X: np.ndarray) -> np.ndarray:
        return expit(X @ self.weights + self.biases)


def fista(G: np.ndarray, X: np.ndarray, penalty: float, steps: int) -> np.ndarray:
    """Approach argmin ‖GB - X‖² + penalty ‖B‖₁ (Beck and Teboulle 2009). G may be a stack."""
    gram, target = G.mT @ G, G.mT @ X
    lipschitz = 2 * np.linalg.eigvalsh(gram)[..., -1:, None]
    B = point = np.zeros_like(target)
    momentum, threshold = 1.0, penalty / lipschitz
    for _ in range(steps):
        moved = point - (2 / lipschitz) * (gram @ point - target)
        previous, B = B, moved - np.minimum(np.maximum(moved, -threshold), threshold)
        following = (1 + np.sqrt(1 + 4 * momentum**2)) / 2
        point = B + (momentum - 1) / following * (B - previous)
        momentum = following
    return B


class SparseAutoencoderLayer:
    """X̃Bᵀ scaled to [0, 1] per column, where B sparsely rebuilds X̃ from a random projection."""

    def __init__(self, inputs: np.ndarray, weights: np.ndarray) -> None:
        self.weights, outputs = weights, inputs @ weights
        self.lowest, span = outputs.min(axis=0), np.ptp(outputs, axis=0)
        self.span = np.where(span > 0, span, 1.0)

    def transform(self, X: np.ndarray) -> np.ndarray:
        return (with_constant(X, 0.1) @ self.weights - self.lowest) / self.span


def sparse_autoencoders(
    X: np.ndarray, count: int, width: int, rng: np.random.RandomState
) -> list[SparseAutoencoderLayer]:
    """Several are fitted in about the time of one."""
    inputs = with_constant(X, 0.1)
    projections = inputs @ rng.uniform(-1, 1, (count, inputs.shape[1], width))
    solutions = fista(projections, inputs, penalty=1e-3, steps=50)
    return [SparseAutoencoderLayer(inputs, solution.T) for solution in solutions]


class EnhancementLayer:
    """tanh(s·Z / max |Z|) on an orthonormal random projection Z, or the same without tanh."""

    def __init__(
        self, X: np.ndarray, width: int, rng: np.random.RandomState, scale: float, linear: bool
    ) -> None:
        inputs = with_constant(X, 0.1)
        random = rng.uniform(-1, 1, (inputs.shape[1], width))
        tall = random.shape[0] >= width
        self.weights = np.linalg.qr(random)[0] if tall else np.linalg.qr(random.T)[0].T
        self.weights = self.weights * (scale / np.abs(inputs @ self.weights).max())
        self.linear = linear

    def transform(self, X: np.ndarray) -> np.ndarray:
        projected = with_constant(X, 0.1) @ self.weights
        return projected if self.linear else np.tanh(projected, out=projected)
