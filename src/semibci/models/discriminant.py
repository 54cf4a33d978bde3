"""Shrinkage LDA behind a method's own features."""

from typing import Any

import numpy as np
from sklearn.covariance import ledoit_wolf

from semibci.models.base import Classifier, one_hot


class DiscriminantClassifier(Classifier):
    """Subclasses implement ``_features``. Rows with ``y == -1`` are ignored."""

    def _fit_features(self, X: np.ndarray, codes: np.ndarray) -> None:
        """Learn whatever ``_features`` needs from the labelled rows."""

    def _features(self, X: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    def _fit(self, X: np.ndarray, codes: np.ndarray, *given: Any) -> None:
        X, codes = X[codes >= 0], codes[codes >= 0]
        self._fit_features(X, codes)
        features, sizes = self._features(X), np.bincount(codes)
        spread = features.std(axis=0)
        spread[spread == 0] = 1
        means = one_hot(codes).T @ features / sizes[:, None]
        within, _ = ledoit_wolf((features - means[codes]) / spread, assume_centered=True)
        # The floor keeps it solvable with one trial per class, where nothing varies within any.
        within[np.diag_indices_from(within)] += 1e-3
        centre = features.mean(axis=0)
        self.coef_ = np.linalg.solve(within, ((means - centre) / spread).T) / spread[:, None]
        midpoints = (means + centre) / 2
        self.intercept_ = np.log(sizes) - np.einsum("kd,dk->k", midpoints, self.coef_)

    def _scores(self, X: np.ndarray) -> np.ndarray:
        return self._features(X) @ self.coef_ + self.intercept_
