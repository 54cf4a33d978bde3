"""What is expected of a person's class means before any of their trials is labelled."""

from dataclasses import dataclass
from itertools import permutations
from typing import Self

import numpy as np
from scipy.special import log_softmax, logsumexp, softmax

# The odds that the labels follow the prior, have its sides reversed, are its classes in any other
# order, or have nothing to do with it.
USUAL, REVERSED, REORDERED, UNRELATED = 7.0, 1.0, 0.5, 0.5
RELIABILITIES = np.array([0.1, 0.25, 0.5, 1.0, 1.5])  # of logits: from nearly useless to sharp


@dataclass
class TangentPrior:
    """Class means T, from which a person departs with covariance K.

    K is (bandsᵀbands) ⊗ (patchesᵀpatches) + I · ``elsewhere``. Vectors are flat: (bands · d).
    """

    channels: np.ndarray  # the indices of those that it uses
    means: np.ndarray  # (bands · d, classes)
    bands: np.ndarray  # (any, bands)
    patches: np.ndarray  # (any, d)
    elsewhere: float
    gains: np.ndarray  # (d,): how much each pair of channels counts
    mirrored_pairs: np.ndarray | None  # (d,): the same pair on the other side of the head
    opposites: np.ndarray  # (classes,): the class that each turns into when sides are reversed

    def patterns(self, vectors: np.ndarray) -> np.ndarray:
        """F times vectors (bands · d, m), where FᵀF is the first term of K."""
        by_band = self.patches @ self._by_band(vectors)
        return np.tensordot(self.bands, by_band, axes=1).reshape(-1, vectors.shape[1])

    def covariance_times(self, vectors: np.ndarray) -> np.ndarray:
        by_band = self.patches.T @ (self.patches @ self._by_band(vectors))
        mixed = np.tensordot(self.bands.T @ self.bands, by_band, axes=1)
        return mixed.reshape(vectors.shape) + self.elsewhere * vectors

    def mirror(self, vectors: np.ndarray) -> np.ndarray:
        return self._by_band(vectors)[:, self.mirrored_pairs].reshape(vectors.shape)

    def fingerprint(self) -> tuple[object, ...]:
        arrays = self.means, self.bands, self.patches, self.gains
        return *(array.tobytes() for array in arrays), self.elsewhere, self.mirrored_pairs is None

    def _by_band(self, vectors: np.ndarray) -> np.ndarray:
        return vectors.reshape(self.bands.shape[1], len(self.gains), vectors.shape[1])


@dataclass(frozen=True)
class Agreement:
    """How the labels of each fold bear out the classes that the prior alone finds."""

    mixing: np.ndarray  # (prior's classes, folds, classes): turns its means into the expected ones
    usual: np.ndarray  # (folds,) probabilities
    reversed: np.ndarray

    @classmethod
    def taken_on_trust(cls, n_classes: int) -> Self:
        return cls(np.eye(n_classes)[:, None], np.ones(1), np.zeros(1))

    @property
    def is_contradicted(self) -> bool:
        """By all labels: the sides are probably reversed, or no class is in its place."""
        in_place = np.diag(self.mixing[:, -1]).max()
        return bool(self.reversed[-1] > 0.5 or in_place < 0.1 * self.mixing[0, -1].sum())


def agreement(unaided: np.ndarray, known: np.ndarray, opposites: np.ndarray) -> Agreement:
    """Bayes' rule over orders of the classes, from logits (n, classes) that saw no label."""
    n_classes = len(opposites)
    usual, reverse = tuple(range(n_classes)), tuple(opposites.tolist())
    if n_classes == 2:
        reverse = (1, 0)
    every = permutations(usual) if n_classes <= 6 else ()
    others = [order for order in every if order not in (usual, reverse)]
    orders = np.array([usual, reverse, *others])
    odds = [USUAL, REVERSED, *(REORDERED / len(others) for _ in others), UNRELATED]

    surprise = log_softmax(RELIABILITIES[:, None, None] * unaided, axis=2)
    table = np.tensordot(known, surprise, axes=(0, 1)).transpose(0, 2, 1, 3)
    evidence = logsumexp(table[:, :, usual, orders].sum(axis=3), axis=1, b=1 / len(RELIABILITIES))
    guessing = -np.log(n_classes) * known.sum(axis=(0, 2))
    belief = softmax(np.column_stack([evidence, guessing]) + np.log(odds), axis=1)[:, :-1]
    if reverse == usual:
        belief[:, 0], belief[:, 1] = belief[:, :2].sum(axis=1), 0
    mixing = np.einsum("fo,okj->jfk", belief, np.eye(n_classes)[orders])
    return Agreement(mixing, belief[:, 0], belief[:, 1])
