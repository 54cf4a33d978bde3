"""A session's centre that moves with the signal."""

import numpy as np

from semibci.features import geometry
from semibci.features.recentring import Recentring

LONGEST_STEP = 4.0  # in log power, so that a wild trial moves the centre only so far


class RunningCentre:
    """It starts at the latest session's centre, with the weight of so many trials."""

    def __init__(self, recentring: Recentring, weight: float) -> None:
        self.recentring, self.weight = recentring, weight
        self.whitener, self.offset = recentring.whiteners[-1], recentring.offsets[-1]

    def vectors(self, X: np.ndarray) -> np.ndarray:
        """The tangent vectors (..., bands, d) of covariances (..., bands, c, c)."""
        whitened = self.whitener @ self.recentring.project(X) @ self.whitener
        return self.recentring.vectors(*self.recentring.log_spectrum(whitened)) - self.offset

    def step_toward(self, vector: np.ndarray, most_weight: float) -> float:
        """Move along the geodesic as a running mean does. Returns the share of the way gone."""
        self.weight = min(self.weight + 1, most_weight)
        step = geometry.matrix_function(
            self.recentring.matrices(vector),
            lambda logs: np.exp(-logs.clip(-LONGEST_STEP, LONGEST_STEP) / self.weight),
        )
        # The symmetric root keeps each channel in its place.
        self.whitener = geometry.power(self.whitener @ step @ self.whitener, 0.5)
        return 1 / self.weight
