"""What needs no labels, worked out on first use and then kept for all splits of the same trials."""

from functools import cached_property
from hashlib import blake2b

import numpy as np

from semibci.features.recentring import Recentring
from semibci.models.tangent.pool import Cleaning, Pool
from semibci.models.tangent.prior import TangentPrior
from semibci.models.tangent.span import Span


def fingerprints(X: np.ndarray) -> np.ndarray:
    """Hashing whole matrices is slow, and diagonals alone cannot tell correlations apart."""
    marks = np.stack([np.diagonal(X, axis1=-2, axis2=-1), X[..., 0, :]], axis=-1)
    digests = b"".join(blake2b(trial.tobytes(), digest_size=8).digest() for trial in marks)
    return np.frombuffer(digests, dtype="<i8").copy()


class Tangents:
    """Recentred vectors (n, bands, d) in recording order, and their sessions."""

    def __init__(self, vectors: np.ndarray, sessions: np.ndarray) -> None:
        self.vectors, self.sessions = vectors, sessions
        self._pools: dict[object, Pool] = {}

    @cached_property
    def span(self) -> Span:
        return Span(self.vectors.reshape(len(self.vectors), -1))

    def pool(self, cleaning: Cleaning, prior: TangentPrior | None) -> Pool:
        key = cleaning, prior.fingerprint() if prior else None
        if key not in self._pools:
            self._pools[key] = Pool(self.vectors, self.sessions, cleaning, prior)
        return self._pools[key]


class Geometry:
    """Covariances (n, bands, c, c) and their sessions."""

    def __init__(self, X: np.ndarray, sessions: np.ndarray) -> None:
        self.X, self.sessions, self.trials = X, sessions, fingerprints(X)
        self._recentred: dict[object, tuple[Recentring, Tangents]] = {}

    def describes(self, X: np.ndarray, sessions: np.ndarray) -> bool:
        same_sessions = np.array_equal(sessions, self.sessions)
        return same_sessions and np.array_equal(fingerprints(X), self.trials)

    def recentred(self, channels: np.ndarray | None) -> tuple[Recentring, Tangents]:
        key = None if channels is None else channels.tobytes()
        if key not in self._recentred:
            recentring = Recentring(channels)
            vectors = recentring.fit_transform(self.X, self.sessions)
            self._recentred[key] = recentring, Tangents(vectors, self.sessions)
        return self._recentred[key]
