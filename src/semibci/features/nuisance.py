"""Variation in tangent vectors that says little about the class: overall power, drift, noise."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from semibci.features.geometry import vectorise
from semibci.features.recentring import FEWEST_SESSION_TRIALS


def without_overall_power(vectors: np.ndarray) -> np.ndarray:
    """Remove from each band of (..., bands, d) the direction in which all channels scale alike."""
    rank = int(np.sqrt(2 * vectors.shape[-1]))
    if rank == 1:
        return vectors.copy()
    direction = vectorise(np.eye(rank)) / np.sqrt(rank)
    return vectors - (vectors @ direction)[..., None] * direction


def evening_gains(Z: np.ndarray) -> np.ndarray:
    """A factor per feature that evens out their spreads where they outnumber the trials tenfold.

    Whitening then cannot tell noisy features from the rest, and they would dominate. It goes half
    way at most, because rhythms vary more than other features too.
    """
    (n, d), spreads = Z.shape, Z.std(axis=0)
    typical = spreads.mean() or 1.0
    return (spreads / typical).clip(1e-3) ** (-0.5 * max(0.0, 1 - 10 * n / d))


def moving_mean(values: np.ndarray, sessions: np.ndarray, width: float) -> np.ndarray:
    """A Gaussian mean over trial order, within each session that is long enough to have one."""
    means = np.zeros_like(values)
    for session in np.unique(sessions):
        rows = np.flatnonzero(sessions == session)
        if len(rows) < FEWEST_SESSION_TRIALS:
            continue
        mass = gaussian_filter1d(
            np.ones((len(rows), 1)), width, axis=0, mode="constant", truncate=3
        )
        means[rows] = (
            gaussian_filter1d(values[rows], width, axis=0, mode="constant", truncate=3) / mass
        )
    return means


def classes_may_come_in_blocks(codes: np.ndarray, sessions: np.ndarray) -> bool:
    """Whether successive labelled trials share a class more often than chance allows.

    A one-sided runs test at about 1 %. A handful of labels cannot reach that level, so it is also
    enough that no class ever comes back. The answer only ever switches drift removal off.
    """
    excess, variance, comebacks = 0.0, 0.0, 0
    for session in np.unique(sessions):
        known = codes[(sessions == session) & (codes >= 0)]
        if len(known) > 2:
            sizes, pairs = np.bincount(known), len(known) - 1
            chance = (sizes * (sizes - 1)).sum() / (len(known) * pairs)
            stays = (known[1:] == known[:-1]).sum()
            excess += stays - pairs * chance
            comebacks += len(known) - stays - np.count_nonzero(sizes)
            variance += pairs * chance * (1 - chance)
    return bool(comebacks == 0 or excess > 2.3 * np.sqrt(variance) > 0)
