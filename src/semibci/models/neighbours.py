"""Nearest neighbours without an n x n matrix."""

import numpy as np
from sklearn.neighbors import NearestNeighbors


def nearest_neighbours(X: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]:
    """Squared distances and indices (n, k) of each row's nearest other rows, nearest first."""
    search = NearestNeighbors(n_neighbors=min(k, len(X) - 1), algorithm="brute").fit(X)
    distances, neighbours = search.kneighbors()
    return distances**2, neighbours
