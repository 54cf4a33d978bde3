"""Coordinates in the space that the trials span, which is small where trials are few."""

import numpy as np


class Span:
    """The principal ``axes`` (d, r) of Z (n, d), its ``variances`` along them, and its ``rows``."""

    def __init__(self, Z: np.ndarray) -> None:
        n, d = Z.shape
        wide = d > n
        values, axes = np.linalg.eigh(Z @ Z.T / n if wide else Z.T @ Z / n)
        kept = values > max(1e-10 * values[-1], 1e-20)
        self.variances, axes = values[kept], axes[:, kept]
        lengths = np.sqrt(n * self.variances)
        self.axes = Z.T @ (axes / lengths) if wide else axes
        self.rows = axes * lengths if wide else Z @ axes
