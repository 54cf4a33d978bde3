"""The bounded store of trials from which a stream refits its model."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from semibci.features.recentring import SETTLED_TRIALS

MOST_NUMBERS, FEWEST_TRIALS, MOST_TRIALS = 640_000, 96, 600
LABELLED_SHARE = 0.75  # of the room, if unlabelled trials want the rest
UNCUED = -2  # the code of a window that only helps to find the first centre


@dataclass
class TrialMemory:
    """In recording order. Its arrays are replaced and never changed, so copies may share them."""

    vectors: np.ndarray  # (n, bands, d), each about the centre of its time
    codes: np.ndarray
    sessions: np.ndarray  # numbered in order
    opening: np.ndarray | None  # the covariances too, until they are enough for a firm centre

    @classmethod
    def of(
        cls, X: np.ndarray, vectors: np.ndarray, codes: np.ndarray, sessions: np.ndarray
    ) -> Self:
        _, firsts, index = np.unique(sessions, return_index=True, return_inverse=True)
        kept = _kept(codes, vectors[0].size)
        opening = X.copy() if len(X) < SETTLED_TRIALS else None
        return cls(vectors[kept].astype(np.float32), codes[kept], firsts[index][kept], opening)

    @classmethod
    def empty(cls, vector_shape: tuple[int, ...], opening: np.ndarray | None) -> Self:
        none = np.zeros(0, dtype=int)
        return cls(np.zeros((0, *vector_shape), np.float32), none, none, opening)

    def adding(self, vector: np.ndarray, code: int, session: int) -> Self:
        kept = _kept(codes := np.append(self.codes, code), vector.size)
        vectors = np.concatenate([self.vectors[kept[:-1]], vector[None]], dtype=np.float32)
        return type(self)(vectors, codes[kept], np.append(self.sessions, session)[kept], None)


def _kept(codes: np.ndarray, n_features: int) -> np.ndarray:
    """The last row, then the latest labelled rows of each class in turn, then the latest others."""
    room = int(np.clip(MOST_NUMBERS // n_features, FEWEST_TRIALS, MOST_TRIALS))
    ages = np.empty(len(codes))
    for code in np.unique(codes):
        ages[codes == code] = np.arange((codes == code).sum())[::-1]
    labelled, others = (
        rows[np.argsort(ages[rows], kind="stable")]
        for rows in (np.flatnonzero(codes >= 0), np.flatnonzero(codes == -1))
    )
    first = int(LABELLED_SHARE * room)
    order = np.r_[len(codes) - 1, labelled[:first], others, labelled[first:]]
    if len(order) <= SETTLED_TRIALS:
        order = np.r_[order, np.flatnonzero(codes == UNCUED)]
    _, places = np.unique(order, return_index=True)
    return np.sort(order[np.sort(places)][:room])
