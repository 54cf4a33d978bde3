"""What every classifier shares: y == -1 marks unlabelled rows, and scores become labels.

Estimators are dataclasses, so that a parameter's name, default and valid range stand in one line.
"""

from dataclasses import dataclass
from typing import Any, ClassVar, Self, dataclass_transform

import numpy as np
from scipy.special import softmax
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils import check_consistent_length
from sklearn.utils.validation import check_is_fitted, validate_data

from semibci.features import validation
from semibci.models.parameters import check_parameters


@dataclass_transform(kw_only_default=True)
def estimator(cls: Any) -> Any:
    """Give a class a constructor that only stores, and leave comparing and printing to sklearn."""
    return dataclass(cls, kw_only=True, eq=False, repr=False)


class Classifier(ClassifierMixin, BaseEstimator):
    """Subclasses implement ``_fit(X, codes)`` and ``_scores(X)``, with one column per class."""

    takes: ClassVar[str] = "features"  # or covariances, epochs, pairs

    # Fitted state that subclasses share. On a dataclass it would turn into parameters.
    beta_: np.ndarray
    weights_: Any
    trial_shape_: tuple[int, ...]

    def fit(self, X: Any, y: Any) -> Self:
        """Learn from all rows of X; those with ``y == -1`` are unlabelled."""
        return self._fit_with(X, y)

    def predict(self, X: Any) -> np.ndarray:
        winners = self._scores(self._check_X(X)).argmax(axis=1)
        return self.classes_[winners]

    def predict_proba(self, X: Any) -> np.ndarray:
        """The softmax of the class scores. It ranks trials by confidence but is not calibrated."""
        return softmax(self._scores(self._check_X(X)), axis=1)

    def decision_function(self, X: Any) -> np.ndarray:
        return decision_values(self._scores(self._check_X(X)))

    def _fit(self, X: np.ndarray, codes: np.ndarray, *given: Any) -> None:
        raise NotImplementedError

    def _scores(self, X: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    def _fit_with(self, X: Any, y: Any, *given: Any) -> Self:
        X, codes = self._check_training_data(X, y)
        self._fit(X, codes, *given)
        self.transduction_ = self.classes_[np.where(codes < 0, self._transduce(X, codes), codes)]
        return self

    def _transduce(self, X: np.ndarray, codes: np.ndarray) -> np.ndarray:
        guesses = codes.copy()
        if (codes < 0).any():
            guesses[codes < 0] = self._scores(X[codes < 0]).argmax(axis=1)
        return guesses

    def _check_training_data(self, X: Any, y: Any) -> tuple[np.ndarray, np.ndarray]:
        check_parameters(self)
        X = self._check_X(X, reset=True)
        self.classes_, codes = validation.encode_labels(y)
        check_consistent_length(X, codes)
        return X, codes

    def _check_X(self, X: Any, reset: bool = False) -> np.ndarray:
        if not reset:
            check_is_fitted(self)
        if self.takes == "features":
            return validate_data(self, X, reset=reset, dtype=np.float64)
        if self.takes == "pairs":
            X = validation.as_pairs(X)
            shape = X["eeg"].shape[1:] + X["emg"].shape[1:]
        else:
            X = validation.as_epochs(X) if self.takes == "epochs" else validation.as_covariances(X)
            shape = X.shape[1:]
        validation.check_same_shape(self, shape, reset=reset)
        return X

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array = self.takes == "features"
        tags.input_tags.three_d_array = self.takes != "features"
        return tags


def decision_values(scores: np.ndarray) -> np.ndarray:
    """Class scores as scikit-learn wants them: a single column where there are two classes."""
    return scores[:, 1] - scores[:, 0] if scores.shape[1] == 2 else scores


def pool_has_shares(codes: np.ndarray) -> bool:
    """Whether there are enough unlabelled rows for their class shares to mean something."""
    return bool((codes < 0).sum() >= 5 * (codes.max() + 1))


def one_hot(codes: np.ndarray, n_classes: int | None = None) -> np.ndarray:
    """(n, classes) with a 1 at each row's class, and all zero on unlabelled rows."""
    return (codes[:, None] == np.arange(n_classes or codes.max() + 1)).astype(float)


def signed_targets(codes: np.ndarray) -> np.ndarray:
    """+1 at each row's class and -1 at the others; zero on unlabelled rows."""
    return (2 * one_hot(codes) - 1) * (codes >= 0)[:, None]
