"""Sparse neighbourhood graphs, and labels propagated over them."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import matrix_power

from semibci.models.base import estimator, one_hot
from semibci.models.maths.conjugate_gradients import conjugate_gradients
from semibci.models.maths.neighbours import nearest_neighbours
from semibci.models.parameters import choice, count, positive

# Ties every unlabelled row to the class shares, so that a component without labels has a solution.
ANCHOR = 1e-6


def affinity(neighbours: np.ndarray, weights: np.ndarray) -> sparse.csr_array:
    """The directed graph in which row i points at ``neighbours[i]`` with ``weights[i]``."""
    n, k = neighbours.shape
    return sparse.csr_array((weights.ravel(), neighbours.ravel(), np.arange(n + 1) * k), (n, n))


def knn_graph(
    X: np.ndarray, n_neighbors: int, weights: str = "heat", width: float | None = None
) -> sparse.csr_array:
    """An edge wherever either end chose it, weighted 1 or exp(-d² / width²)."""
    squared, neighbours = nearest_neighbours(X, n_neighbors)
    directed = affinity(neighbours, edge_weights(squared, weights, width))
    return directed.maximum(directed.T)


def edge_weights(squared: np.ndarray, weights: str, width: float | None) -> np.ndarray:
    if weights == "binary":
        return np.ones_like(squared)
    return np.exp(-squared / (width or np.sqrt(squared).mean() or 1.0) ** 2)


def laplacian(W: sparse.csr_array, normalised: bool = False, power: int = 1) -> sparse.csr_array:
    """D - W, or I - D^-½ W D^-½, to a matrix power."""
    degrees = W.sum(axis=1)
    L = sparse.diags_array(degrees) - W
    if normalised:
        scale = sparse.diags_array(np.where(degrees > 0, degrees, np.inf) ** -0.5)
        L = scale @ L @ scale
    return sparse.csr_array(matrix_power(L.tocsr(), power) if power > 1 else L)


def harmonic_labels(W: sparse.csr_array, codes: np.ndarray, normalised: bool = False) -> np.ndarray:
    """Soft labels (n, classes): one-hot where labelled, and F_u = -L_uu⁻¹ L_ul Y_l elsewhere.

    Under the normalised Laplacian a row of that does not sum to 1, and is scaled until it does.
    """
    F, unlabelled = one_hot(codes), np.flatnonzero(codes < 0)
    if not len(unlabelled):
        return F
    given, degrees = F, W.sum(axis=1)
    if normalised:  # but for a factor in each row, the same as weighting each label by D^-½
        given = F / np.sqrt(np.where(degrees > 0, degrees, 1))[:, None]
    rows, shares = W[unlabelled], F.sum(axis=0) / F.sum()
    # Solving for the departure from the shares leaves unreachable rows exactly on them.
    pulls = rows @ (given - shares * (codes >= 0)[:, None])
    # Conjugate gradients, because a factorisation of such a graph fills in to n x n.
    departures = conjugate_gradients(degrees[unlabelled] + ANCHOR, rows[:, unlabelled], pulls)
    soft = (shares + departures).clip(0)
    F[unlabelled] = soft / soft.sum(axis=1, keepdims=True) if normalised else soft.clip(max=1)
    return F


@estimator
class GraphMixin:
    """The graph parameters of an estimator with a manifold penalty."""

    n_neighbors: int = count(10)
    graph_weights: str = choice("heat", "binary")
    graph_width: float | None = positive(None)
    normalised_laplacian: bool = True
    laplacian_power: int = count(1)

    def _laplacian(self, X: np.ndarray) -> Any:
        W = knn_graph(X, self.n_neighbors, self.graph_weights, self.graph_width)
        return laplacian(W, self.normalised_laplacian, self.laplacian_power)
