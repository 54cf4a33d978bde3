"""EMG is noise by nature and varies widely, so only its absence or a wrong scale is doubted."""

import numpy as np

from semibci.decoding.guard.faults import GAP

LARGEST_GAIN = 30  # a weak and a strong contraction lie well within this


def emg_amplitude(windows: np.ndarray) -> float:
    """Of the liveliest channel, in the median of (windows, channels, samples)."""
    return float(np.median(np.diff(windows, axis=2).std(axis=2).max(axis=1)))


def emg_doubt(window: np.ndarray, usual: float | None) -> str:
    if not np.isfinite(window).all():
        return f"{GAP}: the EMG"
    if not (amplitude := emg_amplitude(window[None])):
        return "flat: the EMG"
    if usual and not 1 / LARGEST_GAIN < amplitude / usual < LARGEST_GAIN:
        return f"an EMG amplitude {amplitude / usual:.2g} times the usual"
    return ""
