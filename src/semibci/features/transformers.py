"""The feature maths as scikit-learn transformers, for use in pipelines."""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from semibci.features.csp import csp_filters, csp_patterns, log_variances
from semibci.features.geometry import riemann_mean, signal_basis, tangent_vectors
from semibci.features.validation import as_covariances, check_same_shape, encode_labels


class _CovarianceTransformer(TransformerMixin, BaseEstimator):
    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array = False
        tags.input_tags.three_d_array = True
        return tags

    def _checked(self, X: Any, *, reset: bool) -> np.ndarray:
        if not reset and not hasattr(self, "trial_shape_"):
            check_is_fitted(self)
        covariances = as_covariances(X, ndims=(3,))
        check_same_shape(self, covariances.shape[1:], reset=reset)
        return covariances


class CSP(_CovarianceTransformer):
    """Log-variance of common spatial patterns; one versus rest beyond two classes.

    Takes covariances (n, c, c) or band-passed epochs (n, c, t), and ignores rows with
    ``y == -1``. After ``fit``, ``filters_`` and ``patterns_`` are (k, c).
    """

    def __init__(self, n_pairs: int = 3) -> None:
        self.n_pairs = n_pairs

    def fit(self, X: Any, y: Any) -> Self:
        if not isinstance(self.n_pairs, int | np.integer) or self.n_pairs < 1:
            raise ValueError(f"n_pairs must be a whole number from 1, got {self.n_pairs!r}.")
        covariances = self._checked(X, reset=True)
        _, codes = encode_labels(y)
        if len(covariances) != len(codes):
            raise ValueError(f"X has {len(covariances)} trials, but y has {len(codes)} labels.")
        labelled = covariances[codes >= 0] if (codes < 0).any() else covariances
        self.filters_ = csp_filters(labelled, codes[codes >= 0], self.n_pairs)
        self.patterns_ = csp_patterns(labelled, self.filters_)
        return self

    def transform(self, X: Any) -> np.ndarray:
        return log_variances(self._checked(X, reset=False), self.filters_)


class TangentSpace(_CovarianceTransformer):
    """Tangent vectors at the Riemannian mean of the fitted trials, in their own subspace.

    Takes covariances (n, c, c) or band-passed epochs (n, c, t).
    """

    def fit(self, X: Any, y: Any = None) -> Self:
        covariances = self._checked(X, reset=True)
        self.basis_ = signal_basis(covariances)
        self.centre_ = riemann_mean(self.basis_.T @ covariances @ self.basis_)
        return self

    def transform(self, X: Any) -> np.ndarray:
        covariances = self._checked(X, reset=False)
        return tangent_vectors(self.basis_.T @ covariances @ self.basis_, self.centre_)
