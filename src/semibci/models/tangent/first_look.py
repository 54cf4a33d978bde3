"""What a person's unlabelled trials tell before any has voted: noisy channels, rhythm and noise.

All take vectors (n, bands, d) whose entries stay with their pairs of channels.
"""

from dataclasses import replace

import numpy as np

from semibci.models.tangent.prior import TangentPrior
from semibci.models.tangent.span import Span

USUAL_SWING = 1.2  # of a channel's part of a vector, over its median
RHYTHM_CONTRAST = 1.5  # the power to which a band's prominence is raised
BLOCK_WHITENING = 0.1  # the share of the blocks' own covariance, where trials are few


def damp_noisy_channels(Z: np.ndarray) -> None:
    """In place. A loose electrode swells one row of a trial's matrices, and spares the rest."""
    rows, columns = np.triu_indices(n_channels := int(np.sqrt(2 * Z.shape[-1])))
    membership = (np.eye(n_channels)[rows] + np.eye(n_channels)[columns]) / 2
    lengths = np.sqrt(np.einsum("nbd,nbd->nd", Z, Z) @ membership).clip(1e-100)
    gains = np.minimum(1, USUAL_SWING * np.median(lengths, axis=0) / lengths)
    Z *= gains[:, None, rows]
    Z *= gains[:, None, columns]


def prominence(Z: np.ndarray, directions: np.ndarray) -> float:
    """The variance of Z (n, d) along these (d, m), over that of an average feature."""
    along, average = np.square(Z @ directions).sum(), np.vdot(Z, Z) / Z.shape[1]
    return float(along / average / np.square(directions).sum()) if along else 1.0


def in_own_rhythm(prior: TangentPrior, Z: np.ndarray) -> TangentPrior:
    """The prior with more weight in the bands where the trials vary along its means."""
    means = prior.means.reshape(*Z.shape[1:], -1)
    weights = np.array([prominence(band, means.sum(axis=0)) for band in Z.swapaxes(0, 1)])
    weights = weights**RHYTHM_CONTRAST / np.sqrt(np.mean(weights ** (2 * RHYTHM_CONTRAST)))
    means = (means * weights[:, None, None]).reshape(prior.means.shape)
    return replace(prior, means=means, bands=prior.bands * weights)


class BlockWhitening:
    """Damps the loudest patterns, which all bands and parts of the window share.

    Together these blocks are many more samples than the trials are.
    """

    def __init__(self, Z: np.ndarray, share: float) -> None:
        self.size = size = Z.shape[-1]
        self.axes, self.gains, self.elsewhere = np.zeros((size, 0)), np.ones(0), 1.0
        if share > 0 and (span := Span(Z.reshape(-1, size))).variances.size:
            gains = (1 + share / (1 - share) * size * span.variances / span.variances.sum()) ** -0.5
            self.elsewhere = (np.square(gains).sum() / size + 1 - len(gains) / size) ** -0.5
            self.axes, self.gains = span.axes, gains

    def __call__(self, vectors: np.ndarray, power: int = 1) -> np.ndarray:
        """Of rows (m, bands · d). The map is symmetric, and a power of -1 undoes it."""
        if not self.gains.size:
            return vectors
        blocks = vectors.reshape(-1, self.size)
        blocks = blocks + (blocks @ self.axes * (self.gains**power - 1)) @ self.axes.T
        return self.elsewhere**power * blocks.reshape(vectors.shape)
