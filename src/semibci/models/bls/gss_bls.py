"""The graph-based semi-supervised broad learning system (She et al. 2019)."""

from typing import Any, Self

import numpy as np

from semibci.models.base import estimator, pool_has_shares
from semibci.models.bls.bls import BLS
from semibci.models.maths.graph import affinity, edge_weights, harmonic_labels
from semibci.models.maths.layers import Standardiser
from semibci.models.maths.neighbours import nearest_neighbours
from semibci.models.maths.ridge import ridge
from semibci.models.parameters import count, non_negative, positive, share


def simplex_weights(costs: np.ndarray, k: int) -> np.ndarray:
    """Each row's projection of -cost / α on the simplex, with α set so that k entries stay."""
    if costs.shape[1] <= k:
        return np.full_like(costs, 1 / costs.shape[1])
    margins = (np.partition(costs, k, axis=1)[:, [k]] - costs).clip(0)
    margins[margins.sum(axis=1) == 0] = 1  # all candidates tie
    return margins / margins.sum(axis=1, keepdims=True)


def adaptive_graph_labels(
    X: np.ndarray,
    codes: np.ndarray,
    k: int,
    mu: float,
    rounds: int,
    width: float | None = None,
    normalised: bool = False,
) -> np.ndarray:
    """Minimise Σ w_ij (‖F_i - F_j‖² + μ ‖x_i - x_j‖²) (eq. 7) over F and W in turn.

    W starts as the heat-weighted graph of eq. 6, and each row may move its weight among its 2k
    nearest neighbours. Feature distances are in units of their mean over all pairs.
    """
    squared, candidates = nearest_neighbours(X, 2 * k)
    directed = affinity(candidates[:, :k], edge_weights(squared[:, :k], "heat", width))
    F = harmonic_labels(directed.maximum(directed.T), codes, normalised)
    feature_costs = mu * squared / (2 * X.var(axis=0).sum() or 1.0)
    for _ in range(rounds):
        label_costs = np.square(F[candidates] - F[:, None]).sum(axis=2)
        directed = affinity(candidates, simplex_weights(label_costs + feature_costs, k))
        F = harmonic_labels((directed + directed.T) / 2, codes, normalised)
    return F


@estimator
class GSSBLS(BLS):
    """A BLS trained on the labels and on pseudo-labels from an adaptive graph.

    Parameters
    ----------
    n_neighbors, graph_width : the starting graph (eq. 6).
    mu : weight of feature distance against label distance (eq. 7).
    n_rounds : updates of the graph; 0 keeps it fixed.
    normalised_laplacian : propagate with I - D^-½ W D^-½, as the paper does, and not D - W.
    balance : scale the pseudo-labels to the labelled class shares (Zhu et al. 2003). A pool from
        another session otherwise drifts toward one class. The paper does not.
    unlabelled_weight : weight of a pseudo-labelled row in the ridge. The paper has 1.

    `BLS` describes the rest. ``pseudo_labels_`` holds the soft labels (n, classes).
    """

    n_neighbors: int = count(10)
    graph_width: float | None = positive(None)
    mu: float = non_negative(50.0)
    n_rounds: int = count(7, least=0)
    normalised_laplacian: bool = False
    balance: bool = True
    unlabelled_weight: float = share(0.2)

    def fit(self, X: Any, y: Any, pseudo_labels: np.ndarray | None = None) -> Self:
        """Fit; ``pseudo_labels`` takes what ``propagate_labels`` returned for the same data."""
        return self._fit_with(X, y, pseudo_labels)

    def propagate_labels(self, X: Any, y: Any) -> np.ndarray:
        """Soft labels (n, classes) for all rows."""
        return self._propagate(*self._check_training_data(X, y))

    def _propagate(self, X: np.ndarray, codes: np.ndarray) -> np.ndarray:
        Z = Standardiser().fit(X, codes).transform(X)
        F = adaptive_graph_labels(
            Z,
            codes,
            self.n_neighbors,
            self.mu,
            self.n_rounds,
            self.graph_width,
            self.normalised_laplacian,
        )
        if self.balance and pool_has_shares(codes):
            scaled = (
                F[codes < 0] * F[codes >= 0].mean(axis=0) / F[codes < 0].mean(axis=0).clip(1e-12)
            )
            F[codes < 0] = scaled / scaled.sum(axis=1, keepdims=True)
        return F

    def _fit(self, X: np.ndarray, codes: np.ndarray, *given: Any) -> None:
        F = self._propagate(X, codes) if given[0] is None else np.asarray(given[0])
        if F.shape != (len(X), len(self.classes_)):
            raise ValueError(f"pseudo_labels must be (rows, classes), got {F.shape}.")
        _, A = self._fit_hidden(X, codes)
        self.pseudo_labels_ = F
        self.beta_ = ridge(
            A, 2 * F - 1, np.where(codes < 0, self.unlabelled_weight, 1) / self.ridge
        )
