"""scikit-learn's semi-supervised baselines, fitted to this package's conventions."""

from typing import Any

import numpy as np
from sklearn import semi_supervised
from sklearn.linear_model import LogisticRegression
from sklearn.neighbors import NearestNeighbors

from semibci.models.base import Classifier, estimator, one_hot
from semibci.models.maths.graph import knn_graph
from semibci.models.parameters import count, positive, share


@estimator
class SelfTraining(Classifier):
    """`SelfTrainingClassifier` around a logistic regression."""

    C: float = positive(1.0)
    threshold: float = share(0.75)

    def _fit(self, X: np.ndarray, codes: np.ndarray, *given: Any) -> None:
        self.model_ = LogisticRegression(C=self.C, max_iter=1000)
        if (codes < 0).any():
            trainer = semi_supervised.SelfTrainingClassifier(self.model_, threshold=self.threshold)
            self.model_ = trainer.fit(X, codes).estimator_
        else:
            self.model_.fit(X, codes)

    def _scores(self, X: np.ndarray) -> np.ndarray:
        return np.log(self.model_.predict_proba(X).clip(1e-300))


@estimator
class LabelSpreading(Classifier):
    """`LabelSpreading` on the shared graph. A row takes the mean of its nearest fitted rows."""

    n_neighbors: int = count(10)
    alpha: float = share(0.8)

    def _fit(self, X: np.ndarray, codes: np.ndarray, *given: Any) -> None:
        graph = knn_graph(X, self.n_neighbors)
        model = semi_supervised.LabelSpreading(lambda *_: graph, alpha=self.alpha, max_iter=1000)
        self.rows_, self.label_distributions_ = X, model.fit(X, codes).label_distributions_
        unreached = ~self.label_distributions_.any(axis=1)
        self.label_distributions_[unreached] = one_hot(codes[codes >= 0]).mean(axis=0)

    def _scores(self, X: np.ndarray) -> np.ndarray:
        search = NearestNeighbors(n_neighbors=min(self.n_neighbors, len(self.rows_)))
        nearest = search.fit(self.rows_).kneighbors(X, return_distance=False)
        return np.log(self.label_distributions_[nearest].mean(axis=1).clip(1e-300))
