"""Linear classifiers on tangent vectors that are recentred per session."""

from hashlib import blake2b
from typing import Any, Self

import numpy as np
from scipy.special import softmax
from sklearn.linear_model import LogisticRegression

from semibci.features.recentring import Recentring
from semibci.models.base import Classifier, decision_values, estimator
from semibci.models.parameters import positive


def logistic_weights(Z: np.ndarray, codes: np.ndarray, C: float) -> tuple[np.ndarray, np.ndarray]:
    """Weights (d, classes) and biases of a logistic regression on the labelled rows."""
    model = LogisticRegression(C=C, max_iter=1000).fit(Z[codes >= 0], codes[codes >= 0])
    if len(model.classes_) > 2:
        return model.coef_.T, model.intercept_
    return model.coef_.T * [-0.5, 0.5], model.intercept_ * [-0.5, 0.5]


def _session_ids(groups: Any, n_rows: int) -> np.ndarray:
    if groups is None:
        return np.full(n_rows, "")
    if np.shape(groups) != (n_rows,):
        raise ValueError(f"groups must hold one session id per trial, got {np.shape(groups)}.")
    return np.asarray(groups).astype(str)


def _banded(X: np.ndarray) -> np.ndarray:
    return X if X.ndim == 4 else X[:, None]


def _fingerprints(X: np.ndarray) -> np.ndarray:
    """Hashing whole matrices is slow, and diagonals alone cannot tell correlations apart."""
    marks = np.stack([np.diagonal(X, axis1=-2, axis2=-1), X[..., 0, :]], axis=-1)
    digests = b"".join(blake2b(trial.tobytes(), digest_size=8).digest() for trial in marks)
    return np.frombuffer(digests, dtype="<i8").copy()


class RecentredClassifier(Classifier):
    """Takes covariances (n, c, c) or (n, bands, c, c) in recording order, and session ids."""

    takes = "covariances"

    def fit(self, X: Any, y: Any, groups: Any = None) -> Self:
        """Learn from all rows; ``y == -1`` is unlabelled, and ``groups`` names each session."""
        return self._fit_with(X, y, groups)

    def predict(self, X: Any, groups: Any = None) -> np.ndarray:
        winners = self.predict_proba(X, groups).argmax(axis=1)
        return self.classes_[winners]

    def predict_proba(self, X: Any, groups: Any = None) -> np.ndarray:
        """Each trial alone. One that ``fit`` saw keeps the probabilities that it got there."""
        return softmax(self._scores(self._check_X(X), groups), axis=1)

    def decision_function(self, X: Any, groups: Any = None) -> np.ndarray:
        return decision_values(self._scores(self._check_X(X), groups))

    def predict_proba_online(self, X: Any, groups: Any = None) -> np.ndarray:
        """Trials in the order recorded, each recentred on the ones before it."""
        X = _banded(self._check_X(X))
        vectors = self.recentring_.transform_online(X, _session_ids(groups, len(X)))
        scores = [vector.ravel() @ self.coef_ + self.intercept_ for vector in vectors]
        return softmax(scores, axis=1)

    def _fit_vectors(
        self, vectors: np.ndarray, codes: np.ndarray, sessions: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Weights, biases, and the scores of these rows."""
        raise NotImplementedError

    def _fit(self, X: np.ndarray, codes: np.ndarray, *given: Any) -> None:
        sessions = _session_ids(given[0], len(X))
        self.recentring_ = Recentring()
        vectors = self.recentring_.fit_transform(_banded(X), sessions)
        self.coef_, self.intercept_, self.seen_scores_ = self._fit_vectors(vectors, codes, sessions)
        self.seen_trials_ = _fingerprints(X)

    def _transduce(self, X: np.ndarray, codes: np.ndarray) -> np.ndarray:
        return self.seen_scores_.argmax(axis=1)

    def _scores(self, X: np.ndarray, groups: Any = None) -> np.ndarray:
        row_of = {trial: row for row, trial in enumerate(self.seen_trials_.tolist())}
        rows = np.array([row_of.get(trial, -1) for trial in _fingerprints(X).tolist()])
        scores, new = self.seen_scores_[rows], rows < 0
        if new.any():
            vectors = self.recentring_.transform(_banded(X)[new], _session_ids(groups, len(X))[new])
            scores[new] = vectors.reshape(len(vectors), -1) @ self.coef_ + self.intercept_
        return scores


@estimator
class RecentredTangentLR(RecentredClassifier):
    """Logistic regression on recentred tangent vectors: the supervised twin of `SafeTangent`.

    Unlabelled trials help to find each session's centre and do nothing else.

    Parameters
    ----------
    C : inverse strength of the ridge penalty.
    """

    C: float = positive(1.0)

    def _fit_vectors(
        self, vectors: np.ndarray, codes: np.ndarray, sessions: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        Z = vectors.reshape(len(vectors), -1)
        weights, biases = logistic_weights(Z, codes, self.C)
        return weights, biases, Z @ weights + biases
