"""The Gaussian kernel, for the methods that need all n x n of it."""

import numpy as np
from sklearn.metrics.pairwise import euclidean_distances

# At this size one matrix takes 0.8 GB, and a fit holds several.
MOST_KERNEL_ROWS = 10_000


def training_kernel(X: np.ndarray, width_factor: float, method: str) -> tuple[np.ndarray, float]:
    """The kernel matrix and its width: this factor times the median distance between rows."""
    if len(X) > MOST_KERNEL_ROWS:
        raise ValueError(
            f"{method} needs an n x n kernel and takes at most {MOST_KERNEL_ROWS:,} trials, got "
            f"{len(X):,}. Use fewer unlabelled trials, or SSELM, GSSBLS or a linear LapSVM."
        )
    squared = euclidean_distances(X, squared=True)
    apart = squared[squared > 1e-12 * squared.max()]
    width = width_factor * float(np.sqrt(np.median(apart))) if len(apart) else 1.0
    return np.exp(-squared / (2 * width**2)), width


def gaussian_kernel(X: np.ndarray, centres: np.ndarray, width: float) -> np.ndarray:
    return np.exp(-euclidean_distances(X, centres, squared=True) / (2 * width**2))
