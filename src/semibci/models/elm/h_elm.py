"""The hierarchical extreme learning machine (Tang et al. 2016)."""

from typing import Any

import numpy as np

from semibci.models.base import estimator
from semibci.models.elm.elm import RidgeReadout
from semibci.models.maths.layers import EnhancementLayer, sparse_autoencoders
from semibci.models.parameters import count, positive


class Hierarchy:
    """Two sparse autoencoders, then a wide tanh layer."""

    def __init__(
        self, X: np.ndarray, width: int, last_width: int, scale: float, rng: np.random.RandomState
    ) -> None:
        [self.first] = sparse_autoencoders(X, 1, width, rng)
        X = self.first.transform(X)
        # Left uncentred, the common offset takes all of the second layer's 50 steps.
        self.offset = X.mean(axis=0)
        [self.second] = sparse_autoencoders(X - self.offset, 1, width, rng)
        encoded = self.second.transform(X - self.offset)
        self.last = EnhancementLayer(encoded, last_width, rng, scale, linear=False)

    def transform(self, X: np.ndarray) -> np.ndarray:
        return self.last.transform(self.second.transform(self.first.transform(X) - self.offset))


@estimator
class HierarchyMixin:
    n_hidden: int = count(100)
    n_last: int = count(1000)
    scale: float = positive(0.8)

    def _hierarchy(self, Z: np.ndarray, rng: np.random.RandomState) -> Any:
        return Hierarchy(Z, self.n_hidden, self.n_last, self.scale, rng)


@estimator
class HELM(HierarchyMixin, RidgeReadout):
    """An ELM on features learnt by two sparse autoencoders from the labelled rows.

    Parameters
    ----------
    n_hidden : width of each autoencoder.
    n_last, scale : width of the last layer, and the largest input to its tanh.
    C, divide_by_class_size : as in `ELM`.
    """

    C: float = positive(0.1)

    def _draw_layer(self, Z: np.ndarray, codes: np.ndarray, rng: np.random.RandomState) -> Any:
        return self._hierarchy(Z[codes >= 0], rng)
