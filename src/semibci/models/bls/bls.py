"""The broad learning system (Chen and Liu 2018)."""

from typing import Any

import numpy as np

from semibci.models.base import estimator, signed_targets
from semibci.models.maths.layers import EnhancementLayer, sparse_autoencoders
from semibci.models.maths.ridge import ridge
from semibci.models.parameters import choice, count, positive
from semibci.models.readout import ReadoutClassifier


class BroadLayer:
    """Windows of feature nodes, and beside them enhancement nodes fed by all the windows."""

    def __init__(self, X: np.ndarray, model: "BLS", rng: np.random.RandomState) -> None:
        self.windows = sparse_autoencoders(X, model.n_windows, model.n_feature_nodes, rng)
        linear = model.activation == "linear"
        self.enhancement = EnhancementLayer(
            self._features(X), model.n_enhancement_nodes, rng, model.scale, linear
        )

    def transform(self, X: np.ndarray) -> np.ndarray:
        features = self._features(X)
        return np.column_stack([features, self.enhancement.transform(features)])

    def _features(self, X: np.ndarray) -> np.ndarray:
        return np.column_stack([window.transform(X) for window in self.windows])


@estimator
class BLS(ReadoutClassifier):
    """Ridge regression on feature and enhancement nodes. Rows with ``y == -1`` are ignored.

    W = (AᵀA + λI)⁻¹ AᵀY, with A = [Z | H]

    Parameters
    ----------
    n_windows, n_feature_nodes : the number of sparse autoencoders, and the width of each.
    n_enhancement_nodes, activation, scale : the enhancement layer's width, its activation
        ("tanh" or "linear") and the largest input to that.
    ridge : λ.
    """

    n_windows: int = count(10)
    n_feature_nodes: int = count(10)
    n_enhancement_nodes: int = count(100)
    activation: str = choice("tanh", "linear")
    scale: float = positive(0.8)
    ridge: float = positive(3.0)

    def _draw_layer(self, Z: np.ndarray, codes: np.ndarray, rng: np.random.RandomState) -> Any:
        return BroadLayer(Z, self, rng)

    def _fit(self, X: np.ndarray, codes: np.ndarray, *given: Any) -> None:
        known = codes[codes >= 0]
        _, A = self._fit_hidden(X[codes >= 0], known)
        self.beta_ = ridge(A, signed_targets(known), 1 / self.ridge)
