"""Sparse systems with several right-hand sides. scipy's solver takes one at a time."""

import numpy as np
from scipy import sparse

TOLERANCE = 1e-8  # of a residual, as a share of its right-hand side


def conjugate_gradients(diagonal: np.ndarray, W: sparse.csr_array, B: np.ndarray) -> np.ndarray:
    """(D - W)⁻¹B, where that is positive definite, preconditioned by the diagonal D."""
    residuals, scales = B.T.copy(), 1 / diagonal
    solutions, directions = np.zeros_like(residuals), np.zeros_like(residuals)
    enough, previous = TOLERANCE**2 * np.vecdot(residuals, residuals), np.ones(len(residuals))
    for _ in range(10 * len(B)):
        is_open = np.vecdot(residuals, residuals) > enough
        if not is_open.any():
            break
        scaled = scales * residuals
        products = np.where(is_open, np.vecdot(residuals, scaled), 1)
        directions = scaled + (is_open * products / previous)[:, None] * directions
        moved = diagonal * directions - (W @ directions.T).T
        steps = (is_open * products / np.where(is_open, np.vecdot(directions, moved), 1))[:, None]
        solutions += steps * directions
        residuals -= steps * moved
        previous = products
    return solutions.T
