"""A fixed hidden layer with a linear readout: the shape of every ELM and BLS."""

from typing import Any

import numpy as np
from sklearn.utils import check_random_state

from semibci.models.base import Classifier, estimator
from semibci.models.maths.layers import Standardiser


@estimator
class ReadoutClassifier(Classifier):
    """Subclasses draw ``layer_`` and solve for the output weights ``beta_``."""

    random_state: Any = None

    def hidden_layer(self, X: Any) -> np.ndarray:
        """H, the hidden layer's output for these rows."""
        return self._hidden(self._check_X(X))

    def _draw_layer(self, Z: np.ndarray, codes: np.ndarray, rng: np.random.RandomState) -> Any:
        raise NotImplementedError

    def _fit_hidden(self, X: np.ndarray, codes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Fix the scaling and the layer; return the scaled inputs and H."""
        self.scaler_ = Standardiser().fit(X, codes)
        Z = self.scaler_.transform(X)
        self.layer_ = self._draw_layer(Z, codes, check_random_state(self.random_state))
        return Z, self.layer_.transform(Z)

    def _hidden(self, X: np.ndarray) -> np.ndarray:
        return self.layer_.transform(self.scaler_.transform(X))

    def _scores(self, X: np.ndarray) -> np.ndarray:
        return self._hidden(X) @ self.beta_
