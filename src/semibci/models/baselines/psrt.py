"""A reconstruction of the phase-space reconstruction technique (Djemal et al. 2016)."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from semibci.features.csp import csp_filters, trial_covariances
from semibci.models.base import estimator
from semibci.models.discriminant import DiscriminantClassifier
from semibci.models.parameters import count, positive


def delay_embed(signals: np.ndarray, dimension: int, delay: int) -> np.ndarray:
    """Trajectories (..., dimension, points) whose coordinates are x(t), x(t + delay), ..."""
    span = (dimension - 1) * delay + 1
    if signals.shape[-1] <= span:
        raise ValueError(f"The window is too short for a phase space that spans {span} samples.")
    return sliding_window_view(signals, span, axis=-1)[..., ::delay].swapaxes(-1, -2)


@estimator
class PSRT(DiscriminantClassifier):
    """LDA on the shape of each CSP source's trajectory in a delay-embedded phase space.

    Takes epochs (n, c, t). The features of a trajectory are the log-variances along its Fourier
    (cosine) axes, and the autoregressive coefficients that predict its last coordinate.

    Parameters
    ----------
    n_pairs : CSP filter pairs per class.
    dimension, delay : the embedding; the delay is in seconds.
    """

    takes = "epochs"

    sfreq: float = positive(250.0)
    n_pairs: int = count(2)
    dimension: int = count(3, least=2)
    delay: float = positive(0.02)

    def _fit_features(self, X: np.ndarray, codes: np.ndarray) -> None:
        self.filters_ = csp_filters(trial_covariances(X), codes, self.n_pairs)

    def _features(self, X: np.ndarray) -> np.ndarray:
        delay = max(1, round(self.delay * self.sfreq))
        scatter = trial_covariances(delay_embed(self.filters_ @ X, self.dimension, delay))
        steps = np.arange(self.dimension)
        axes = np.cos(np.pi * np.outer(steps, steps + 0.5) / self.dimension)
        amplitudes = np.log(np.einsum("ki,nsij,kj->nsk", axes, scatter, axes).clip(1e-100))
        autoregression = np.linalg.pinv(scatter[..., :-1, :-1]) @ scatter[..., :-1, -1:]
        return np.concatenate([amplitudes, autoregression[..., 0]], axis=2).reshape(len(X), -1)
