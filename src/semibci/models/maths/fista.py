"""The sparse regression that trains the autoencoders of H-ELM and BLS."""

import math
from collections.abc import Callable

import numpy as np

# Each column of the solution is a problem of its own. Solving blocks of about this many numbers
# keeps the working arrays in the processor's cache.
BLOCK_SIZE = 200_000

Contraction = Callable[[np.ndarray], np.ndarray]


def fista(G: np.ndarray, X: np.ndarray, penalty: float, steps: int) -> np.ndarray:
    """Approach argmin ‖GB - X‖² + penalty ‖B‖₁ (Beck and Teboulle 2009).

    ``G`` has the shape (n_rows, width), or is a stack of such matrices. ``X`` has the shape
    (n_rows, n_columns), and the solution has (width, n_columns).

    A solution of more than one block is computed in single precision, which is two to five times
    as fast. An autoencoder's weights then have a relative error of about 1e-5.
    """
    basis, curvatures = _principal_directions(G)
    step_size = 1 / curvatures[..., :1, None]
    offsets = step_size * (G.mT @ X)
    n_blocks = min(1 + offsets.size // BLOCK_SIZE, X.shape[1])
    dtype = np.float32 if n_blocks > 1 else np.float64

    # A gradient step takes B to B + offset - step_size * GᵀG @ B. In a direction of low curvature,
    # the last term changes the fit by about (curvature * step_size * steps² / 8)². Leaving out the
    # directions in which that is rounding error makes the product much cheaper.
    effects = (curvatures / curvatures[..., :1] * steps**2 / 8) ** 2
    rank = (effects > np.finfo(dtype).eps).sum(axis=-1).max()
    contract = _contraction((np.sqrt(step_size) * basis[..., :rank]).astype(dtype))
    threshold = (penalty * step_size / 2).astype(dtype)
    solutions = [
        _iterate(contract, np.ascontiguousarray(offset, dtype), threshold, steps)
        for offset in np.array_split(offsets, n_blocks, axis=-1)
    ]
    return np.concatenate(solutions, axis=-1, dtype=np.float64)


def _principal_directions(G: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return U with orthogonal columns and UUᵀ = GᵀG, and their squared lengths, largest first."""
    n_rows, width = G.shape[-2:]
    if n_rows < width:
        values, vectors = np.linalg.eigh(G @ G.mT)
        basis = G.mT @ vectors
    else:
        values, vectors = np.linalg.eigh(G.mT @ G)
        basis = vectors * np.sqrt(values.clip(min=0))[..., None, :]
    return basis[..., ::-1], values[..., ::-1]


def _contraction(U: np.ndarray) -> Contraction:
    """Return the function that takes B to B - UUᵀB, in whichever order is cheaper."""
    width, rank = U.shape[-2:]
    if 2 * rank >= width:
        matrix = np.eye(width, dtype=U.dtype) - U @ U.mT
        return lambda B: matrix @ B

    def contract(B: np.ndarray) -> np.ndarray:
        moved = U @ (U.mT @ B)
        return np.subtract(B, moved, out=moved)

    return contract


def _iterate(
    contract: Contraction, offset: np.ndarray, threshold: np.ndarray, steps: int
) -> np.ndarray:
    """Alternate gradient steps, soft thresholding and momentum. Arrays are reused for speed."""
    solution = np.zeros_like(offset)
    point = np.zeros_like(offset)
    momentum = 1.0
    for _ in range(steps):
        previous = solution
        solution = contract(point)
        solution += offset
        solution -= solution.clip(-threshold, threshold, out=point)
        next_momentum = (1 + math.sqrt(1 + 4 * momentum**2)) / 2
        np.subtract(solution, previous, out=point)
        point *= (momentum - 1) / next_momentum
        point += solution
        momentum = next_momentum
    return solution
