"""EEG and EMG of the same trials in one array."""

import numpy as np


def pair_trials(eeg: np.ndarray, emg: np.ndarray) -> np.ndarray:
    """Join EEG (n, c, t) and EMG (n, c', t') into a structured array of n rows.

    The result has the fields ``eeg`` and ``emg``, and scikit-learn can split it by rows.
    """
    if np.ndim(eeg) != 3 or np.ndim(emg) != 3 or len(eeg) != len(emg):
        raise ValueError(
            "EEG and EMG must both be (trials, channels, samples) with the same trials, "
            f"got {np.shape(eeg)} and {np.shape(emg)}."
        )
    fields = [("eeg", np.float32, np.shape(eeg)[1:]), ("emg", np.float32, np.shape(emg)[1:])]
    pairs = np.empty(len(eeg), dtype=fields)
    pairs["eeg"], pairs["emg"] = eeg, emg
    return pairs
