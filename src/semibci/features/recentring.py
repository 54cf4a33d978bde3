"""Tangent vectors of covariances (n, bands, c, c), each session taken about its own centre."""

from collections.abc import Iterator

import numpy as np

from semibci.features import geometry

FEWEST_SESSION_TRIALS = 10  # a centre from fewer would mostly reflect their classes
SETTLED_TRIALS = 24  # the mean of fewer may be close to singular
CHUNK = 512  # trials per eigendecomposition call, to bound the memory
# A running centre starts with the weight of this many trials and ends up remembering about so many.
INITIAL_MEMORY, FINAL_MEMORY = 5, 40


class Recentring:
    """log(M^-½ C M^-½) for each trial and band, less the session's mean of that.

    M is the session's arithmetic mean. Subtracting the mean logarithm is the first step of the
    iteration for the Riemannian mean, at a fifth of its cost. Short windows, narrow bands and many
    channels make noisy matrices: such a band is shrunk before the logarithm, and counts for less.

    With ``channels``, it uses those alone, and each entry of a vector stays with its pair of them
    whatever the rank of the data.
    """

    channels: np.ndarray | None = None

    def __init__(self, channels: np.ndarray | None = None) -> None:
        self.channels = channels

    def fit_transform(self, X: np.ndarray, groups: np.ndarray) -> np.ndarray:
        """Vectors (n, bands, r(r+1)/2), where r is the data's rank or counts the ``channels``."""
        self.basis = geometry.signal_basis(self._pick(X))
        X = self.project(X)
        self.sessions = np.array(list(dict.fromkeys(groups.tolist())))
        members = [np.flatnonzero(groups == session) for session in self.sessions]
        sources = [m if len(m) >= FEWEST_SESSION_TRIALS else np.arange(len(X)) for m in members]
        self.whiteners = np.stack([_whitener(X, rows) for rows in sources])
        noise = self._noise_share(X, members)
        self.shrinkage = 1e-3 + noise**6  # negligible until the matrices are close to singular
        self.band_weights = (1 - noise) / (1 - noise).max()

        size = self.rank if self.channels is None else len(self.channels)
        vectors = np.empty((*X.shape[:2], size * (size + 1) // 2))
        self.offsets = np.empty((len(members), *vectors.shape[1:]))
        for index, (own, source) in enumerate(zip(members, sources, strict=True)):
            logs = self._logs(X, source, self.whiteners[index])
            self.offsets[index] = logs.mean(axis=0)
            vectors[own] = logs if source is own else logs[own]
            vectors[own] -= self.offsets[index]
        return vectors

    def transform(self, X: np.ndarray, groups: np.ndarray) -> np.ndarray:
        """Each trial alone, about its session's centre, or the latest one if that is unknown."""
        X = self.project(X)
        vectors = np.empty((len(X), *self.offsets.shape[1:]))
        for session in np.unique(groups):
            rows, index = np.flatnonzero(groups == session), self._index(session)
            vectors[rows] = self._logs(X, rows, self.whiteners[index]) - self.offsets[index]
        return vectors

    def transform_online(self, X: np.ndarray, groups: np.ndarray) -> Iterator[np.ndarray]:
        """Each trial about a running centre, which only the trials before it have moved."""
        index = self._index(groups[0])
        half_offset = self.matrices(self.offsets[index]) / 2
        whitener = geometry.matrix_function(-half_offset, np.exp) @ self.whiteners[index]
        memory = 0
        for row, matrices in enumerate(self.project(X)):
            if row == 0 or groups[row] != groups[row - 1]:
                memory = INITIAL_MEMORY
            logs, axes = self.log_spectrum(whitener @ matrices @ whitener.mT)
            yield self.vectors(logs, axes)
            memory = min(memory + 1, FINAL_MEMORY)
            # One step along the geodesic toward this trial; a wild trial moves it only so far.
            step = np.exp(-logs.clip(-4, 4) / (2 * memory))
            whitener = (axes * step[..., None, :]) @ axes.mT @ whitener

    @property
    def rank(self) -> int:
        return self.basis.shape[1]

    def project(self, X: np.ndarray) -> np.ndarray:
        X = self._pick(X)
        return X if self.rank == len(self.basis) else self.basis.T @ X @ self.basis

    def log_spectrum(self, whitened: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        values, axes = np.linalg.eigh(whitened)
        target = values.mean(axis=-1, keepdims=True)
        shrunk = (1 - self.shrinkage) * values + self.shrinkage * target
        return np.log(shrunk.clip(1e-6)), axes

    def vectors(self, logs: np.ndarray, axes: np.ndarray) -> np.ndarray:
        matrices = (axes * logs[..., None, :]) @ axes.mT
        if self.channels is not None and self.rank < len(self.basis):
            # Silent directions take the mean, so that overall power still scales all alike.
            silent = np.eye(len(self.basis)) - self.basis @ self.basis.T
            matrices = self.basis @ matrices @ self.basis.T
            matrices += logs.mean(axis=-1)[..., None, None] * silent
        return self.band_weights * geometry.vectorise(matrices)

    def matrices(self, vectors: np.ndarray) -> np.ndarray:
        """The logarithms that `vectors` turned into these."""
        if self.channels is None:
            return geometry.unvectorise(vectors / self.band_weights, self.rank)
        matrices = geometry.unvectorise(vectors / self.band_weights, len(self.basis))
        return self.basis.T @ matrices @ self.basis

    def _pick(self, X: np.ndarray) -> np.ndarray:
        if self.channels is None or len(self.channels) == X.shape[-1]:
            return X
        return X[..., self.channels[:, None], self.channels]

    def _index(self, session: str) -> int:
        known = np.flatnonzero(self.sessions == session)
        return int(known[0]) if len(known) else -1

    def _noise_share(self, X: np.ndarray, members: list[np.ndarray]) -> np.ndarray:
        """ρ / (1 + ρ) per band; ρ, the eigenvalues' dispersion, is about channels per sample."""
        dispersions = []
        for whitener, rows in zip(self.whiteners, members, strict=True):
            whitened = whitener @ X[rows[:: len(rows) // 64 + 1]] @ whitener
            mean_value = (np.einsum("nbii->nb", whitened) / self.rank).clip(1e-100)
            dispersions.append(np.square(whitened).sum(axis=(2, 3)) / self.rank / mean_value**2 - 1)
        dispersion = np.median(np.concatenate(dispersions), axis=0).clip(0)[:, None]
        return dispersion / (1 + dispersion)

    def _logs(self, X: np.ndarray, rows: np.ndarray, whitener: np.ndarray) -> np.ndarray:
        chunks = []
        for start in range(0, len(rows), CHUNK):
            whitened = whitener @ X[rows[start : start + CHUNK]] @ whitener
            chunks.append(self.vectors(*self.log_spectrum(whitened)))
        return np.concatenate(chunks)


def _whitener(X: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """M^-½ per band. Trials count equally whatever their power, so an artefact cannot dominate."""
    traces = np.einsum("nbii->nb", X).clip(1e-100)
    weights = np.zeros_like(traces)
    weights[rows] = np.median(traces[rows], axis=0) / traces[rows] / len(rows)
    mean = np.einsum("nb,nbij->bij", weights, X)
    if len(X) < SETTLED_TRIALS:
        mean += 0.05 * (1 / len(X) - 1 / SETTLED_TRIALS) * mean * np.eye(mean.shape[-1])
    return geometry.power(mean, -0.5)
