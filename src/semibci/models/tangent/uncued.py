"""Telling drift from a state of mind, where no cue says what the person is doing."""

import numpy as np

from semibci.features.nuisance import without_overall_power

LEAST_DOUBT = 0.3  # share of the trials' variance that a lopsided mix of classes may always be
POTENCY = 1.0  # the doubt, on that scale, that a shift as long as a window's own vector casts


class UncuedShift:
    """How far uncued windows have moved the centre, and how much of that the classes explain.

    The centre follows every window, so a long run of one class ends up in it. That part is given
    back to the scores. It can be large only if the scores have lately varied less than cued trials
    do, and it is believed only as far as the centre has not moved in other directions too.
    """

    def __init__(self, shape: tuple[int, ...], n_classes: int) -> None:
        self.shift = np.zeros(shape)
        self.vector_square = 0.0
        # The running moments of the windows' scores, about the centre before the shift.
        self.mass, self.mean, self.square = 0.0, np.zeros(n_classes), 0.0

    def add(self, vector: np.ndarray, rate: float, weights: np.ndarray) -> None:
        scores = _centred((vector + self.shift).ravel() @ weights)
        self.shift = self.shift + rate * vector
        self.vector_square += rate * (_square(vector) - self.vector_square)
        self.mass += rate * (1 - self.mass)
        self.mean = self.mean + rate * (scores - self.mean)
        self.square += rate * (float(scores @ scores) - self.square)

    def fade(self, rate: float) -> None:
        """A cued trial has taken this share of the centre."""
        self.shift, self.mean = (1 - rate) * self.shift, (1 - rate) ** 2 * self.mean
        self.mass, self.square = (1 - rate) * self.mass, (1 - rate) ** 3 * self.square
        self.vector_square *= 1 - rate

    def owed(self, weights: np.ndarray, score_square: float) -> np.ndarray:
        """The scores to give back, given the mean square of cued trials' scores."""
        scores = _centred(self.shift.ravel() @ weights)
        if min(scores @ scores, score_square, self.mass) < 1e-12:
            return 0 * scores
        variance = self.square / self.mass - float(self.mean @ self.mean) / self.mass**2
        of_classes = max(1 - variance / score_square, LEAST_DOUBT)
        of_drift = POTENCY * (_square(self.shift) * self.mass / (self.vector_square or 1.0)) ** 2
        scores *= of_classes / (of_classes + of_drift)
        return scores * min(1.0, np.sqrt(score_square / (scores @ scores)))


def _square(vector: np.ndarray) -> float:
    """Rest raises the power everywhere, which says nothing of drift."""
    return float(np.square(without_overall_power(vector)).sum())


def _centred(scores: np.ndarray) -> np.ndarray:
    return scores - scores.mean()
