"""Squared-loss mutual information regularisation (Niu et al. 2013)."""

from typing import Any

import numpy as np

from semibci.models.base import Classifier, estimator, one_hot
from semibci.models.kernel.gaussian import gaussian_kernel, training_kernel
from semibci.models.maths.layers import Standardiser
from semibci.models.maths.ridge import solve_positive
from semibci.models.parameters import non_negative, positive


@estimator
class SMIR(Classifier):
    """A kernel model of class probabilities that favours clear decisions on all rows.

    ``weights_`` is the A that minimises ‖Φ_l A - Y‖² / 2l - (γc / 2n) tr(AᵀSA) + λ‖A‖² / 2, with
    Φ = K^½ D^-½ and S = ΦᵀΦ. Takes at most 10,000 rows.

    Parameters
    ----------
    width_factor : the Gaussian width over the median distance.
    gamma : γ, the weight of the mutual information.
    ridge : λ - γc/n. Keeping this positive keeps the problem convex.
    """

    width_factor: float = positive(0.5)
    gamma: float = non_negative(0.1)
    ridge: float = positive(1e-4)

    def _fit(self, X: np.ndarray, codes: np.ndarray, *given: Any) -> None:
        self.scaler_ = Standardiser().fit(X, codes)
        self.rows_ = self.scaler_.transform(X)
        K, self.width_ = training_kernel(self.rows_, self.width_factor, "SMIR")
        labelled, Y = codes >= 0, one_hot(codes[codes >= 0])
        n, (n_labelled, n_classes) = len(K), Y.shape

        scale = K.sum(axis=1) ** -0.5
        values, vectors = np.linalg.eigh(K)
        roots = np.sqrt(np.maximum(values, 1e-10 * values[-1]))
        Phi_labelled = (vectors[labelled] * roots) @ vectors.T * scale
        information = self.gamma * n_classes / n
        system = Phi_labelled.T @ Phi_labelled / n_labelled
        system -= information * (scale[:, None] * K * scale)
        system[np.diag_indices(n)] += information + self.ridge
        self.weights_ = solve_positive(system, Phi_labelled.T @ Y / n_labelled)

        coefficients = (vectors / roots) @ (vectors.T @ (scale[:, None] * self.weights_))
        totals = (K @ coefficients).sum(axis=0).clip(1e-12)
        self.prior_ = Y.mean(axis=0)
        self.coefficients_ = coefficients * (n * self.prior_ / totals)

    def _scores(self, X: np.ndarray) -> np.ndarray:
        kernel = gaussian_kernel(self.scaler_.transform(X), self.rows_, self.width_)
        # Far from every row all scores vanish, and the prior is all that is left.
        return np.log((kernel @ self.coefficients_).clip(0) + 1e-30 * self.prior_)
