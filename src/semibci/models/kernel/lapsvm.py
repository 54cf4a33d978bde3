"""The Laplacian support vector machine, trained in the primal (Melacci and Belkin 2011)."""

from typing import Any

import numpy as np
from scipy import linalg

from semibci.models.base import Classifier, estimator, signed_targets
from semibci.models.kernel.gaussian import gaussian_kernel, training_kernel
from semibci.models.maths.graph import GraphMixin
from semibci.models.maths.layers import Standardiser, with_constant
from semibci.models.maths.ridge import ridge
from semibci.models.parameters import choice, non_negative, positive


def squared_hinge_weights(Z: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The w that minimises Σ max(0, 1 - y·Zw)² + ‖w‖², by Newton steps on the active set."""

    def objective(w: np.ndarray) -> float:
        return np.square((1 - y * (Z @ w)).clip(0)).sum() + w @ w

    w = np.zeros(Z.shape[1])
    for _ in range(100):
        inside = y * (Z @ w) < 1
        newton = ridge(Z[inside], y[inside, None], 1.0)[:, 0] if inside.any() else 0 * w
        if np.array_equal(y * (Z @ newton) < 1, inside):
            return newton
        step = newton - w
        while objective(w + step) > objective(w):  # full steps can cycle between active sets
            step /= 2
        w = w + step
    return w


@estimator
class LapSVM(GraphMixin, Classifier):
    """Minimises ½[Σ max(0, 1 - y·f)² + γ_A αᵀKα + γ_I αᵀKLKα], f = Kα, one class against the rest.

    The kernel has 1 added, which supplies the bias. The two penalties together are the norm of a
    deformed kernel, so that is computed once and each class is a plain SVM on the labelled rows.

    Parameters
    ----------
    kernel : "linear" (xᵀx' / d), which needs no n x n matrix, or "rbf" (at most 10,000 rows).
    width_factor : the RBF width over the median distance.
    gamma_a, gamma_i : γ_A and γ_I. `SSELM` describes the graph parameters.
    """

    kernel: str = choice("linear", "rbf")
    width_factor: float = positive(1.0)
    gamma_a: float = positive(1.0)
    gamma_i: float = non_negative(0.1)

    def _fit(self, X: np.ndarray, codes: np.ndarray, *given: Any) -> None:
        self.scaler_ = Standardiser().fit(X, codes)
        Z, labelled = self.scaler_.transform(X), codes >= 0
        L = self.gamma_i * self._laplacian(Z)
        if self.kernel == "linear":
            design = self._design(Z)
            penalty = self.gamma_a * np.eye(design.shape[1]) + design.T @ (L @ design)
            to_coefficients = linalg.inv(linalg.cholesky(penalty))
        else:
            self.rows_ = Z
            design, self.width_ = training_kernel(Z, self.width_factor, "LapSVM with an RBF kernel")
            design += 1
            identity = np.eye(len(Z))
            deform = np.linalg.solve(self.gamma_a * identity + L @ design, identity[:, labelled])
            values, vectors = np.linalg.eigh(design[labelled] @ deform)
            kept = values > 1e-12 * values[-1]
            to_coefficients = deform @ (vectors[:, kept] / np.sqrt(values[kept]))
        features = design[labelled] @ to_coefficients
        weights = [squared_hinge_weights(features, y) for y in signed_targets(codes[labelled]).T]
        self.coefficients_ = to_coefficients @ np.column_stack(weights)

    def _design(self, Z: np.ndarray) -> np.ndarray:
        if self.kernel == "linear":
            return with_constant(Z / np.sqrt(Z.shape[1]))
        return gaussian_kernel(Z, self.rows_, self.width_) + 1

    def _scores(self, X: np.ndarray) -> np.ndarray:
        return self._design(self.scaler_.transform(X)) @ self.coefficients_
