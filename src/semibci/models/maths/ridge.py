"""The output layer of every ELM and BLS here: a quadratic problem with a sparse penalty."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy import linalg, sparse


def solve_readout(H: np.ndarray, M: Any, B: np.ndarray) -> np.ndarray:
    """The β that minimises ‖β‖² + tr(βᵀHᵀMHβ) - 2 tr(βᵀHᵀB), for a sparse M (n, n).

    Narrow, β = (I + HᵀMH)⁻¹HᵀB; wide, the same β is Hᵀ(I + MHHᵀ)⁻¹B. The smaller is solved.
    """
    n, m = H.shape
    if m <= n:
        return solve_positive(np.eye(m) + H.T @ (M @ H), H.T @ B)
    return H.T @ np.linalg.solve(np.eye(n) + M @ (H @ H.T), B)


def ridge(H: np.ndarray, Y: np.ndarray, C: np.ndarray | float) -> np.ndarray:
    """The β that minimises ‖β‖² + Σ_i C_i ‖H_i β - Y_i‖²."""
    weights = np.broadcast_to(C, len(H)).astype(float)
    return solve_readout(H, sparse.diags_array(weights), weights[:, None] * Y)


def solve_positive(A: np.ndarray, B: np.ndarray) -> np.ndarray:
    _, solution, failure = linalg.lapack.dposv(A, B)
    # With penalties of 1e9, rounding can make a positive definite matrix indefinite.
    return np.linalg.lstsq(A, B)[0] if failure else solution


def row_space(H: np.ndarray, H_new: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Both layers in an orthonormal basis of H's rows, where every solution lies."""
    if H.shape[1] <= len(H):
        return H, H_new
    values, vectors = np.linalg.eigh(H @ H.T)
    kept = values > 1e-14 * values[-1]
    lengths, vectors = np.sqrt(values[kept]), vectors[:, kept]
    return vectors * lengths, (H_new @ H.T) @ (vectors / lengths)


def ridge_path(H: np.ndarray, Y: np.ndarray, Cs: Sequence[float]) -> Iterator[np.ndarray]:
    """`ridge` for each C in turn, from one eigendecomposition."""
    narrow = H.shape[1] <= len(H)
    values, vectors = np.linalg.eigh(H.T @ H if narrow else H @ H.T)
    projected = vectors.T @ (H.T @ Y if narrow else Y)
    for C in Cs:
        solution = vectors @ (projected / (1 / C + values.clip(0))[:, None])
        yield solution if narrow else H.T @ solution
