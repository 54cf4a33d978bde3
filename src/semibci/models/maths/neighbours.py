"""Nearest neighbours without an n x n matrix, in about linear time."""

import numpy as np

MOST_FOR_EXACT_SEARCH = 3_000
CELL_SIZE = 200
CANDIDATES = 1_500  # per row, however many rows there are


def nearest_neighbours(X: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]:
    """Squared distances and indices (n, k) of each row's nearest other rows, nearest first.

    Past 3,000 rows the search is approximate: rows are grouped into k-means cells, and each cell
    looks only at the rows nearest to its centre.
    """
    n, k = len(X), min(k, len(X) - 1)
    X = X - X.mean(axis=0)
    squared, neighbours = np.empty((n, k)), np.empty((n, k), dtype=np.intp)
    lengths = np.einsum("ij,ij->i", X, X)
    for rows, candidates in _blocks(X, lengths, k):
        # Each row's own length is left out of the search, since it does not change the order.
        costs = (-2 * X[rows]) @ X[candidates].T
        costs += lengths[candidates]
        costs[np.arange(len(rows)), np.searchsorted(candidates, rows)] = np.inf
        nearest = np.argpartition(costs, k - 1, axis=1)[:, :k]
        found = np.take_along_axis(costs, nearest, axis=1)
        order = np.argsort(found, axis=1, kind="stable")
        squared[rows] = np.take_along_axis(found, order, axis=1) + lengths[rows, None]
        neighbours[rows] = candidates[np.take_along_axis(nearest, order, axis=1)]
    return squared.clip(0), neighbours


def _blocks(X: np.ndarray, lengths: np.ndarray, k: int) -> list[tuple[np.ndarray, np.ndarray]]:
    """Groups of rows, each with the sorted rows to search, which include its own."""
    everything = np.arange(len(X))
    n_candidates = max(CANDIDATES, 20 * k)
    if len(X) <= max(MOST_FOR_EXACT_SEARCH, n_candidates):
        return [(rows, everything) for rows in np.array_split(everything, -(-len(X) // CELL_SIZE))]
    blocks = []
    for cell in _cells(X):
        for rows in np.array_split(cell, -(-len(cell) // (4 * CELL_SIZE))):
            costs = lengths - 2 * (X @ X[rows].mean(axis=0))
            blocks.append(
                (rows, np.union1d(rows, np.argpartition(costs, n_candidates)[:n_candidates]))
            )
    return blocks


def _cells(X: np.ndarray) -> list[np.ndarray]:
    """Three steps of k-means, which are enough to make the cells compact."""
    centres = X[np.random.default_rng(0).choice(len(X), len(X) // CELL_SIZE, replace=False)]
    for _ in range(3):
        half_lengths = np.einsum("ij,ij->i", centres, centres) / 2
        pieces = np.array_split(X, len(centres) // 10 + 1)
        nearest = np.concatenate(
            [(piece @ centres.T - half_lengths).argmax(axis=1) for piece in pieces]
        )
        order = np.argsort(nearest, kind="stable")
        cells = np.split(order, np.flatnonzero(np.diff(nearest[order])) + 1)
        centres = np.array([X[cell].mean(axis=0) for cell in cells])
    return cells
