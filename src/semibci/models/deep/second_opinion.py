"""Pseudo-labels from the trials' covariances, whose errors are not the network's own."""

from itertools import pairwise
from typing import Any

import numpy as np

from semibci.features.csp import trial_covariances
from semibci.features.filters import bandpass
from semibci.models.tangent.safe_tangent import SafeTangent

BAND_EDGES = np.geomspace(8, 30, 6)  # the mu and beta rhythms
SHORTEST_FILTERED = 64  # samples; fewer are all edge to a band-pass


def covariance_labels(
    epochs: np.ndarray, sfreq: float, codes: np.ndarray, groups: Any
) -> np.ndarray:
    """`SafeTangent`'s probabilities (n, classes), from the whole signal and five bands in halves.

    They are calibrated, so where the covariances tell nothing they are flat and move no label.
    """
    blocks = [trial_covariances(epochs)]
    for band in pairwise(BAND_EDGES):
        if band[1] < sfreq / 2 and epochs.shape[2] >= SHORTEST_FILTERED:
            halves = np.array_split(bandpass(epochs, sfreq, band, causal=False), 2, axis=2)
            blocks += [trial_covariances(half) for half in halves]
    bank = np.stack(blocks, axis=1)
    return SafeTangent().fit(bank, codes, groups).predict_proba(bank, groups)
